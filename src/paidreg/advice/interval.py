"""The interval for the best payment: the payments that no other one is shown to beat.

A fit flatters clean features, so the best payment of few rows is too high and that of their resamples higher still.
Quantiles of resampled optima therefore miss. Differences of the error are smooth in the covariance, so the bootstrap
can correct and test those, also where the profile jumps or two optima compete.
"""

from functools import cache

import numpy as np

from paidreg.advice.optimum import errors_by_payment
from paidreg.problem.noise import Noise
from paidreg.support.checks import Array

CRITICAL = 1.96  # a payment can be too high or too low, at 2.5% each
NEIGHBOUR = 1e-5  # a rival this close tests the loss's slope
HALVINGS = 10


def _root(values: Array) -> Array:
    return np.copysign(np.sqrt(np.abs(values)), values)


class PaymentTest:
    """Compares payments on a table's covariance and its resamples', at any price."""

    def __init__(self, covariance: Array, resampled: Array, noise: Noise, rows: int, fitted: int) -> None:
        """``fitted`` counts the predictor's coefficients, free columns included."""
        # Resamples see the fit's own residuals, which are too small by this factor, and smallest when it flatters most.
        # The power and the allowance for few rows were set by simulation, on other seeds than the coverage study's.
        shortfall = rows / max(rows - fitted - 1, rows / 10)
        self.more_bias, self.more_spread = shortfall**1.5, shortfall**1.25 * (1 + 15 / rows)
        # Entry 0 is the table's own error.
        self.errors = cache(errors_by_payment(np.concatenate([covariance[None], resampled]), noise))
        self.grid = noise.probe_payments()
        self.rounding = 1e-12 * covariance[-1, -1]

    def is_beaten(self, payment: float, rivals: list[float], price: float) -> bool:
        """Whether some rival lowers the error by significantly more than it adds to the cost.

        A gain in error is a quadratic form in the fitted coefficients, whose spread grows with its size. Its root has
        a steady spread, so the test compares the gain's root with the one to expect if the two payments tied.
        """
        gains = self.errors(payment) - np.array([self.errors(rival) for rival in rivals])
        own, resampled = gains[:, 0], gains[:, 1:]
        spread = _root(resampled).std(axis=1)
        tie = price * (np.array(rivals) - payment) + self.more_bias * (resampled.mean(axis=1) - own) + self.rounding
        return bool(
            (
                _root(own) - _root(tie - np.sign(tie) * np.minimum(spread**2, np.abs(tie)))
                > CRITICAL * self.more_spread * spread
            ).any()
        )

    def is_plausible(self, payment: float, price: float, estimate: float) -> bool:
        near = [max(payment - NEIGHBOUR, 0.0), min(payment + NEIGHBOUR, 1.0)]
        # Most payments fall to the estimate, which saves the other comparisons.
        return not any(self.is_beaten(payment, rivals, price) for rivals in ([estimate], self.grid.tolist(), near))

    def interval(self, price: float, estimate: float) -> tuple[float, float]:
        """From the least to the greatest plausible payment, widened if need be to hold the estimate."""
        below, above = self.grid[self.grid < estimate], self.grid[self.grid > estimate]
        return self._end(below.tolist(), price, estimate), self._end(above[::-1].tolist(), price, estimate)

    def _end(self, inward: list[float], price: float, estimate: float) -> float:
        inside, outside = estimate, None
        for payment in inward:
            if self.is_plausible(payment, price, estimate):
                inside = payment
                break
            outside = payment
        if outside is None:
            return inside
        for _ in range(HALVINGS):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if self.is_plausible(middle, price, estimate) else (inside, middle)
        return inside
