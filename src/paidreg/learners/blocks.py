"""Learners that plan blocks of rounds, and learn from each block's sums."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from paidreg.learners.base import LinearLearner
from paidreg.support import checks
from paidreg.support.checks import Array


class BlockPlan(NamedTuple):
    """m blocks, to be played in this order."""

    payments: Array  # (m,), or (m, dim) where each feature has its own
    predictors: Array  # (m, dim)
    rounds: Array  # (m,), whole numbers


class Blocks(NamedTuple):
    """Sums over each block of a plan."""

    rounds: Array  # (m,)
    xx: Array  # (m, dim, dim)
    xy: Array  # (m, dim)
    yy: Array  # (m,)

    @classmethod
    def of(cls, rounds: Array, sums: Array) -> "Blocks":
        """From the sums of z z' for z = (x_hat, y)."""
        return cls(rounds, sums[:, :-1, :-1], sums[:, -1, :-1], sums[:, -1, -1])


class BlockLearner(LinearLearner):
    """Takes ``plan()`` and ``observe(blocks)`` in turn, or plays its own plans through pay, predict and update."""

    def __init__(self, dim: int, horizon: int, price: float, radius: float, subgaussian: float) -> None:
        super().__init__(dim, horizon, price, radius, subgaussian)
        self._pending: BlockPlan | None = None
        self._live_sums: Array | None = None  # of the pending plan, if it is being played round by round
        self._live_block, self._live_rounds = 0, 0

    def plan(self) -> BlockPlan:
        """The next blocks' payments, predictors and lengths. It is the same until ``observe`` is called."""
        self._refuse_if_live("plan")
        return BlockPlan(*(part.copy() for part in self._current_plan()))

    def observe(self, blocks: Blocks) -> None:
        """Learn from the sums over each planned block."""
        self._refuse_if_live("observe")
        if self._pending is None:
            raise RuntimeError("observe() was called before plan()")
        count, dim = self._pending.predictors.shape
        rounds, sums = np.empty(count), np.empty((count, dim + 1, dim + 1))
        for name, place in zip(Blocks._fields, Blocks.of(rounds, sums), strict=True):
            given = checks.finite_array(f"blocks.{name}", getattr(blocks, name))
            if given.shape != place.shape:
                raise ValueError(f"blocks.{name} must have shape {place.shape}, as planned, not {given.shape}")
            place[...] = given
        if (rounds < 0).any() or (rounds % 1).any():
            raise ValueError("blocks.rounds must be whole numbers, and not negative")
        sums[:, :-1, -1] = sums[:, -1, :-1]
        self._absorb(rounds, sums)
        self.rounds += int(rounds.sum())
        self._pending = None

    @abstractmethod
    def _next_plan(self) -> BlockPlan:
        """Every block has a round at least."""

    @abstractmethod
    def _absorb(self, rounds: Array, sums: Array) -> None:
        """``sums[block]`` is the sum of z z' for z = (x_hat, y)."""

    def _current_plan(self) -> BlockPlan:
        if self._pending is None:
            self._pending = self._next_plan()
        return self._pending

    def _refuse_if_live(self, call: str) -> None:
        if self._decision is not None or self._live_sums is not None:
            raise RuntimeError(f"{call}() was called in the middle of a plan that pay() and update() are playing")

    def _decide(self) -> tuple[int, Array]:
        return self._live_block, self._current_plan().predictors[self._live_block]

    def _payment(self, index: int) -> float:
        return float(self._current_plan().payments[index])

    def _learn(self, index: int, x_hat: Array, y: float) -> None:
        rounds, sample = self._current_plan().rounds, np.append(x_hat, y)
        if self._live_sums is None:
            self._live_sums = np.zeros((len(rounds), len(sample), len(sample)))
        self._live_sums[index] += np.outer(sample, sample)
        self._live_rounds += 1
        if self._live_rounds == rounds[index]:
            self._live_block, self._live_rounds = index + 1, 0
        if self._live_block == len(rounds):
            self._absorb(rounds, self._live_sums)
            self._pending, self._live_sums, self._live_block = None, None, 0
