"""What both learners share: a price for each feature, and the moments that no payment changes."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paidreg.learners.blocks import BlockLearner
from paidreg.problem.payment_search import Choice
from paidreg.problem.per_feature.moves import BallSearch
from paidreg.support import checks, limits
from paidreg.support.checks import Array

DROWNED = 8.0  # a feature counts for less in a block where its mean square is this many times its least
SEARCH_EVERY = 4.0  # the search from several starts is repeated when the rounds have grown by this factor
COMBINATIONS = 64  # that it tries outright


class PerFeatureLearner(BlockLearner):
    """``price`` is one number or one for each feature, and ``pay()`` returns a vector."""

    def __init__(self, dim: int, horizon: int, price: ArrayLike, radius: float, subgaussian: float) -> None:
        self.prices = checks.one_or_each("price", price, checks.whole("dim", dim, 1, limits.MAX_DIMENSION))
        checks.positive("price", float(self.prices.min()))
        super().__init__(dim, horizon, float(self.prices.mean()), radius, subgaussian)
        self._features_at = np.arange(self.dim)
        self._pooled, self._next_search = PooledMoments(self.dim), 0.0

    def _payment(self, index: int) -> Any:
        return self._current_plan().payments[index].copy()

    def _search_is_due(self, search: BallSearch, choice: Choice) -> bool:
        """Single moves find the best vector unless correlations or the ball tie the features together."""
        pooled = self._pooled
        if pooled.rounds < self._next_search:
            return False
        self._next_search = SEARCH_EVERY * pooled.rounds
        return pooled.shows_correlation() or search.moves(choice).multiplier > 0


class PooledMoments:
    """E[z z'] for z = (x_hat, y), from all rounds. Off the diagonal it is the same at every payment.

    Blocks in which noise drowns a feature get less weight in that feature's entries.
    """

    def __init__(self, dim: int) -> None:
        self._sums, self._weights = np.zeros((2, dim + 1, dim + 1))
        self._clearest_squares, self._clearest_rounds = np.zeros((2, dim))

    @property
    def rounds(self) -> float:
        return float(self._weights[-1, -1])

    @property
    def moments(self) -> Array:
        return self._sums / np.maximum(self._weights, 1e-200)

    @property
    def scales(self) -> Array:
        """Each feature's mean square under its least noise."""
        squares = self._clearest_squares / np.maximum(self._clearest_rounds, 1.0)
        return np.where(squares > 1e-60, squares, squares.max() if squares.max() > 1e-60 else 1.0)

    @property
    def neglected(self) -> NDArray[np.bool_]:
        """The features of which too little is seen to tell whether they are worth paying for."""
        return self._weights[-1, :-1] < math.sqrt(self.rounds)

    def shows_correlation(self) -> bool:
        squares, weights = self.scales, self._weights[:-1, :-1]
        scores = np.triu(self.moments[:-1, :-1] ** 2 * weights / np.outer(squares, squares), 1)
        return bool(scores.max() > 16 + 8 * math.log(len(squares)))  # four standard errors, and more for more pairs

    def add(self, rounds: Array, sums: Array, clearest: NDArray[np.bool_], noise: Array | None = None) -> None:
        """``clearest[block, feature]`` marks the least noise. Known ``noise[block, feature]`` is taken off."""
        squares, counts = np.diagonal(sums, axis1=1, axis2=2)[:, :-1], rounds[:, None]
        self._clearest_squares += (squares * clearest).sum(axis=0)
        self._clearest_rounds += rounds @ clearest
        allowed, weights = DROWNED * self.scales * counts, np.ones(sums.shape[:2])
        np.divide(allowed, squares, out=weights[:, :-1], where=squares > allowed)
        self._sums += np.einsum("ma,mb,mab->ab", weights, weights, sums)
        self._weights += (weights * counts).T @ weights
        if noise is not None:
            self._sums[:-1, :-1] -= np.diag(rounds @ (weights[:, :-1] ** 2 * noise))

    def steadied(self, matrix: Array, least_variances: Array) -> tuple[Array, Array]:
        """``matrix``, raised just enough to be positive definite under the least noise, and the margin.

        The margin, one for each feature, is what can come off the diagonal before the sum is singular.
        """
        scales = self.scales
        units = np.sqrt(np.outer(scales, scales))
        values, vectors = np.linalg.eigh((matrix + np.diag(least_variances)) / units)
        raised = np.maximum(values, 0.5 / math.sqrt(self.rounds))
        return matrix + (vectors * (raised - values)) @ vectors.T * units, raised[0] * scales
