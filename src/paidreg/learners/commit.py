"""Controls that explore and then commit, so that their regret has a known rate that is too slow."""

import math
from typing import Any

import numpy as np

from paidreg.learners.blocks import BlockLearner, BlockPlan
from paidreg.problem.ball import minimize_on_ball
from paidreg.support.checks import Array

# A block has this many times the rounds that its predictor was fitted on.
GROWTH = 3


class ExploreThenCommit(BlockLearner):
    """Tries each of a few payments ``trials`` times, then stays with the one that looked best."""

    def __init__(self, payments: Array, trials: int, **setting: Any) -> None:
        super().__init__(**setting)
        self._payments, self._trials, self._pulls = payments, trials, 0.0
        self._sums = np.zeros((len(payments), self.dim + 1, self.dim + 1))

    def _next_plan(self) -> BlockPlan:
        outer, cross, squares = self._sums[:, :-1, :-1], self._sums[:, -1, :-1], self._sums[:, -1, -1]
        predictors, value, _ = minimize_on_ball(outer, cross, self.radius)
        if self._pulls >= self._trials:
            best = [np.argmin((squares + value) / self._pulls + self.price * self._payments)]
            self._payments, self._sums, predictors = self._payments[best], self._sums[best], predictors[best]
        rounds = max(GROWTH * self._pulls, 1.0)
        if self._pulls < self._trials:
            rounds = min(rounds, self._trials - self._pulls)
        return BlockPlan(self._payments, predictors, np.full(len(predictors), rounds))

    def _absorb(self, rounds: Array, sums: Array) -> None:
        self._pulls += float(rounds[0])
        self._sums += sums


def grid_size(horizon: int) -> int:
    return math.isqrt(math.isqrt(horizon))


def commit_on_grid(**setting: Any) -> ExploreThenCommit:
    """T^(1/4) payments, 16 sqrt(T) rounds each. The trials, the grid and a wrong choice each cost T^(3/4).

    With trials this long their cost leads from the start, so that the measured slope is the true rate.
    """
    count = grid_size(setting["horizon"])
    return ExploreThenCommit(np.arange(1, count + 1) / count, 16 * math.isqrt(setting["horizon"]), **setting)


def commit_on_pair(**setting: Any) -> ExploreThenCommit:
    """The two payments that can win on ``two_arm``, 4 T^(2/3) rounds each, which is what it loses."""
    return ExploreThenCommit(np.array([0.0, 0.5]), round(4 * math.cbrt(setting["horizon"]) ** 2), **setting)
