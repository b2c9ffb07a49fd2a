"""Learners that plan blocks of rounds, and learn from each block's sums."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paidreg.learners.base import LARGEST_SAMPLE, LinearLearner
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
        count, dim = self._awaited("observe").predictors.shape
        if not all(hasattr(blocks, name) for name in Blocks._fields):
            raise ValueError(
                "observe() takes each block's sums, as blocks.rounds, blocks.xx, blocks.xy and blocks.yy. "
                "To hand over rows, call observe_rows(payments, x_hat, y)"
            )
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

    def observe_rows(self, payments: ArrayLike, x_hat: ArrayLike, y: ArrayLike) -> None:
        """In place of ``observe``: learn from rows in any order, each with the payment that it was bought at."""
        offered = self._awaited("observe_rows").payments
        self.observe(Blocks.of(*self._sums_by_payment(offered, payments, x_hat, y)))

    def _sums_by_payment(
        self, offered: Array, payments: ArrayLike, x_hat: ArrayLike, y: ArrayLike
    ) -> tuple[Array, Array]:
        """For each offered payment, the number of its rows and their sum of z z'."""
        targets = checks.finite_array("y", y)
        if targets.ndim != 1:
            raise ValueError(f"y must hold one number for each row, but has the shape {targets.shape}")
        paid, features = checks.finite_array("payments", payments), checks.finite_array("x_hat", x_hat)
        for name, given, each in (("payments", paid, offered.shape[1:]), ("x_hat", features, (self.dim,))):
            if given.shape != (len(targets), *each):
                raise ValueError(f"{name} must have the shape {(len(targets), *each)}, to match y, not {given.shape}")
        samples = np.column_stack([features, targets])
        if np.abs(samples).max(initial=0) > LARGEST_SAMPLE:
            raise ValueError(f"x_hat and y must stay within {LARGEST_SAMPLE:g} of zero")
        places, sums = self._places_of(paid, offered), np.zeros((len(offered), self.dim + 1, self.dim + 1))
        for place in np.unique(places):
            sums[place] = samples[places == place].T @ samples[places == place]
        return np.bincount(places, minlength=len(offered)).astype(float), sums

    def _places_of(self, paid: Array, offered: Array) -> NDArray[np.intp]:
        distinct, kinds = np.unique(paid, axis=0, return_inverse=True)
        places = np.empty(len(distinct), dtype=np.intp)
        for kind, payment in enumerate(distinct):
            apart = np.abs(offered - payment).reshape(len(offered), -1).max(axis=1)
            places[kind] = apart.argmin()
            if apart.min() > 1e-6:  # a payment may have been stored with fewer digits
                raise ValueError(f"payments holds {payment}, which plan() did not ask for")
        return places[kinds.ravel()]

    def _awaited(self, call: str) -> BlockPlan:
        self._refuse_if_live(call)
        if self._pending is None:
            raise RuntimeError(f"{call}() was called before plan()")
        return self._pending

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
