"""The learner of our proposition that unknown noise needs no d in the leading term (docs/proofs.md)."""

import warnings
from typing import Any

import numpy as np

from paidreg.learners.blocks import BlockLearner, BlockPlan
from paidreg.support import checks, limits
from paidreg.support.checks import Array
from paidreg.theory import elimination


class PhasedElimination(BlockLearner):
    """Each phase doubles the rounds of every payment that is left, and drops those that are clearly worse.

    ``mean_square`` is an upper bound on E[y^2].
    """

    _warned = False

    def __init__(self, mean_square: float | None = None, **setting: Any) -> None:
        super().__init__(**setting)
        self._power = assumed_mean_square(self.radius, self.subgaussian, mean_square)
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
        self._check_mean_square()

    def _check_mean_square(self) -> None:
        """The targets' squares are chi-squares too, so the width also bounds how far chance can raise their mean."""
        rounds = self._pulls * len(self._sums)
        most = self._power + elimination.width(self.horizon, 0, self._power, rounds)
        if not self._warned and self._sums[:, -1, -1].sum() / rounds > most:
            self._warned = True
            message = (
                f"phased elimination takes E[y^2] to be at most {self._power:.3g}, and the targets show that it is "
                "more. So its proof does not apply, and it may drop the best payment: raise its parameter mean_square"
            )
            warnings.warn(message, limits.LimitWarning, stacklevel=2)


def assumed_mean_square(radius: float, subgaussian: float, given: float | None) -> float:
    """The default, (S R)^2, bounds E[y^2] if the features have mean zero and there is no output noise."""
    return (radius * subgaussian) ** 2 if given is None else checks.positive("mean_square", given)


def least_squares_fits(sums: Array, rounds: float) -> tuple[Array, Array]:
    """From sums of z z' for z = (x_hat, y): each predictor, and its residual sum of squares over n - d."""
    outer, cross = sums[:, :-1, :-1], sums[:, :-1, -1:]
    try:
        predictors = np.linalg.solve(outer, cross)
    except np.linalg.LinAlgError:  # Gaussian features never get here
        predictors = np.linalg.pinv(outer, hermitian=True) @ cross
    residual = sums[:, -1, -1] - (predictors * cross).sum(axis=(1, 2))
    return predictors[..., 0], residual / (rounds - outer.shape[1])
