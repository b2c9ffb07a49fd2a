"""A learner whose predictor is not linear. It is ours, has no theorem, and measures what a line gives away."""

import math
from typing import Any

import numpy as np

from paidreg.support.checks import Array

FIRST_ROUNDS = 32  # at the payment 1/2, which place the knots
REACH = 2.5  # of the knots, in standard deviations of those rounds
GROWTH = 0.25  # a block, as a share of its payment's rounds so far
LONGEST_BLOCK = 2**13
SHRINKAGE = 2.0  # draws each knot's height towards the line, with the weight of this many rows


def payment_count(horizon: int) -> int:
    return 1 + math.ceil(horizon**0.2)


def knot_count(horizon: int) -> int:
    return 3 + math.ceil(horizon**0.2)


def basis_size(horizon: int, dim: int) -> int:
    return 1 + dim * (1 + knot_count(horizon))


class SplineGrid:
    """``unknown-spline``: for each payment of a grid, a sum of broken lines, one in each feature, by least squares.

    Each block of rounds goes to the payment whose own model has the lowest confidence limit of its loss. So it pays
    what is best for its models, which need not be what is best for a linear predictor.
    """

    linear = False

    def __init__(self, dim: int, horizon: int, price: float, **_: Any) -> None:
        self.dim, self.horizon, self.price, self._knots = dim, horizon, price, knot_count(horizon)
        self._payments, size = np.linspace(0, 1, payment_count(horizon)), basis_size(horizon, dim)
        count = len(self._payments)
        self._sums, self._weights = np.zeros((count, size + 1, size + 1)), np.zeros((count, size))
        self._pulls, self._floors = np.zeros(count), np.full(count, -np.inf)
        self._squares, self._fourths = np.zeros(
            (2, count)
        )  # of the errors, each block's under the fit that followed it
        self._lowest, self._spacing = np.zeros(dim), np.ones(dim)
        self._arm: int | None = None
        self._paid, self._left, self._rows = 0.5, FIRST_ROUNDS, list[float]()
        self._hold(np.zeros(size))

    def pay(self) -> float:
        return self._paid

    def predict(self, x_hat: Array) -> float:
        # In plain Python, which is several times faster than NumPy on so few numbers.
        total, last = self._intercept, self._knots - 1
        for x, (lowest, spacing, slope, heights) in zip(x_hat.tolist(), self._lines, strict=True):
            place = (x - lowest) / spacing
            knot = 0 if place < 0 else last if place > last else int(place)
            between = (heights[knot + 1] - heights[knot]) * (place - knot) if 0 < place < last else 0.0
            total += slope * (place / last - 0.5) + heights[knot] + between
        return total

    def update(self, x_hat: Array, y: float) -> None:
        self._rows += x_hat.tolist()
        self._rows.append(y)
        self._left -= 1
        if not self._left:
            rows, self._rows = np.reshape(self._rows, (-1, self.dim + 1)), []
            if self._arm is None:
                self._place_knots(rows[:, :-1])
            else:
                self._refit(self._arm, self._basis(rows[:, :-1]), rows[:, -1])
            self._start_block()

    def _place_knots(self, x_hat: Array) -> None:
        spread = np.where(x_hat.std(axis=0) > 0, x_hat.std(axis=0), 1.0)
        self._lowest, self._spacing = x_hat.mean(axis=0) - REACH * spread, 2 * REACH * spread / (self._knots - 1)

    def _basis(self, x_hat: Array) -> Array:
        """A constant, each feature's line, and for each feature and knot a hat that is 1 there and 0 at the others."""
        places, last = (x_hat - self._lowest) / self._spacing, self._knots - 1
        hats = np.maximum(1 - np.abs(places.clip(0, last)[..., None] - np.arange(self._knots)), 0)
        return np.column_stack([np.ones(len(x_hat)), places / last - 0.5, hats.reshape(len(x_hat), -1)])

    def _refit(self, arm: int, basis: Array, y: Array) -> None:
        rows = np.column_stack([basis, y])
        self._sums[arm] += rows.T @ rows
        self._pulls[arm] += len(rows)
        sums, pulls = self._sums[arm], self._pulls[arm]
        ridge = np.where(np.arange(basis.shape[1]) > self.dim, SHRINKAGE, 1e-3)
        self._weights[arm] = weights = np.linalg.solve(sums[:-1, :-1] + np.diag(ridge), sums[-1, :-1])
        squares, direction = (basis @ weights - y) ** 2, np.append(weights, -1)
        self._squares[arm] += squares.sum()
        self._fourths[arm] += squares @ squares
        error, level = direction @ sums @ direction / pulls, math.log(math.e + self.horizon / pulls) / pulls
        spread = math.sqrt(max(self._fourths[arm] / pulls - (self._squares[arm] / pulls) ** 2, 0))
        # The second term keeps a payment from being judged on a few rows that happened to vary little.
        width = spread * math.sqrt(level) + level * sums[-1, -1] / pulls
        self._floors[arm] = error - width + self.price * self._payments[arm]

    def _start_block(self) -> None:
        self._arm = arm = int(np.argmin(self._floors))
        self._paid = float(self._payments[arm])
        self._left = int(min(max(GROWTH * self._pulls[arm], self.dim + 7), LONGEST_BLOCK))
        self._hold(self._weights[arm])

    def _hold(self, weights: Array) -> None:
        slopes, heights = weights[1 : 1 + self.dim], weights[1 + self.dim :].reshape(self.dim, -1)
        self._intercept = float(weights[0])
        self._lines = list(
            zip(*(part.tolist() for part in (self._lowest, self._spacing, slopes, heights)), strict=True)
        )
