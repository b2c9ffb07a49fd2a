"""Known noise without the dimension: pay the highest payment that may still be the best. It is ours."""

import math
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paidreg.learners import doubt
from paidreg.learners.blocks import BlockLearner, BlockPlan
from paidreg.learners.doubt import TINY
from paidreg.learners.told_noise import ToldNoise, copy_of
from paidreg.problem.ball import minimize_on_ball
from paidreg.problem.noise import as_noise
from paidreg.support.checks import Array

FLOATS_AT_ONCE = 2**21  # payments are fitted in batches, so that working copies stay small


class Fits(NamedTuple):
    """What the rows say of each of some payments."""

    payment: Array
    loss: Array  # less the mean of y^2, which no decision changes
    nu: Array
    volume: Array  # the log determinant of the features' second moment


def first_payments(noise: ToldNoise) -> Array:
    """The corners of the noise, and a scan of its curved stretches.

    Where the noise is a straight line the best loss is concave, so no payment between the corners can be the best.
    """
    ends = np.append(noise.starts[noise.starts < noise.highest], noise.highest)
    parts = [ends]
    for start, end, curved in zip(ends, ends[1:], noise.curved, strict=False):
        if curved and end - start > doubt.NARROWEST:
            cells = max(math.ceil(doubt.SCAN * (end - start) / noise.highest), 2)
            parts.append(start + (end - start) * np.arange(1, cells) / cells)
    return np.unique(np.concatenate(parts))


class Descent(BlockLearner):
    """``known-descent``: our learner for known noise, whose regret has no leading term in the dimension.

    It pays the highest payment that no lower one has clearly beaten. So every row is at least as clean as any
    payment still in doubt, and the paper's correction only adds noise. If the data prove larger or more heavily
    tailed than they seemed when a payment was dropped, it starts again from the top.

    ``noise(c)`` gives the noise covariance at payment c, which should fall as c rises. A function is tabulated and
    not kept, so the learner pickles even if it is a lambda. ``subgaussian`` is not used.

    >>> learner = Descent(noise=lambda c: 1 - c, dim=1, horizon=10**6, price=0.5, radius=1.0, subgaussian=1.0)
    >>> learner.pay(), learner.predict([0.3])
    (1.0, 0.0)
    >>> learner.update([0.3], 0.25)
    """

    constants: ClassVar[doubt.Constants] = doubt.CONSTANTS

    def __init__(
        self,
        noise: Callable[[float], ArrayLike],
        dim: int,
        horizon: int,
        price: float,
        radius: float,
        subgaussian: float,
    ) -> None:
        super().__init__(dim, horizon, price, radius, subgaussian)
        self._noise = copy_of(as_noise(noise, self.dim), self.setting)
        self._most_payments = len(first_payments(self._noise)) + doubt.MOST_SPLITS
        self._nu = np.zeros(self.dim)
        # Targets are seen whatever is paid, so what is known of their size and of the tails is never forgotten.
        self._targets, self._squares = 0.0, 0.0
        self._disagreements, self._plans = np.zeros(3), 0.0  # in the targets, the predictions and the errors
        self._start_from_the_top()

    def _start_from_the_top(self) -> None:
        self._payments = first_payments(self._noise)  # it pays the last
        self._rows, self._sums = 0.0, np.zeros((self.dim + 1, self.dim + 1))
        self._bought = np.zeros((self.dim, self.dim))  # the sum of the rows' noise covariances
        self._least_caution = np.full(2, np.inf)  # with which any payment was dropped

    def _next_plan(self) -> BlockPlan:
        power = self._squares / max(self._targets, 1.0)
        in_targets, in_predictions, in_errors = self._disagreements
        heavy = doubt.heaviness(in_targets, in_predictions, in_errors, self._plans, power)
        caution, top = np.array([heavy, heavy * power]), self._payments[-1]
        if (caution > self.constants.alarm * self._least_caution).any():
            self._start_from_the_top()
        if self._rows:
            self._descend(heavy, power)
            if self._payments[-1] < top:
                self._least_caution = np.minimum(self._least_caution, caution)
        # Sums hold no fourth moments, but heavy tails show in how far two blocks of one law differ.
        rounds = doubt.half_plan(self.constants, self._rows, self.dim)
        return BlockPlan(np.full(2, self._payments[-1]), np.tile(self._nu, (2, 1)), np.full(2, rounds))

    def _descend(self, heavy: float, power: float) -> None:
        """Drop what is beaten, and halve the cells that may hide a better payment, until neither changes anything."""
        fits = self._fit(self._payments)
        while True:
            margins, sags = self._margins(fits, heavy, power), self._sags(fits)
            in_doubt = (margins == 0) | np.append(False, doubt.dips_below_zero(margins[:-1], margins[1:], sags))
            top = int(np.flatnonzero(in_doubt)[-1])
            above_best = fits.loss - fits.loss.min()
            matters = doubt.dips_below_zero(above_best[:-1], above_best[1:], sags) | (np.arange(len(sags)) == top - 1)
            coarse = (sags > self.constants.resolution * power / self._rows) & (np.diff(fits.payment) > doubt.NARROWEST)
            cells = np.flatnonzero((matters & coarse)[:top])[::-1][: self._most_payments - len(fits.payment)]
            if not len(cells):
                break
            halves = self._fit((fits.payment[cells] + fits.payment[cells + 1]) / 2)
            fits = Fits(*(np.insert(old, cells + 1, new, axis=0) for old, new in zip(fits, halves, strict=True)))
        self._payments, self._nu = fits.payment[: top + 1], fits.nu[top]

    def _fit(self, payments: Array) -> Fits:
        batch = max(FLOATS_AT_ONCE // self.dim**2, 1)
        if len(payments) > batch:
            return Fits(
                *map(np.concatenate, zip(self._fit(payments[:batch]), self._fit(payments[batch:]), strict=True))
            )
        seen = self._sums / self._rows
        hessians = seen[:-1, :-1] - self._bought / self._rows + self._noise(payments)
        nu, value, _ = minimize_on_ball(hessians, seen[-1, :-1], self.radius)
        least = doubt.FLAT * np.trace(seen[:-1, :-1]) + TINY
        return Fits(
            payments, value + self.price * payments, nu, np.linalg.slogdet(hessians + least * np.eye(self.dim))[1]
        )

    def _margins(self, fits: Fits, heavy: float, power: float) -> Array:
        """By how much more than chance explains each payment is beaten by a lower one, or else zero."""
        seen = self._sums / self._rows
        pulls = fits.nu @ seen[:-1, :-1]
        errors = np.maximum(np.sum(fits.nu * (pulls - 2 * seen[-1, :-1]), axis=1) + seen[-1, -1], 0.0)
        apart = sum(np.subtract.outer(nu, nu) * np.subtract.outer(pull, pull) for nu, pull in zip(fits.nu.T, pulls.T))  # noqa: B905
        deviations = doubt.spread(apart, errors[:, None], errors)
        level, blur = doubt.confidence(self.constants, self.horizon, self._rows), fits.volume[:, None] - fits.volume
        widths = doubt.width(self.constants, deviations, np.abs(blur), level, self._rows, self.dim, heavy, power)
        return np.tril(fits.loss[:, None] - fits.loss - widths, -1).max(axis=1)

    def _sags(self, fits: Fits) -> Array:
        """How far the loss in the middle of each cell between two payments may lie under the mean of theirs."""
        sizes, steps, piece = np.diff(fits.payment), np.diff(fits.loss), self._noise.piece_of(fits.payment)
        bends = np.zeros(len(piece))
        bends[1:-1] = doubt.curvature(-steps[:-1], sizes[:-1], steps[1:], sizes[1:])
        bends *= self._noise.curved[piece] & (fits.payment > self._noise.starts[piece])
        return np.maximum(np.maximum(bends[:-1], bends[1:]), 0.0) * sizes**2 / 4

    def _places_of(self, paid: Array, offered: Array) -> NDArray[np.intp]:
        """Rows that are handed over go to the two blocks in turn, since both have the one payment."""
        return super()._places_of(paid, offered) + np.arange(len(paid)) % 2

    def _absorb(self, rounds: Array, sums: Array) -> None:
        self._rows += float(rounds.sum())
        self._sums += sums.sum(axis=0)
        self._bought += rounds.sum() * self._noise(self._payments[-1:])[0]
        self._targets += float(rounds.sum())
        self._squares += float(sums[:, -1, -1].sum())
        if rounds.all():
            directions = np.array([np.eye(self.dim + 1)[-1], np.append(self._nu, 0.0), np.append(self._nu, -1.0)])
            squares = np.einsum("ka,nab,kb->nk", directions, sums, directions)
            squares[:, 1:] /= doubt.mean_square(squares[:, 1:].sum(axis=0), squares[:, 0].sum(), rounds.sum())
            self._disagreements += doubt.disagreement(squares[0], rounds[0], squares[1], rounds[1])
            self._plans += 1
