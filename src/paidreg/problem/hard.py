"""The parts of the paper's hard instances. They are alike in every direction, so a few numbers describe them.

Their matrices are built on first use. A bracket reads only the numbers, and so works in any dimension.
"""

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from paidreg.problem import curves
from paidreg.problem.curves import ONE, ZERO, Curve, Piece
from paidreg.problem.noise import CurveNoise, Noise, noise_factor
from paidreg.problem.populations import Gaussian
from paidreg.support import limits
from paidreg.support.checks import Array

MAX_BRACKET_DIMENSION = 10**12
SWITCH = curves.step(0.5, 1, 0)


class Switch(NamedTuple):
    """The noise of ``two_arm``, in units of scale^2. ``price`` is in units of (signal scale)^2."""

    price: Fraction = ONE

    @property
    def curve(self) -> Curve:
        return SWITCH


class Dip(NamedTuple):
    """The noise of ``k_profile``, in the same units."""

    cells: int
    cell: int
    price: Fraction

    @property
    def span(self) -> Fraction:
        """The payment at which the noise is gone, or 1."""
        return min(ONE, 1 / (2 * self.price))

    @property
    def corners(self) -> list[Fraction]:
        """The payments at which the dip begins, is deepest, and ends."""
        span = self.span
        return [span * Fraction(4 * self.cells + 2 * self.cell - halves, 8 * self.cells) for halves in (2, 1, 0)]

    @property
    def curve(self) -> Curve:
        flat = Piece(ZERO, -ONE, bend=1 / self.price, pole=1 / (2 * self.price))
        left, middle, right = self.corners
        return (
            flat,
            curves.line_through(left, flat.at(left), middle, flat.at(right)),
            Piece(middle, flat.at(right)),
            flat._replace(start=right),
            *([Piece(self.span, ZERO)] if self.span < 1 else []),
        )


def check_matrices_fit(dim: int) -> int:
    if dim > limits.MAX_DIMENSION:
        raise ValueError(
            f"dim must be at most {limits.MAX_DIMENSION}, not {dim}: only a bracket works in more dimensions"
        )
    return dim


class HardFeatures(Gaussian):
    """Independent features of variance ``tilt * scale^2``, which share a theta of length ``signal`` equally."""

    def __init__(self, tilt: Fraction, dim: int, signal: float, scale: float) -> None:
        self.tilt, self.dim, self.signal, self.scale = tilt, dim, signal, scale
        self._exact_variance = tilt * Fraction(scale**2)
        self.subgaussian = math.sqrt(self._exact_variance)

    @cached_property
    def theta(self) -> Array:  # type: ignore[override]
        return np.full(check_matrices_fit(self.dim), self.signal / math.sqrt(self.dim))

    @cached_property
    def mean(self) -> Array:  # type: ignore[override]
        return np.zeros(check_matrices_fit(self.dim))

    @cached_property
    def covariance(self) -> Array:  # type: ignore[override]
        return np.eye(check_matrices_fit(self.dim)) * float(self._exact_variance)

    @cached_property
    def second_moment(self) -> Array:  # type: ignore[override]
        return self.covariance

    @cached_property
    def shift(self) -> Array:  # type: ignore[override]
        return self.mean

    @cached_property
    def factor(self) -> Array:  # type: ignore[override]
        return noise_factor(self.covariance)


class HardNoise(CurveNoise):
    """Independent noise on every feature, whose variance is ``scale^2`` times the shape's curve."""

    def __init__(self, shape: Switch | Dip, dim: int, scale: float) -> None:
        Noise.__init__(self, dim, "gaussian")
        self.shape, self.scale = shape, scale
        self._set_curves([shape.curve])

    @cached_property
    def matrices(self) -> Array:  # type: ignore[override]
        return np.eye(check_matrices_fit(self.dim))[None] * self.scale**2
