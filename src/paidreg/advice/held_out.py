"""The loss on rows that had no part in choosing the payment or the predictor."""

import numpy as np

from paidreg.advice.bootstrap import Sums, given_free, samples_of
from paidreg.problem.rows import least_squares
from paidreg.support.checks import Array
from paidreg.tables.scaling import Scaled

FOLDS = 10


def best_predictor(covariance: Array, noise: Array) -> Array:
    """Coefficients of (free columns, features), where ``noise`` is the covariance of the features' noise."""
    hessian, dim = covariance[..., :-1, :-1].copy(), noise.shape[-1]
    hessian[..., -dim:, -dim:] += noise
    return least_squares(hessian, covariance[..., -1, :-1])


class Folds:
    """Each fold's training rows, scaled as if they were the whole table, and the rows held out from them."""

    def __init__(self, table: Scaled, sums: Sums) -> None:
        groups = np.arange(len(sums.products))
        is_tested = np.array([np.isin(groups, part) for part in np.array_split(groups, min(FOLDS, len(groups)))], float)
        self.tested = sums.mixed(is_tested)
        _, self.means, self.units, self.covariances = samples_of(table, self.tested, 1 - np.eye(len(is_tested)))
        self.training = given_free(self.covariances, len(table.free_names))  # what a payment is chosen from

    def loss(self, noises: Array, costs: Array) -> float:
        """The mean over all rows, given each fold's noise covariance and cost. The noise is averaged out exactly.

        What the rows' own noise adds is subtracted. That has no bias, but by chance it can leave a negative error.
        """
        total, predictors = 0.0, best_predictor(self.covariances, noises)
        for fold, (nu, noise, cost) in enumerate(zip(predictors, noises, costs, strict=True)):
            units, tested = self.units[fold], self.tested.products[fold]
            weights = np.append(-nu, 1.0) * units[-1] / units
            residual, bought = np.append(-weights @ self.means[fold], weights), nu[-len(noise) :] * units[-1]
            total += max(residual @ tested @ residual, 0.0) + tested[0, 0] * (bought @ noise @ bought + cost)
            if self.tested.noise is not None:
                slopes = weights[-len(noise) - 1 : -1]
                total -= slopes @ self.tested.noise[fold] @ slopes
        return float(total / self.tested.products[:, 0, 0].sum())
