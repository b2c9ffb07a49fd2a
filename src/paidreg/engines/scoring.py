"""The regret of many rounds at once."""

from functools import lru_cache
from typing import Any

import numpy as np

from paidreg.problem.curves import heights, secant_slopes
from paidreg.problem.instance import Instance
from paidreg.problem.landscape import Landscape, Quote
from paidreg.problem.noise import CurveNoise
from paidreg.support.checks import Array


class Scorer:
    """Gives each round's payment regret, prediction regret and payment, as ``Landscape`` defines them."""

    def __init__(self, instance: Instance) -> None:
        self.landscape = instance.landscape
        self._held: tuple[float, Quote] | None = None
        self._diagonal: _DiagonalScorer | None = None
        noise = instance.noise
        if isinstance(noise, CurveNoise) and len(noise.matrices) == 1 and instance.dim > 1:
            self._diagonal = _DiagonalScorer(self.landscape, noise)

    def __call__(self, payments: Array, predictors: Array) -> Array:
        scores = np.empty((len(payments), 3))
        scores[:, 2] = payments
        if (payments == payments[0]).all():
            if self._held is None or self._held[0] != payments[0]:
                self._held = payments[0], self.landscape.quote(np.array(payments[0]))
            quote = self._held[1]
            scores[:, 0], scores[:, 1] = quote.gap, self.landscape.prediction_regret(quote, predictors)
            return scores
        rest = np.ones(len(payments), dtype=bool)
        if self._diagonal is not None:
            scores[:, 0], scores[:, 1], rest = self._diagonal.score(payments, predictors)
        if rest.any():
            distinct, places = np.unique(payments[rest], return_inverse=True)
            quote = Quote(*(field[places] for field in self.landscape.quote(distinct)))
            scores[rest, 0], scores[rest, 1] = quote.gap, self.landscape.prediction_regret(quote, predictors[rest])
        return scores


class RealisedScorer:
    """As ``Scorer``, for predictions that may be any function of the noisy features (the paper's Lemma 1).

    A round's prediction regret is its squared error, less that of the best linear predictor at the same payment on
    the same row. That is unbiased, and its variance vanishes as the two predictors come to agree.
    """

    def __init__(self, instance: Instance) -> None:
        landscape = instance.landscape
        self._shape = (-1, *landscape.payment_shape)
        self._quote = lru_cache(16)(lambda raw: landscape.quote(np.frombuffer(raw).reshape(self._shape).copy()))

    def __call__(self, payments: Array, predictions: Array, x_hat: Array, y: Array) -> Array:
        each = payments.reshape(len(y), -1)
        changed = np.append(True, (each[1:] != each[:-1]).any(axis=1))
        quote, places = self._quote(payments[changed].tobytes()), changed.cumsum() - 1
        linear = np.einsum("ij,ij->i", quote.nu[places], x_hat)
        excess = (predictions - linear) * (predictions + linear - 2 * y)
        return np.column_stack([quote.gap[places], excess, each.mean(axis=1)])


class _DiagonalScorer:
    """For noise h(c) M, one basis makes the features' second moment diagonal at every payment.

    So a round costs O(d^2) where a quote costs an eigendecomposition. It holds while the ball does not bind.
    """

    def __init__(self, landscape: Landscape, noise: CurveNoise) -> None:
        self.landscape, self.noise, self.curve = landscape, noise, noise.coefficients[:, 0]
        # From the least noise, so that every height adds to the diagonal and nothing cancels.
        probes = noise.probe_payments()
        self.least = float(self._heights(noise.piece_of(probes), probes).min())
        root = np.linalg.cholesky(landscape.population.second_moment + self.least * noise.matrices[0])
        inverse = np.linalg.inv(root)
        self.spectrum, turn = np.linalg.eigh(inverse @ noise.matrices[0] @ inverse.T)
        self.into, self.back = root @ turn, turn.T @ inverse
        self.pull = self.back @ landscape.linear
        self.anchors = landscape.anchor_nu @ self.into * self.spectrum

    def _heights(self, piece: Any, payments: Array) -> Array:
        return np.maximum(heights(self.curve[piece], payments), 0.0)

    def score(self, payments: Array, predictors: Array) -> tuple[Array, Array, Array]:
        """Both regrets, and the rounds at which the ball binds, for which they are wrong."""
        landscape, piece = self.landscape, self.noise.piece_of(payments)
        curvature = 1 + np.outer(self._heights(piece, payments) - self.least, self.spectrum)
        best, anchors = self.pull / curvature, landscape.anchors[piece]
        slopes = secant_slopes(self.curve[piece], payments, anchors) * np.einsum("ij,ij->i", best, self.anchors[piece])
        gaps = np.maximum((payments - anchors) * (slopes + landscape.price) + landscape.anchor_gaps[piece], 0.0)
        error, nu = predictors @ self.into - best, best @ self.back
        binds = (np.einsum("ij,ij->i", nu, nu) > landscape.radius**2) | (landscape.anchor_multiplier[piece] != 0)
        return gaps, np.einsum("ij,ij,ij->i", error, error, curvature), binds
