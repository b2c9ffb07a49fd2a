"""A grid of payments that refines itself. It is ours, and has no theorem."""

import numpy as np
from numpy.typing import NDArray

from paidreg.learners import refinement
from paidreg.learners.blocks import BlockLearner, BlockPlan
from paidreg.learners.refinement import TINY
from paidreg.problem.ball import minimize_on_ball
from paidreg.support.checks import Array

CONSTANTS = refinement.Constants()


class AdaptiveGrid(BlockLearner):
    """``unknown-adaptive``: our learner for unknown noise, with no theorem. It needs noise that falls with the payment.

    A cell (low, high] pays ``high``, so no payment in it loses less than ``error(high) + price * low``. The
    cells with the lowest confidence limits of that are played, and a cell splits once its error is known well.

    >>> learner = AdaptiveGrid(dim=1, horizon=10**6, price=0.5, radius=1.0, subgaussian=1.0)
    >>> learner.pay(), learner.predict([0.3])
    (1.0, 0.0)
    >>> learner.update([0.3], 0.25)
    """

    def __init__(self, dim: int, horizon: int, price: float, radius: float, subgaussian: float) -> None:
        super().__init__(dim, horizon, price, radius, subgaussian)
        # One row for each cell, in the order of their payments.
        self._low, self._high = np.zeros(1), np.ones(1)
        self._pulls, self._goal = np.zeros(1), np.zeros(1)
        self._sums = np.zeros((1, self.dim + 1, self.dim + 1))
        self._inherited = np.zeros((1, self.dim))
        self._playing = np.zeros(1, dtype=np.intp)
        self._surprises, self._surprise_count = 0.0, 0.0

    def _next_plan(self) -> BlockPlan:
        seen, size, horizon = float(self._pulls.sum()), self._high - self._low, float(self.horizon)
        if seen == 0:
            return BlockPlan(self._high.copy(), self._inherited.copy(), np.array([self.dim + 3.0]))
        power, slope = self._pooled()
        error, own_part, predictors = self._fit(power, slope, seen)
        level = refinement.confidence(horizon, size, self._pulls, self.dim)
        dispersion = refinement.dispersion_from(self._surprises, self._surprise_count)
        floor = refinement.error_floor(CONSTANTS, error, own_part, level, dispersion)
        ripe = refinement.is_ripe(CONSTANTS, error - floor, size, self.price, horizon, power * (self.dim + 3))
        fitted = self._pulls >= self.dim + 3  # all are, unless observe() was given fewer rounds than planned
        floor, ripe = floor * fitted, ripe & fitted
        # Only the next cell's limit is borrowed: one unlucky cell must not rule out all those below it.
        floor[:-1] = np.maximum(floor[:-1], floor[1:])
        order = np.argsort(floor + self.price * self._low, kind="stable")
        rounds = refinement.next_block(CONSTANTS, self._pulls, self._goal)[order]
        count = 1 + np.searchsorted(np.cumsum(rounds), CONSTANTS.epoch * seen)
        chosen, rounds = order[:count], rounds[:count]
        splits = ripe[chosen] & (np.cumsum(ripe[chosen]) <= refinement.most_cells(self.dim) - len(size))
        parents = np.sort(chosen[splits])
        self._split(parents, predictors[parents])
        # A parent's lower half is put just before it, and takes its turn.
        self._playing = chosen + np.searchsorted(parents, chosen)
        rounds[splits] = refinement.first_block(CONSTANTS, self._goal[self._playing[splits]], self.dim)
        return BlockPlan(self._high[self._playing], predictors[chosen], rounds)

    def _pooled(self) -> tuple[float, Array]:
        """E[y^2] and the slope of x_hat on y, which no payment changes. Noisier cells count for less in the slope."""
        weights = self._pulls / (np.trace(self._sums[:, :-1, :-1], axis1=1, axis2=2) + TINY)
        weighted = weights @ self._sums[:, -1]
        return float(self._sums[:, -1, -1].sum() / self._pulls.sum()), weighted[:-1] / (weighted[-1] + TINY)

    def _fit(self, power: float, slope: Array, seen: float) -> tuple[Array, Array, Array]:
        """Each cell's least error, the part of it that comes from its own scatter about the slope, and its predictor.

        All cells are fitted anew with the same pooled estimates, so that the errors of those cancel between cells.
        """
        residual = np.column_stack([np.eye(self.dim), -slope])
        freedom = np.maximum(self._pulls - self.dim + 1, 1.0)
        scatter = residual @ self._sums @ residual.T / freedom[:, None, None]
        hessian = scatter + power * np.outer(slope, slope)
        own, value, _ = minimize_on_ball(hessian, power * slope, self.radius)
        error, own_part = np.maximum(power + value, 0.0), np.maximum(_quadratic(own, scatter), 0.0)
        step = own - self._inherited
        apart = np.maximum(_quadratic(step, hessian), 0.0)
        weight = refinement.own_weight(CONSTANTS, apart, error, own_part, self._pulls, seen, self.dim)
        return error, own_part, self._inherited + weight[:, None] * step

    def _split(self, parents: NDArray[np.intp], predictors: Array) -> None:
        if not len(parents):
            return
        low, middle = self._low[parents], (self._low[parents] + self._high[parents]) / 2
        self._low[parents] = middle
        self._low = np.insert(self._low, parents, low)
        self._high = np.insert(self._high, parents, middle)
        self._goal = np.insert(self._goal, parents, CONSTANTS.catch_up * self._pulls[parents])
        self._pulls = np.insert(self._pulls, parents, 0.0)
        self._sums = np.insert(self._sums, parents, 0.0, axis=0)
        self._inherited = np.insert(self._inherited, parents, predictors, axis=0)

    def _absorb(self, rounds: Array, sums: Array) -> None:
        if self._pulls.any():
            self._measure_dispersion(rounds, sums)
        self._pulls[self._playing] += rounds
        self._sums[self._playing] += sums

    def _measure_dispersion(self, rounds: Array, sums: Array) -> None:
        """Sums hold no fourth moments, but heavy tails show in how far a cell's blocks differ from each other."""
        (power, slope), pulls, inherited = self._pooled(), self._pulls[self._playing], self._inherited[self._playing]
        # The inherited predictor was not fitted to these rounds, so it favours none of them.
        direction = np.column_stack([inherited, -inherited @ slope])
        earlier, block = _quadratic(direction, self._sums[self._playing]), _quadratic(direction, sums)
        usable = (pulls > 0) & (rounds > 0) & (earlier + block > 1e-9 * power * (pulls + rounds) + TINY)
        self._surprises += float(
            np.sum(refinement.surprise(*(part[usable] for part in (earlier, pulls, block, rounds))))
        )
        self._surprise_count += float(usable.sum())


def _quadratic(vectors: Array, matrices: Array) -> Array:
    return np.einsum("ka,kab,kb->k", vectors, matrices, vectors)
