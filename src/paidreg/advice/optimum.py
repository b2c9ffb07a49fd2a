"""The best payment given the covariance of (features, target), with no bound on the predictor."""

from collections.abc import Callable

import numpy as np

from paidreg.problem.noise import CurveNoise, Noise
from paidreg.problem.payment_search import least_errors
from paidreg.support.checks import Array


def errors_by_payment(covariances: Array, noise: Noise) -> Callable[[float], Array]:
    """``least_errors`` for a stack of covariances, as a function of the payment that is cheap to call often."""
    shape = noise.matrices[0] if isinstance(noise, CurveNoise) and len(noise.matrices) == 1 else np.zeros((1, 1))
    sizes = np.diag(shape)
    if sizes.all() and np.count_nonzero(shape) == len(sizes):
        ratios = np.diagonal(covariances[0])[:-1] / sizes
        if ratios.min() > 1e-4 * ratios.max():  # or the small eigenvalues would drown in rounding
            # The noise is a multiple of one diagonal matrix, so one eigendecomposition serves every payment.
            values, vectors = np.linalg.eigh(covariances[:, :-1, :-1] / np.sqrt(np.outer(sizes, sizes)))
            squares = np.einsum("nij,ni->nj", vectors, covariances[:, :-1, -1] / np.sqrt(sizes)) ** 2
            values = np.maximum(values, 1e-13 * ratios.max())
            return lambda payment: np.maximum(
                covariances[:, -1, -1] - (squares / (values + noise(payment)[0, 0] / sizes[0])).sum(axis=1), 0.0
            )
    return lambda payment: least_errors(covariances, noise(payment))


def error_curve(covariance: Array, noise: Noise, payments: Array) -> Array:
    parts = np.array_split(payments, 1 + len(payments) // 128)
    return np.concatenate([least_errors(covariance, noise(part)) for part in parts])


def best_payment(covariance: Array, noise: Noise, price: float) -> float:
    grid = np.union1d(np.linspace(0, 1, 4097), noise.probe_payments())
    losses = error_curve(covariance, noise, grid) + price * grid
    return float(_refined(covariance[None], noise, price, grid, losses[None], halvings=24)[0])


def best_payments(covariances: Array, noise: Noise, price: float) -> Array:
    """The same for a stack of covariances, from a coarser scan."""
    grid = noise.probe_payments()
    parts = np.array_split(grid, 1 + len(grid) // 16)
    losses = np.hstack([least_errors(covariances[:, None], noise(part)) for part in parts]) + price * grid
    return _refined(covariances, noise, price, grid, losses, halvings=10)


def _refined(covariances: Array, noise: Noise, price: float, grid: Array, losses: Array, halvings: int) -> Array:
    """Close in from the scan's best point. Only a clear gain moves it, so a jump or a corner is kept exactly."""
    best, lowest, stride = grid[losses.argmin(axis=1)], losses.min(axis=1), np.diff(grid).max()
    margin = 1e-15 * (covariances[:, -1, -1] + price)
    for _ in range(halvings):
        stride /= 2
        sides = np.clip([best - stride, best + stride], 0, 1)
        for payments, tried in zip(sides, least_errors(covariances, noise(sides)) + price * sides, strict=True):
            better = tried < lowest - margin
            best, lowest = np.where(better, payments, best), np.where(better, tried, lowest)
    return best
