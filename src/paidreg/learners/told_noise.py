"""A learner's own copy of the noise that it is told: plain arrays, so that it pickles even if it was given a lambda."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from paidreg.learners.schedules import Setting
from paidreg.problem.curves import heights
from paidreg.problem.noise import CurveNoise, Noise
from paidreg.support import limits
from paidreg.support.checks import Array

FIRST_KNOTS = 257
MOST_KNOTS = 2**15
MOST_CORNERS = 32


@dataclass(frozen=True)
class ToldNoise:
    """The noise is smooth from each of ``starts`` to the next, and a straight line where it is not ``curved``."""

    starts: Array
    curved: NDArray[np.bool_]
    highest: float  # no higher payment can be the best

    def __call__(self, payments: Array) -> Array:
        raise NotImplementedError

    def piece_of(self, payments: Array) -> NDArray[np.intp]:
        return np.searchsorted(self.starts, payments, side="right") - 1


@dataclass(frozen=True)
class Curves(ToldNoise):
    """A named profile, exactly."""

    coefficients: Array
    matrices: Array

    def __call__(self, payments: Array) -> Array:
        weights = np.maximum(heights(self.coefficients[self.piece_of(payments)], payments[:, None]), 0.0)
        return np.einsum("kj,jab->kab", weights, self.matrices)


@dataclass(frozen=True)
class Table(ToldNoise):
    """Any function, as straight lines between knots that crowd where it bends or jumps."""

    knots: Array
    values: Array

    def __call__(self, payments: Array) -> Array:
        left = np.searchsorted(self.knots, payments, side="right") - 1
        right = np.minimum(left + 1, len(self.knots) - 1)
        share = (payments - self.knots[left]) / np.where(right > left, self.knots[right] - self.knots[left], 1.0)
        return self.values[left] + share[:, None, None] * (self.values[right] - self.values[left])


def copy_of(noise: Noise, setting: Setting) -> ToldNoise:
    # Taking all the noise away gains a predictor in the ball no more than this payment costs.
    highest = min(setting.radius**2 * max(float(np.linalg.eigvalsh(noise(0.0))[-1]), 0.0) / setting.price, 1.0)
    if isinstance(noise, CurveNoise):
        curved = np.array([noise.is_curved(piece) for piece in range(len(noise.starts))])
        return Curves(np.array(noise.starts, dtype=float), curved, highest, noise.coefficients, noise.matrices)
    knots, values = _tabulate(noise, highest, setting)
    # The loss can have a corner that points down only where the noise stops falling, so the sharpest of those are kept.
    turns = np.diff(np.diff(np.trace(values, axis1=1, axis2=2)) / np.diff(knots))
    sharpest = np.argsort(-turns, kind="stable")[:MOST_CORNERS]
    starts = np.union1d([0.0], knots[1 + sharpest[turns[sharpest] > 0]])
    return Table(starts, np.ones(len(starts), dtype=bool), highest, knots, values)


def _tabulate(noise: Noise, highest: float, setting: Setting) -> tuple[Array, Array]:
    """Halve every cell whose middle a straight line misses by more than 0.1 / sqrt(T) of the noise there."""
    most = min(MOST_KNOTS, limits.MAX_GRID_BYTES // (32 * setting.dim**2))
    tolerance, least = max(0.1 / math.sqrt(setting.horizon), 1e-8), setting.price * highest / setting.radius**2
    knots = np.unique(np.linspace(0, highest, min(FIRST_KNOTS, most // 4)))
    values, cells = noise(knots), np.arange(len(knots) - 1)
    while len(cells):
        if len(knots) + len(cells) > most:
            message = f"the noise bends or jumps too often to be tabulated at {most} payments, so its table is coarser"
            warnings.warn(f"{message} than this horizon needs", limits.LimitWarning, stacklevel=4)
            break
        middles = (knots[cells] + knots[cells + 1]) / 2
        found = noise(middles)
        sizes = np.sqrt(np.abs(found.diagonal(axis1=1, axis2=2)) + least)
        miss = np.abs(found - (values[cells] + values[cells + 1]) / 2)
        missed = (miss > tolerance * sizes[:, :, None] * sizes[:, None, :]).any(axis=(1, 2))
        missed &= middles - knots[cells] > 2.0**-50 * highest
        knots, values = np.insert(knots, cells + 1, middles), np.insert(values, cells + 1, found, axis=0)
        cells = ((cells + np.arange(len(cells)))[missed, None] + np.arange(2)).ravel()
    return knots, values
