"""Grids of payments that refine themselves. They are ours, and have no theorem."""

import warnings
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paidreg.learners import refinement
from paidreg.learners.blocks import BlockLearner, BlockPlan
from paidreg.learners.refinement import TINY
from paidreg.problem.ball import minimize_on_ball
from paidreg.support import limits
from paidreg.support.checks import Array

FLOATS_AT_ONCE = 2**21  # cells are fitted in batches, so that working copies stay small beside the grid


class AdaptiveGrid(BlockLearner):
    """``unknown-adaptive``: our learner for unknown noise, with no theorem. It needs noise that falls with the payment.

    A cell (low, high] pays ``high``, so no payment in it loses less than ``error(high) + price * low``. The
    cells with the lowest confidence limits of that are played, and a cell splits once its error is known well.

    >>> learner = AdaptiveGrid(dim=1, horizon=10**6, price=0.5, radius=1.0, subgaussian=1.0)
    >>> learner.pay(), learner.predict([0.3])
    (1.0, 0.0)
    >>> learner.update([0.3], 0.25)
    """

    constants: ClassVar[refinement.Constants] = refinement.ADAPTIVE
    capped = False  # whether it has wanted to split a cell, and had no room

    def __init__(self, dim: int, horizon: int, price: float, radius: float, subgaussian: float) -> None:
        super().__init__(dim, horizon, price, radius, subgaussian)
        # One row for each cell, in the order of their payments.
        self._low, self._high = np.zeros(1), np.ones(1)
        self._pulls, self._goal = np.zeros(1), np.zeros(1)
        self._sums = np.zeros((1, self.dim + 1, self.dim + 1))
        self._inherited = np.zeros((1, self.dim))
        self._playing = np.zeros(1, dtype=np.intp)
        self._surprises, self._surprise_count = 0.0, 0.0

    @staticmethod
    def most_cells(dim: int) -> int:
        """No cell splits once there are this many."""
        return max(2**20 // (dim + 1) ** 2, 64)

    @classmethod
    def warn_of_cap(cls, dim: int) -> None:
        message = (
            f"{cls.__name__} reached its limit of {cls.most_cells(dim)} cells at d = {dim} and stopped refining, "
            "so its regret may be higher than its rate suggests"
        )
        warnings.warn(message, limits.LimitWarning, stacklevel=2)

    def observe_rows(self, payments: ArrayLike, x_hat: ArrayLike, y: ArrayLike) -> None:
        """The rows may be those of any plan so far, since a cell that splits keeps its payment."""
        self._awaited("observe_rows")
        rounds, sums = self._sums_by_payment(self._high, payments, x_hat, y)
        self._playing = np.flatnonzero(rounds) if rounds.any() else self._playing
        self._absorb(rounds[self._playing], sums[self._playing])
        self.rounds += int(rounds.sum())
        self._pending = None

    def _next_plan(self) -> BlockPlan:
        seen, size, horizon = float(self._pulls.sum()), self._high - self._low, float(self.horizon)
        if seen == 0:
            return BlockPlan(self._high.copy(), self._inherited.copy(), np.array([self.dim + 3.0]))
        power, slope = self._pooled()
        batch = max(FLOATS_AT_ONCE // (self.dim + 1) ** 2, 1)
        fits = [self._fit(slice(first, first + batch), power, slope, seen) for first in range(0, len(size), batch)]
        error, own_part, predictors = map(np.concatenate, zip(*fits, strict=True))
        share = refinement.share_of(self.constants, size, np.searchsorted(np.sort(size), size, side="right"))
        level = refinement.confidence(self.constants, horizon, share, self._pulls, self.dim)
        dispersion = refinement.dispersion_from(self._surprises, self._surprise_count)
        floor = refinement.error_floor(self.constants, error, own_part, level, dispersion)
        ripe = refinement.is_ripe(self.constants, error - floor, size, self.price, horizon, power * (self.dim + 3))
        fitted = self._pulls >= self.dim + 3  # all are, unless observe() was given fewer rounds than planned
        floor, ripe = floor * fitted, ripe & fitted
        order = np.argsort(_borrowed(floor) + self.price * self._low, kind="stable")
        rounds = refinement.next_block(self.constants, self._pulls, self._goal)[order]
        count = 1 + np.searchsorted(np.cumsum(rounds), self.constants.epoch * seen)
        chosen, rounds = order[:count], rounds[:count]
        splits = self._with_room(ripe[chosen])
        parents = np.sort(chosen[splits])
        self._split(parents, predictors[parents])
        # A parent's lower half is put just before it, and takes its turn.
        self._playing = chosen + np.searchsorted(parents, chosen)
        rounds[splits] = refinement.first_block(self.constants, self._goal[self._playing[splits]], self.dim)
        predictors = predictors[chosen]
        predictors[splits] *= 1 - self.constants.look
        return BlockPlan(self._high[self._playing], predictors, rounds)

    def _with_room(self, ripe: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """The first of the ripe cells, as many as may still split."""
        splits = ripe & (np.cumsum(ripe) <= self.most_cells(self.dim) - len(self._low))
        if not self.capped and (splits != ripe).any():
            self.warn_of_cap(self.dim)
            self.capped = True
        return splits

    def _pooled(self) -> tuple[float, Array]:
        """E[y^2] and the slope of x_hat on y, which no payment changes. Noisier cells count for less in the slope."""
        weights = self._pulls / (np.trace(self._sums[:, :-1, :-1], axis1=1, axis2=2) + TINY)
        weighted = weights @ self._sums[:, -1]
        return float(self._sums[:, -1, -1].sum() / self._pulls.sum()), weighted[:-1] / (weighted[-1] + TINY)

    def _fit(self, cells: slice, power: float, slope: Array, seen: float) -> tuple[Array, Array, Array]:
        """Each cell's least error, the part of it that comes from its own scatter about the slope, and its predictor.

        All cells are fitted anew with the same pooled estimates, so that the errors of those cancel between cells.
        """
        residual = np.column_stack([np.eye(self.dim), -slope])
        pulls, inherited = self._pulls[cells], self._inherited[cells]
        freedom = np.maximum(pulls - self.dim + 1, 1.0)
        scatter = residual @ self._sums[cells] @ residual.T / freedom[:, None, None]
        hessian = scatter + power * np.outer(slope, slope)
        own, value, _ = minimize_on_ball(hessian, power * slope, self.radius)
        error, own_part = np.maximum(power + value, 0.0), np.maximum(_quadratic(own, scatter), 0.0)
        step = own - inherited
        apart = np.maximum(_quadratic(step, hessian), 0.0)
        weight = refinement.own_weight(self.constants, apart, error, own_part, pulls, seen, self.dim)
        return error, own_part, inherited + weight[:, None] * step

    def _split(self, parents: NDArray[np.intp], predictors: Array) -> None:
        if not len(parents):
            return
        low, middle = self._low[parents], (self._low[parents] + self._high[parents]) / 2
        self._low[parents] = middle
        self._low = np.insert(self._low, parents, low)
        self._high = np.insert(self._high, parents, middle)
        self._goal = np.insert(self._goal, parents, self.constants.catch_up * self._pulls[parents])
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


class ZoomingGrid(AdaptiveGrid):
    """``unknown-zooming``: the adaptive grid with constants that let it reach each instance's own rate. It is ours.

    It shares the horizon between the cells that exist, and looks at a new cell before it trusts a predictor there.
    Its grid may fill the memory limit; if it does, ``capped`` becomes true and a warning says so.

    >>> learner = ZoomingGrid(dim=3, horizon=10**6, price=0.5, radius=1.0, subgaussian=1.0)
    >>> learner.pay(), learner.predict([0.3, 0.1, -1.0]), learner.capped
    (1.0, 0.0, False)
    >>> learner.update([0.3, 0.1, -1.0], 0.25)
    """

    constants: ClassVar[refinement.Constants] = refinement.ZOOMING

    @staticmethod
    def most_cells(dim: int) -> int:
        return limits.MAX_GRID_BYTES // cell_bytes(dim)


def cell_bytes(dim: int) -> int:
    """A cell's sums, two predictors, and its numbers and places in the compiled engine's ranking."""
    return 8 * ((dim + 1) ** 2 + 2 * dim + 19)


def _borrowed(floor: Array) -> Array:
    """Only the next cell's limit is borrowed: one unlucky cell must not rule out all those below it."""
    return np.maximum(floor, np.append(floor[1:], 0.0))


def _quadratic(vectors: Array, matrices: Array) -> Array:
    return np.einsum("ka,kab,kb->k", vectors, matrices, vectors)
