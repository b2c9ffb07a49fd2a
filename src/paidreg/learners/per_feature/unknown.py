"""A payment for each feature, where the noise is unknown.

Only the diagonal of E[x_hat x_hat'] depends on the payments, and entry j on c_j alone. So each feature refines its own
grid, all else is pooled, and one round informs a cell of every feature.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from paidreg.learners.blocks import BlockPlan
from paidreg.learners.per_feature.base import COMBINATIONS, PerFeatureLearner
from paidreg.learners.per_feature.grids import FeatureGrids, before
from paidreg.learners.per_feature.timetable import Turns, timetable
from paidreg.learners.refinement import TINY
from paidreg.problem.payment_search import Choice
from paidreg.problem.per_feature.moves import BallSearch, solve_on_ball, with_diagonals
from paidreg.support import limits
from paidreg.support.checks import Array

FEWEST = 4.0  # rounds in a turn
LONGEST_PLAN = 0.3  # as a share of all rounds


class Tuning(NamedTuple):
    """``benchmarks/per_feature.py tuning`` shows what each does, on other seeds and horizons than the study's."""

    reach: float = 1.0  # standard errors in a width, for each root of the confidence level
    wariness: float = 0.15  # the weight of the horizon in the confidence level
    split: float = 1.4  # a cell splits when its width is under this share of what its size costs
    growth: float = 0.5  # a turn, as a share of its cell's rounds
    epoch: float = 0.03  # a plan near the horizon, as a share of all rounds
    ramp: float = 2.0  # how fast a new cell catches up with its parent


TUNING = Tuning()


class _Beliefs(NamedTuple):
    """The features' second moment is ``matrix`` plus each one's scatter. The rest has the shape [feature, cell]."""

    matrix: Array
    linear: Array
    margin: Array
    scatter: Array
    spread: Array  # the relative half-width of the scatter's confidence interval
    upper: Array


class _Ranking(NamedTuple):
    floor: Array  # a lower confidence limit of the loss in each cell, if the other features stay as they are
    ceiling: Array  # an upper limit of the loss at the cell's own payment, even if it is the luckiest of its grid
    cells: Choice  # itself, or its lower half if it is to split
    wanted: Array  # rounds


class UnknownPerFeature(PerFeatureLearner):
    """``unknown-per-feature``: ours, with no theorem. It needs noise that falls with the payment.

    The *leader* is the vector of payments with the lowest upper confidence limit of the loss. Each feature tries the
    cells that could beat it. A *rival* vector, which only a joint move reaches, gets a block of its own.

    >>> learner = UnknownPerFeature(dim=2, horizon=10**6, price=[0.5, 1], radius=1, subgaussian=1)
    >>> learner.pay().tolist(), learner.predict([0.3, 0.1])
    ([1.0, 1.0], 0.0)
    >>> learner.update([0.3, 0.1], 0.25)
    """

    def __init__(self, dim: int, horizon: int, price: ArrayLike, radius: float, subgaussian: float) -> None:
        super().__init__(dim, horizon, price, radius, subgaussian)
        self._grids, self._rates = FeatureGrids(self.dim), self.prices[:, None] / self.dim
        self._leader: Choice = np.ones(self.dim, dtype=np.intp)
        self._rival: Choice | None = None
        self._playing = np.array([self._leader, 0 * self._leader])

    def _next_plan(self) -> BlockPlan:
        grids, seen = self._grids, self._pooled.rounds
        if not grids.pulls[:, :2].all():
            return BlockPlan(grids.payments(self._playing), np.zeros((2, self.dim)), np.array([2 * self.dim + 8, 8.0]))
        # Short plans lose less and compute longer, so they are kept for the late rounds, where most regret falls.
        share = min(TUNING.epoch * max(self.horizon / seen, 1) ** 0.25, LONGEST_PLAN)
        beliefs, length = self._beliefs(), math.ceil(share * seen) + 2 * FEWEST
        careful = BallSearch(beliefs.matrix, beliefs.linear, self.radius, beliefs.upper, self._rates * grids.high)
        self._leader = careful.descend(self._leader, steps=1)
        hopeful = self._update_rival(beliefs, careful)
        ranking = self._rank(beliefs, careful, self._leader)
        could_win = ranking.floor <= ranking.ceiling[self._features_at, self._leader][:, None]
        parts = self._rivals_turns(beliefs, hopeful, ranking.floor, length) if hopeful else []
        parts.append(timetable(ranking.floor, ranking.cells, ranking.wanted * could_win, self._leader, length))
        # The full payment shows the least noise there is, which bounds what any joint move can gain.
        if (neglected := grids.pulls[self._features_at, grids.last] < math.sqrt(seen)).any():
            turn = np.where(neglected, grids.last, self._leader)
            parts.append((turn[None], np.ceil([TUNING.growth * math.sqrt(seen)])))
        playing, rounds = map(np.concatenate, zip(*parts, strict=True))
        if len(rounds) > (most := limits.MAX_GRID_BYTES // (32 * (self.dim + 1) ** 2)):
            kept = np.argsort(rounds, kind="stable")[:most]
            playing, rounds = playing[kept], rounds[kept]
        self._playing = playing
        return BlockPlan(grids.payments(playing), self._predictors(beliefs, playing), rounds)

    def _slope(self) -> Array:
        moments = self._pooled.moments
        return moments[-1, :-1] / (moments[-1, -1] + TINY)

    def _beliefs(self) -> _Beliefs:
        grids, moments, slope = self._grids, self._pooled.moments, self._slope()
        scatter, pulls = grids.scatter(slope), np.maximum(grids.pulls, 1.0)
        # After MOSS (Audibert and Bubeck, 2009): a cell's fair share of the horizon, over the rounds that it has had.
        level = np.log(1.5 + TUNING.wariness * float(self.horizon) * (grids.high - grids.low) / pulls)
        spread = TUNING.reach * np.sqrt(grids.dispersion[:, None] * level / pulls)
        upper = scatter * np.exp(np.minimum(spread * (1 + spread), 30))
        upper = np.where(grids.pulls > 0, upper, upper.max(axis=1, keepdims=True) + self._pooled.scales[:, None])
        matrix = moments[:-1, :-1].copy()
        matrix[self._features_at, self._features_at] = slope * moments[-1, :-1]
        matrix, margin = self._pooled.steadied(matrix, upper.min(axis=1))
        return _Beliefs(matrix, moments[-1, :-1], margin, scatter, spread, upper)

    def _rank(self, beliefs: _Beliefs, search: BallSearch, around: Choice) -> _Ranking:
        grids, moves, scatter, spread = self._grids, search.moves(around), beliefs.scatter, beliefs.spread
        # What the other features leave unexplained of this one. Sampling error can make that look negative.
        rest = moves.unexplained + scatter - search.variances[self._features_at, around][:, None]
        rest = np.maximum(rest, 0.25 * scatter * np.minimum(spread, 1) + 1e-6 * moves.unexplained)
        hoped = rest / (1 + spread * (scatter / rest + spread))
        error, floor = moves.changes(rest - moves.unexplained), moves.changes(hoped - moves.unexplained)
        exists, low, pulls = grids.pulls > 0, grids.low, grids.pulls
        width, at_stake = error - floor, self._rates * (grids.high - low)
        ripe = (width < TUNING.split * at_stake) & (pulls >= FEWEST) & (grids.high - low > 2.0**-48)
        ripe &= at_stake * float(self.horizon) > FEWEST * self._pooled.moments[-1, -1] / self.dim
        # Only the next cell's limit is borrowed: one unlucky cell must not rule out all those below it.
        np.maximum(floor[:, :-1], floor[:, 1:], out=floor[:, :-1], where=exists[:, 1:])
        catching_up = np.minimum(grids.goal - pulls, TUNING.ramp * np.sqrt(grids.goal * pulls))
        # A new cell is no noisier than the one below it. So it risks no more than it cost to measure its parent.
        first = TUNING.ramp * pulls * width / (np.abs(before(error) - error) + width + TINY)
        wanted = np.where(ripe, first, np.maximum(TUNING.growth * pulls, catching_up))
        return _Ranking(
            np.where(exists, floor + self._rates * low, np.inf),
            # With less, a lucky leader would seem to beat every other cell, and be given whole plans in vain.
            error + self._rates * grids.high + width * np.sqrt(np.log(grids.last + 1))[:, None],
            np.arange(grids.width) + grids.width * ripe,
            np.maximum(np.ceil(wanted), FEWEST) * exists,
        )

    def _update_rival(self, beliefs: _Beliefs, careful: BallSearch) -> BallSearch | None:
        """Features that replace each other, or help only together, hide good vectors from single moves."""
        due = self.dim > 1 and self._search_is_due(careful, self._leader)
        if self._rival is None and not due:
            return None
        hopeful, start = self._hopeful(beliefs), self._leader if self._rival is None else self._rival
        rival = (
            hopeful.ends([start, self._leader], COMBINATIONS, steps=4)[0] if due else hopeful.descend(start, steps=2)
        )
        self._rival = np.minimum(rival, self._grids.last)
        contenders = np.array([self._leader, careful.descend(self._rival, steps=1)])
        self._leader = contenders[careful.losses(contenders).argmin()]
        return hopeful

    def _rivals_turns(self, beliefs: _Beliefs, hopeful: BallSearch, index: Array, length: float) -> list[Turns]:
        """The cells around the rival that promise more than all the single moves from the leader together."""
        assert self._rival is not None
        gains = index[self._features_at, self._leader] - index.min(axis=1)
        lead = np.subtract(*hopeful.losses(np.array([self._leader, self._rival]))) - gains.sum()
        if lead <= 0:
            return []
        ranking, (changes, _) = self._rank(beliefs, hopeful, self._rival), hopeful.changes(self._rival)
        wanted = ranking.wanted * (changes <= lead)
        return [timetable(changes, ranking.cells, wanted, self._rival, min(wanted.sum(axis=1).min(), length))]

    def _hopeful(self, beliefs: _Beliefs) -> BallSearch:
        """Every cell at the lower limit of its noise and of its cost. Short grids repeat their last cell."""
        grids, spread = self._grids, beliefs.spread
        real = self._features_at[:, None], np.minimum(np.arange(grids.width), grids.last[:, None])
        lower = (beliefs.scatter / (1 + spread * (1 + spread)))[real]
        # A new cell's own limit is near zero, and would draw the rival to wherever a cell has just split.
        lower[:, :-1] = np.maximum(lower[:, :-1], lower[:, 1:])
        matrix, _ = self._pooled.steadied(beliefs.matrix, lower[:, -1])
        costs = self._rates * grids.low[real]
        return BallSearch(matrix, beliefs.linear, self.radius, np.maximum(lower, lower[:, -1:]), costs)

    def _predictors(self, beliefs: _Beliefs, playing: Choice) -> Array:
        """A cell's variance lies between its neighbours', so they steady it. A new one takes the larger, to be safe."""
        grids, shared = self._grids, beliefs.matrix.diagonal()[:, None]
        logs, errors = np.log(shared + beliefs.scatter + TINY), 2 / np.maximum(grids.pulls, TINY)
        doubt = ((logs[:, 2:] - logs[:, :-2]) ** 2 + errors[:, 2:] + errors[:, :-2]) / 4
        logs[:, 1:-1] += (
            errors[:, 1:-1] / (errors[:, 1:-1] + doubt) * ((logs[:, 2:] + logs[:, :-2]) / 2 - logs[:, 1:-1])
        )
        steady = np.exp(logs) - shared
        variances = np.hstack([steady, np.maximum(steady, before(steady))])[self._features_at, playing]
        variances = np.maximum(variances, beliefs.upper.min(axis=1) - 0.9 * beliefs.margin)
        return solve_on_ball(with_diagonals(beliefs.matrix, variances), beliefs.linear, self.radius).nu

    def _absorb(self, rounds: Array, sums: Array) -> None:
        self._pooled.add(rounds, sums, self._grids.payments(self._playing) == 1)
        places = self._grids.add(self._playing, rounds, sums, self._slope())
        self._leader = places[self._features_at, self._leader]
        if self._rival is not None:
            self._rival = places[self._features_at, self._rival]
