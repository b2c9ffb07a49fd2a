"""A payment for each feature, where the noise at each payment is known."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from paidreg.learners.blocks import BlockPlan
from paidreg.learners.per_feature.base import COMBINATIONS, PerFeatureLearner
from paidreg.problem.noise import as_noise
from paidreg.problem.per_feature.moves import BallSearch
from paidreg.problem.per_feature.noise import SeparateNoise
from paidreg.support.checks import Array

GROWTH = 0.4  # a block, as a share of the rounds so far


class KnownPerFeature(PerFeatureLearner):
    """``known-per-feature``: ours, with no theorem. ``noise(c)`` gives each feature's variance at the payment c.

    Like Algorithm 1 without its regulariser, it takes the known noise off the features' second moment, and pays
    what then looks best. ``noise`` is read once and not kept, so the learner pickles even if it is a lambda.

    >>> learner = KnownPerFeature(lambda c: [1 - c, 2 - c], 2, horizon=1000, price=[0.5, 1], radius=1, subgaussian=1)
    >>> learner.pay().tolist(), learner.predict([0.3, 0.1])
    ([1.0, 1.0], 0.0)
    >>> learner.update([0.3, 0.1], 0.5)
    """

    def __init__(
        self,
        noise: Callable[[float], ArrayLike],
        dim: int,
        horizon: int,
        price: ArrayLike,
        radius: float,
        subgaussian: float,
    ) -> None:
        super().__init__(dim, horizon, price, radius, subgaussian)
        # Payments between those of the menu could save this share of a round's loss.
        tolerance = max(0.02 / math.sqrt(self.horizon), 1e-8)
        self._payments, self._variances = SeparateNoise(as_noise(noise, self.dim)).menu(tolerance)
        self._clearest = self._variances.argmin(axis=1)
        self._choice, self._playing = self._clearest, self._clearest[None]

    def _next_plan(self) -> BlockPlan:
        if not (seen := self._pooled.rounds):
            return BlockPlan(self._payments[self._playing], np.zeros((1, self.dim)), np.array([4.0 * self.dim + 8]))
        moments, least = self._pooled.moments, self._variances[self._features_at, self._clearest]
        clean, _ = self._pooled.steadied(moments[:-1, :-1], least)
        costs = np.outer(self.prices / self.dim, self._payments)
        search = BallSearch(clean, moments[-1, :-1], self.radius, self._variances, costs)
        if self._search_is_due(search, self._choice):
            self._choice = search.ends([self._choice], COMBINATIONS, steps=8)[0]
        else:
            self._choice = search.descend(self._choice, steps=2)
        self._playing, rounds = self._choice[None], [math.ceil(GROWTH * seen)]
        if (neglected := self._pooled.neglected).any():
            self._playing = np.array([np.where(neglected, self._clearest, self._choice), self._choice])
            rounds.insert(0, math.ceil(GROWTH * math.sqrt(seen)))
        return BlockPlan(self._payments[self._playing], search.fits(self._playing).nu, np.array(rounds, dtype=float))

    def _absorb(self, rounds: Array, sums: Array) -> None:
        noise = self._variances[self._features_at, self._playing]
        self._pooled.add(rounds, sums, noise == self._variances[self._features_at, self._clearest], noise)
