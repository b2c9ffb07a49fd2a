"""The loss on rows that had no part in choosing the payment or the predictor."""

import numpy as np

from paidreg.advice.bootstrap import centred, given_free, units_of
from paidreg.problem.rows import least_squares
from paidreg.support.checks import Array
from paidreg.tables.scaling import Scaled

FOLDS = 10


def best_predictor(covariance: Array, noise: Array) -> Array:
    """Coefficients of (free columns, features), where ``noise`` is the covariance of the features' noise."""
    hessian = covariance[:-1, :-1].copy()
    hessian[-len(noise) :, -len(noise) :] += noise
    return least_squares(hessian, covariance[-1, :-1])


class Folds:
    """Each fold's training rows, scaled as if they were the whole table, and the rows held out from them."""

    def __init__(self, table: Scaled, sums: Array) -> None:
        self.tested = np.array([part.sum(axis=0) for part in np.array_split(sums, min(FOLDS, len(sums)))])
        self.means, covariances = centred(self.tested.sum(axis=0) - self.tested)
        self.units = units_of(table, covariances)
        self.covariances = covariances / (self.units[:, :, None] * self.units[:, None, :])
        self.training = given_free(self.covariances, len(table.free_names))  # what a payment is chosen from

    def loss(self, noises: Array, costs: Array) -> float:
        """The mean over all rows, given each fold's noise covariance and cost. The noise is averaged out exactly."""
        total = 0.0
        for fold, (noise, cost) in enumerate(zip(noises, costs, strict=True)):
            nu, units, tested = best_predictor(self.covariances[fold], noise), self.units[fold], self.tested[fold]
            weights = np.append(-nu, 1.0) * units[-1] / units
            residual, bought = np.append(-weights @ self.means[fold], weights), nu[-len(noise) :] * units[-1]
            total += max(residual @ tested @ residual, 0.0) + tested[0, 0] * (bought @ noise @ bought + cost)
        return float(total / self.tested[:, 0, 0].sum())
