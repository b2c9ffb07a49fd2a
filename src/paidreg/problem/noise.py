"""Noise profiles: the covariance of the feature noise as a function of the payment."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from paidreg.problem.curves import ONE, Curve, heights, piece_at
from paidreg.support import checks
from paidreg.support.checks import Array

LAWS = ("gaussian", "laplace")


def _checked(payments: ArrayLike) -> Array:
    array = np.asarray(payments, dtype=float)
    if not (inside := (array >= 0) & (array <= 1)).all():
        raise ValueError(f"a payment must lie in [0, 1], not {array[~inside].flat[0]}")
    return array


class Noise(ABC):
    """Noise is ``noise_factor(covariance) @ z``, for z with independent unit-variance entries from ``law``."""

    def __init__(self, dim: int, law: str) -> None:
        if law not in LAWS:
            raise ValueError(f"law must be one of {', '.join(LAWS)}, not {law!r}")
        self.dim = dim
        self.law = law

    @abstractmethod
    def __call__(self, payments: ArrayLike) -> Array:
        """The covariance at one payment, or a stack of them for an array of payments."""

    def probe_payments(self) -> Array:
        """Payments that show the profile's shape, for checks on it."""
        return np.linspace(0, 1, 65)

    def is_monotone(self) -> bool:
        covariances = self(self.probe_payments())
        return bool(accumulated_rise(covariances)[-1] <= 1e-9 * np.abs(covariances).max())


class CurveNoise(Noise):
    """A sum of scalar curves, each times a fixed PSD matrix. Its grid never needs to be stored."""

    def __init__(self, terms: Sequence[tuple[Curve, ArrayLike]], dim: int, law: str = "gaussian") -> None:
        super().__init__(dim, law)
        self.matrices = np.array([checks.covariance("noise covariance", matrix, dim) for _, matrix in terms])
        self._set_curves([curve for curve, _ in terms])

    def _set_curves(self, curves: Sequence[Curve]) -> None:
        self.starts = sorted({piece.start for curve in curves for piece in curve})
        self.ends = [*self.starts[1:], ONE]
        self.pieces = [[piece_at(curve, start) for curve in curves] for start in self.starts]
        self.coefficients = np.array([[piece[1:] for piece in row] for row in self.pieces], dtype=float)
        self.curved = any(self.is_curved(piece) for piece in range(len(self.starts)))
        self._breaks = np.array(self.starts, dtype=float)

    def __call__(self, payments: ArrayLike) -> Array:
        payments = _checked(payments)
        return self.on_piece(self.piece_of(payments), payments)

    def is_curved(self, piece: int) -> bool:
        return any(term.bend > 0 for term in self.pieces[piece])

    def piece_of(self, payments: Array) -> Any:
        return np.searchsorted(self._breaks, payments, side="right") - 1

    def on_piece(self, piece: Any, payments: Array) -> Array:
        weights = np.maximum(heights(self.coefficients[piece], payments[..., None]), 0.0)
        return np.einsum("...j,jab->...ab", weights, self.matrices)

    def grid_spans(self, size: int) -> list[tuple[int, int]]:
        """For each piece, the first and last k in 1..size whose payment k/size lies on it."""
        firsts = []
        for start in self.starts:
            first = max(math.ceil(start * size), 1)
            # A threshold typed as the float 5/6 lies just above five sixths, yet the payment 5/6 reaches it.
            firsts.append(first - (first > 1 and size < 2**48 and (first - 1) / size >= float(start)))
        return [(first, following - 1) for first, following in pairwise([*firsts, size + 1])]

    def probe_payments(self) -> Array:
        return np.union1d(super().probe_payments(), self._breaks)


class FunctionNoise(Noise):
    """Any function from a payment to a covariance: a matrix, its diagonal, or a multiple of the identity."""

    def __init__(self, function: Callable[[float], ArrayLike], dim: int, law: str = "gaussian") -> None:
        super().__init__(dim, law)
        if not callable(function):
            raise ValueError(f"noise must be a function from a payment to a covariance, not {function!r}")
        self.function = function

    def __call__(self, payments: ArrayLike) -> Array:
        payments = _checked(payments)
        covariances = np.empty((payments.size, self.dim, self.dim))
        identity = np.eye(self.dim)
        for row, payment in enumerate(payments.ravel().tolist()):
            value = checks.finite_array(f"noise({payment})", self.function(payment))
            if value.shape not in ((), (self.dim,), identity.shape):
                raise ValueError(f"noise({payment}) must have shape {identity.shape}, not {value.shape}")
            covariances[row] = value if value.ndim == 2 else identity * value
        return checks.semidefinite("noise", covariances).reshape(*payments.shape, self.dim, self.dim)


def as_noise(noise: Noise | Callable[[float], ArrayLike], dim: int) -> Noise:
    if not isinstance(noise, Noise):
        return FunctionNoise(noise, dim)
    if noise.dim != dim:
        raise ValueError(f"noise has dimension {noise.dim}, but the features have {dim}")
    return noise


def accumulated_rise(covariances: Array) -> Array:
    """``rise`` such that ``covariances[j] <= covariances[i] + (rise[j] - rise[i]) I`` whenever i <= j.

    It is zero for a monotone profile, and lets one bound serve the profiles that are only Lipschitz.
    """
    steps = np.linalg.eigvalsh(np.diff(covariances, axis=0))[:, -1]
    return np.concatenate([[0.0], np.cumsum(np.maximum(steps, 0.0))])


def noise_factor(covariances: Array) -> Array:
    """Lower Cholesky factors of a stack of PSD matrices. NumPy's refuses the singular ones."""
    factor = np.zeros_like(covariances)
    for column in range(covariances.shape[-1]):
        done = np.einsum("...ik,...k->...i", factor[..., column:, :column], factor[..., column, :column])
        rest = covariances[..., column:, column] - done
        usable = rest[..., :1] > 1e-12 * covariances[..., column, column, None]
        factor[..., column:, column] = np.where(usable, rest / np.sqrt(np.where(usable, rest[..., :1], 1.0)), 0.0)
    return factor
