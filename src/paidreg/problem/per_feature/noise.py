"""Noise that is independent between features, so that feature j's variance depends on its own payment alone."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from paidreg.problem.curves import Curve, heights
from paidreg.problem.noise import CurveNoise, Noise
from paidreg.problem.payment_search import separate_variances
from paidreg.support.checks import Array

SCAN = 4097  # payments at which a function of no known form is read
MOST_PAYMENTS = 2**15


class MixedNoise(Noise):
    """A one-dimensional profile for each feature, some of which are functions."""

    def __init__(self, parts: Sequence[Noise]) -> None:
        super().__init__(len(parts), parts[0].law)
        self.parts = parts

    def __call__(self, payments: ArrayLike) -> Array:
        return np.concatenate([part(payments) for part in self.parts], axis=-1) * np.eye(self.dim)

    def probe_payments(self) -> Array:
        return np.unique(np.concatenate([part.probe_payments() for part in self.parts]))


class SeparateNoise:
    """Reads a diagonal noise profile at a different payment for each feature."""

    def __init__(self, noise: Noise) -> None:
        self.noise, self.dim = noise, noise.dim
        self.probed = separate_variances(noise, noise.probe_payments())  # [payment, feature]
        if isinstance(noise, CurveNoise):
            scales = np.diagonal(noise.matrices, axis1=1, axis2=2).T
            # [feature, k]: the few terms that reach each feature, and their weights.
            self._terms = np.argsort(-scales, axis=1, kind="stable")[
                :, : max(np.count_nonzero(scales, axis=1).max(), 1)
            ]
            self._scales = np.take_along_axis(scales, self._terms, axis=1)

    def variances(self, payments: Array) -> Array:
        """From payments of shape (..., dim), variances of the same shape."""
        if isinstance(self.noise, CurveNoise):
            coefficients = self.noise.coefficients[self.noise.piece_of(payments)[..., None], self._terms]
            return (np.maximum(heights(coefficients, payments[..., None]), 0.0) * self._scales).sum(axis=-1)
        distinct, places = np.unique(payments, return_inverse=True)
        return separate_variances(self.noise, distinct)[places.reshape(payments.shape), np.arange(self.dim)]

    def curves_of(self, feature: int) -> tuple[tuple[Curve, float], ...]:
        """The terms of one feature's variance. The profile must be made of curves."""
        assert isinstance(self.noise, CurveNoise)
        terms = zip(self._terms[feature].tolist(), self._scales[feature].tolist(), strict=True)
        found = [(tuple(dict.fromkeys(row[term] for row in self.noise.pieces)), scale) for term, scale in terms]
        return tuple(term for term in found if term[1]) or (found[0],)

    def menu(self, tolerance: float) -> tuple[Array, Array]:
        """Payments that are worth considering, and their variances[feature, payment].

        Where the variance is a straight line, an end is best. So a stretch is halved until it is straight to within
        this share of its variance, which also closes in on jumps.
        """
        payments = self.noise.probe_payments()
        if not isinstance(self.noise, CurveNoise):
            payments = np.union1d(payments, np.linspace(0, 1, SCAN))
        # Without it, a variance that falls smoothly to zero would never look straight.
        least = np.where(self.probed > 0, self.probed, np.inf).min(axis=0)
        variances, open_ends = self._at_common(payments), np.arange(1, len(payments))
        while len(open_ends) and len(payments) < MOST_PAYMENTS:
            middles = (payments[open_ends - 1] + payments[open_ends]) / 2
            left, right, middle = variances[open_ends - 1], variances[open_ends], self._at_common(middles)
            bent = (np.abs(middle - (left + right) / 2) > tolerance * (np.maximum(left, right) + least)).any(axis=1)
            bent &= payments[open_ends] - middles > 2.0**-50
            if isinstance(self.noise, CurveNoise):  # its jumps are at known payments
                bent &= (middle != left).any(axis=1)
            places = open_ends[bent]
            payments = np.insert(payments, places, middles[bent])
            variances = np.insert(variances, places, middle[bent], axis=0)
            open_ends = ((places + np.arange(len(places)))[:, None] + [0, 1]).ravel()
        useful = np.append(True, (variances[1:] < np.minimum.accumulate(variances)[:-1]).any(axis=1))
        return payments[useful], np.ascontiguousarray(variances[useful].T)

    def _at_common(self, payments: Array) -> Array:
        return self.variances(np.repeat(payments[:, None], self.dim, axis=1))


def side_by_side(parts: Sequence[Noise]) -> Noise:
    """One profile from a one-dimensional profile for each feature."""
    laws, dim = {part.law for part in parts}, len(parts)
    if len(laws) > 1:
        raise ValueError("noise: all features' profiles must have the same law, gaussian or laplace")
    curved = [part for part in parts if isinstance(part, CurveNoise)]
    if len(curved) < dim:
        return MixedNoise(parts)
    terms: dict[Curve, Array] = {}
    for feature, part in enumerate(curved):
        for curve, scale in SeparateNoise(part).curves_of(0):
            terms.setdefault(curve, np.zeros(dim))[feature] += scale
    return CurveNoise(list(terms.items()), dim, *laws)
