"""Algorithm 2's arms on ``k_profile``, pooled: there may be 10^20 of them, but only thousands of groups."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from paidreg.brackets.reduced import Reduced
from paidreg.problem.hard import Dip
from paidreg.support.checks import Array

GROWTH = 1.004  # of the distance from the best payment, from one group to the next


class Groups(NamedTuple):
    """How many arms each group has, and their least and greatest gap. The best arm's gap is known exactly."""

    size: Array
    least: Array
    most: Array


def pooled_arms(problem: Reduced, grid: int, reached: int) -> Groups:
    """The payments k / grid for k from 1 to ``reached``."""
    dip = problem.shape
    assert isinstance(dip, Dip)
    left, middle, right = (corner * grid for corner in dip.corners)
    step, depth = float(dip.price / grid), float(problem.gap(Fraction(0)))  # what one more arm costs; the flat gap
    noisy, clean = (1 + float(problem.noise(corner / grid)) for corner in (left, right))

    def before(arms_away: Array) -> Array:
        saved = arms_away * step
        extra_noise = 2 * noisy * clean * saved
        return extra_noise / ((clean + extra_noise) * clean) - saved

    after, past = math.ceil(middle), math.floor(dip.span * grid) + 1
    nearest = min(after - 1, reached)
    slopes = [
        (nearest - math.floor(left), middle - nearest, before),
        (min(math.ceil(right) - 1, reached) - after + 1, after - middle, lambda arms_away: arms_away * step),
        (reached - past + 1, past - dip.span * grid, lambda arms_away: depth + arms_away * step),
    ]
    parts = [_pooled(count, float(offset), gap) for count, offset, gap in slopes if count > 0]
    if flat := reached - sum(max(count, 0) for count, _, _ in slopes):
        parts.append(np.array([[float(flat)], [depth], [depth]]))
    return Groups(*np.concatenate(parts, axis=1))


def _pooled(count: int, offset: float, gap: Callable[[Array], Array]) -> Array:
    """Arms at the distances offset, offset + 1, ..., along which the gap rises. The first is a group of its own."""
    steps = np.floor(GROWTH ** np.arange(math.log(count) / math.log(GROWTH)))
    cuts = np.unique(np.concatenate([[0.0, 1.0], np.minimum(steps, float(count)), [float(count)]]))
    return np.array([np.diff(cuts), gap(cuts[:-1] + offset), gap(cuts[1:] - 1 + offset)])
