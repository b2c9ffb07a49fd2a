"""The learner of our proposition that unknown noise needs no d in the leading term (docs/proofs.md)."""

from typing import Any

import numpy as np

from paidreg.learners.blocks import BlockLearner, BlockPlan
from paidreg.support.checks import Array
from paidreg.theory import elimination


class PhasedElimination(BlockLearner):
    """Each phase doubles the rounds of every payment that is left, and drops those that are clearly worse."""

    def __init__(self, **setting: Any) -> None:
        super().__init__(**setting)
        self._power = (self.radius * self.subgaussian) ** 2  # bounds E[y^2] if there is no mean or output noise
        count = elimination.grid(self.horizon, self.dim, self.price, self._power)
        self._payments, self._pulls = np.arange(1, count + 1) / count, 0.0
        self._sums = np.zeros((count, self.dim + 1, self.dim + 1))

    def _next_plan(self) -> BlockPlan:
        if not self._pulls:
            rounds = np.full(len(self._payments), float(elimination.first_phase(self.horizon, self.dim)))
            return BlockPlan(self._payments, np.zeros((len(rounds), self.dim)), rounds)
        predictors, errors = least_squares_fits(self._sums, self._pulls)
        losses = errors + self.price * self._payments
        kept = losses <= losses.min() + 2 * elimination.width(self.horizon, self.dim, self._power, self._pulls)
        self._payments, self._sums = self._payments[kept], self._sums[kept]
        return BlockPlan(self._payments, predictors[kept], np.full(kept.sum(), self._pulls))

    def _absorb(self, rounds: Array, sums: Array) -> None:
        if (rounds != self._current_plan().rounds).any():
            raise ValueError("blocks.rounds must be as planned: this learner compares payments on equally many rounds")
        self._pulls += float(rounds[0])
        self._sums += sums


def least_squares_fits(sums: Array, rounds: float) -> tuple[Array, Array]:
    """From sums of z z' for z = (x_hat, y): each predictor, and its residual sum of squares over n - d."""
    outer, cross = sums[:, :-1, :-1], sums[:, :-1, -1:]
    try:
        predictors = np.linalg.solve(outer, cross)
    except np.linalg.LinAlgError:  # Gaussian features never get here
        predictors = np.linalg.pinv(outer, hermitian=True) @ cross
    residual = sums[:, -1, -1] - (predictors * cross).sum(axis=(1, 2))
    return predictors[..., 0], residual / (rounds - outer.shape[1])
