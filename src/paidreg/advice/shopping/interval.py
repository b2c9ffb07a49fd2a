"""The interval for the error that following the advice has on new rows.

The error on the table's own rows is too low, since they chose the purchase and fitted the predictor, and it is off by
chance. Each resample repeats both steps, and the table then plays the part of its new rows. That shows by how many
standard errors the true error exceeds the apparent one (a bootstrap-t). Quantiles of the resampled errors themselves
would repeat the flattery, and miss on the hopeful side.
"""

import numpy as np

from paidreg.advice.bootstrap import Samples, Sums
from paidreg.advice.held_out import best_predictor
from paidreg.support.checks import Array

TAILS = (0.025, 0.975)
# Without an allowance for few rows, 200 of them gave a coverage of 91% to 94%. This one was set by simulation, on other
# seeds than those of benchmarks/advise_history.py. It widens the interval by this over the root of the rows.
ALLOWANCE = 1.5


def _losses(sums: Sums, means: Array, nu: Array) -> Array:
    """[predictor, group]: its squared errors on the clean features of those rows, added up and without bias."""
    slopes = np.column_stack([-nu, np.ones(len(nu))])
    residual = np.column_stack([-(slopes * means).sum(axis=1), slopes])
    losses = _quadratic(residual, sums.products)
    return losses if sums.noise is None else losses - _quadratic(nu[:, -sums.noise.shape[1] :], sums.noise)


def _quadratic(vectors: Array, matrices: Array) -> Array:
    outer = vectors[:, :, None] * vectors[:, None, :]
    return outer.reshape(len(vectors), -1) @ matrices.reshape(len(matrices), -1).T


def _estimates(losses: Array, sizes: Array, weights: Array) -> tuple[Array, Array]:
    """The mean over the rows of each sample, and its standard error."""
    rows = weights @ sizes
    mean = (weights * losses).sum(axis=1) / rows
    return mean, np.sqrt((weights * (losses - mean[:, None] * sizes) ** 2).sum(axis=1)) / rows


def shortfalls(sums: Sums, samples: Samples, noises: Array) -> Array:
    """By how many standard errors each resample understates its error, given the noise of its own purchase."""
    losses, sizes = _losses(sums, samples.means, best_predictor(samples.covariances, noises)), sums.products[:, 0, 0]
    apparent, spread = _estimates(losses, sizes, samples.weights)
    return (losses.sum(axis=1) / sizes.sum() - apparent) / np.maximum(spread, 1e-14)


def squared_error_interval(sums: Sums, nu: Array, noise: Array, resampled: Array) -> Array:
    """For the predictor ``nu`` on centred columns, whose purchase adds ``noise``. ``resampled`` holds shortfalls."""
    sizes, bought = sums.products[:, 0, 0], nu[-len(noise) :]
    losses = _losses(sums, np.zeros((1, len(nu) + 1)), nu[None])
    apparent, spread = _estimates(losses, sizes, np.ones((1, len(sizes))))
    spread *= 1 + ALLOWANCE / sizes.sum() ** 0.5
    # The purchase's own noise is known, and what the clean features leave cannot be negative.
    return np.maximum(apparent + spread * np.quantile(resampled, TAILS, method="weibull"), 0) + bought @ noise @ bought
