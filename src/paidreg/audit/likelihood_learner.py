"""The policy of least payment regret on the two-arm pair. It is told epsilon, but not its sign."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from paidreg import theory
from paidreg.learners.base import LinearLearner
from paidreg.support import checks
from paidreg.support.checks import Array
from paidreg.theory.bayes import two_arm_gaps


def log_odds(seen: ArrayLike, squares: ArrayLike, epsilon: float) -> Any:
    """ln of the likelihood of variance 1 + epsilon over that of 1 - epsilon, from a count and a sum of y^2."""
    return np.multiply(squares, epsilon / (1 - epsilon**2)) - np.multiply(seen, math.atanh(epsilon))


def pays(seen: ArrayLike, squares: ArrayLike, epsilon: float) -> Any:
    """Whether paying 1/2 has the lower posterior regret."""
    wrongly_paying, wrongly_saving = two_arm_gaps(epsilon)
    return log_odds(seen, squares, epsilon) > math.log(wrongly_paying / wrongly_saving)


class LikelihoodRatio(LinearLearner):
    """Pays 0 or 1/2 by a likelihood-ratio test, and predicts with the least posterior loss.

    ``epsilon`` defaults to the paper's 1 / (2 sqrt T).

    >>> learner = LikelihoodRatio(horizon=4)
    >>> learner.pay(), learner.predict([1.0])
    (0.0, 0.5)
    >>> learner.update([1.0], 3.0)
    >>> learner.pay()
    0.5
    """

    def __init__(self, horizon: int, epsilon: float | None = None) -> None:
        epsilon = theory.hard_epsilon(horizon) if epsilon is None else checks.number("epsilon", epsilon)
        if not 0 < epsilon < 1:
            raise ValueError(f"epsilon must lie strictly between 0 and 1, not {epsilon!r}")
        super().__init__(dim=1, horizon=horizon, price=1.0, radius=1.0, subgaussian=math.sqrt(1 + epsilon))
        self.epsilon = epsilon
        self._squares = 0.0

    def _decide(self) -> tuple[int, Array]:
        if pays(self.rounds, self._squares, self.epsilon):
            return 1, np.ones(1)
        chance_high = special.expit(log_odds(self.rounds, self._squares, self.epsilon))
        variance = 1 + self.epsilon * (2 * chance_high - 1)
        return 0, np.array([variance / (variance + 1)])

    def _payment(self, index: int) -> float:
        return index / 2

    def _learn(self, index: int, x_hat: Array, y: float) -> None:
        self._squares += y * y
