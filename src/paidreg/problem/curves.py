"""Scalar functions of the payment, made of convex pieces with exact coefficients."""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from paidreg.support.checks import Array, as_written

ZERO, ONE = Fraction(0), Fraction(1)


class Piece(NamedTuple):
    """``level + slope c + bend / (c + pole)^power``, from ``start`` up to the next piece.

    A piece has a slope or a bend, never both. With bend >= 0, pole > 0 and power 1 or 2 it is convex,
    which the search for Algorithm 1's payment relies on.
    """

    start: Fraction
    level: Fraction
    slope: Fraction = ZERO
    bend: Fraction = ZERO
    pole: Fraction = ONE
    power: int = 1

    def at(self, payment: Fraction) -> Fraction:
        straight = self.level + self.slope * payment if self.slope else self.level
        return straight + self.bend / (payment + self.pole) ** self.power if self.bend else straight


Curve = tuple[Piece, ...]


def piece_at(curve: Curve, payment: Fraction) -> Piece:
    return curve[bisect_right(curve, payment, key=lambda piece: piece.start) - 1]


def line_through(start: Fraction, value: Fraction, end: Fraction, end_value: Fraction) -> Piece:
    slope = (end_value - value) / (end - start)
    return Piece(start, value - slope * start, slope)


def step(threshold: float, before: float, after: float) -> Curve:
    return Piece(ZERO, as_written(before)), Piece(as_written(threshold), as_written(after))


def averaged(extra_samples: float) -> Curve:
    """1 / (1 + extra_samples c): the variance of a mean of repeated measurements."""
    share = 1 / as_written(extra_samples)
    return (Piece(ZERO, ZERO, bend=share, pole=share),)


def interpolated(payments: Sequence[float], values: Sequence[float]) -> Curve:
    """Straight lines between points whose payments rise from 0 to 1."""
    points = [(as_written(payment), as_written(value)) for payment, value in zip(payments, values, strict=True)]
    return tuple(line_through(*left, *right) for left, right in pairwise(points))


def heights(coefficients: Array, payment: Array) -> Array:
    """Evaluate pieces given as floats, with (level, slope, bend, pole, power) along the last axis."""
    level, slope, bend, pole, power = _last_axis_first(coefficients)
    return level + slope * payment + bend / (payment + pole) ** power


def secant_slopes(coefficients: Array, payment: Array, other: Array) -> Array:
    """(f(payment) - f(other)) / (payment - other) without the subtractions; the derivative where they meet."""
    _, slope, bend, pole, power = _last_axis_first(coefficients)
    product = (payment + pole) * (other + pole)
    return slope - bend / product * np.where(power == 2, (payment + other + 2 * pole) / product, 1.0)


def _last_axis_first(array: Array) -> Array:
    return array.transpose(-1, *range(array.ndim - 1))  # np.moveaxis takes longer than the arithmetic
