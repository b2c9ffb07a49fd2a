"""Algorithm 1. Its decision depends only on the sums so far, whose error acts like a small change of its regulariser.

The steps are numbered as in docs/brackets.md.
"""

import math
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

import numpy as np

from paidreg.brackets.bounds import Bracket, Brackets
from paidreg.brackets.reduced import Reduced
from paidreg.learners.schedules import Setting, ridge
from paidreg.problem.hard import Dip
from paidreg.support.checks import Array

NET = 1 / 20  # the mesh of the net on the unit sphere
# About how many stretches of rounds each pass adds. They go where the last pass left the bracket widest.
PASSES = (64, 256, 2048)


class Candidate(NamedTuple):
    """A payment of the grid that the algorithm may choose."""

    noise: Fraction
    gap: Fraction


def known_brackets(problem: Reduced, setting: Setting) -> Brackets:
    choices, variance = candidates(problem, setting.known_grid), float(problem.variance)
    # The first round has no data: it makes the least payment and predicts 0.
    first = np.array([[float(choices[0].gap)], [variance**2 / (variance + float(choices[0].noise))]])
    edges, widths, totals = np.array([1.0, float(setting.horizon)]), np.ones(1), np.zeros((2, 2, 1))
    for count in PASSES if setting.horizon > 1 else ():
        edges = _split(edges, widths, count)
        totals = round_bounds(problem, setting, choices, edges[:-1], edges[1:] - 1) * np.diff(edges)
        widths = np.sum(totals[:, 1] - totals[:, 0], axis=0)
    payment, prediction = (Bracket(*ends).in_units_of(problem.loss_unit) for ends in first + totals.sum(axis=2))
    return Brackets(payment, prediction)


def candidates(problem: Reduced, grid: int) -> list[Candidate]:
    """Step 3: the least payment of the grid, and those next to where the noise drops. The cheapest comes first."""
    if isinstance(problem.shape, Dip):
        middle = problem.shape.corners[1] * grid
        places = {1, max(math.floor(middle), 1), math.ceil(middle)}
    else:
        places = {1, (grid + 1) // 2}
    payments = [Fraction(place, grid) for place in sorted(places)]
    return [Candidate(problem.noise(payment), problem.gap(payment)) for payment in payments]


def sums_error(rounds: Array, dim: int, variance: float, chance: Array) -> Array:
    """Step 1: but for ``chance``, the two means of this many rounds or more are each this close to the truth."""
    share = (np.log(4 / chance) + dim * math.log(1 + 2 / NET)) / rounds
    return 2 * (variance + 1) * (np.sqrt(share) + share) / (1 - 2 * NET)


def ridge_range(problem: Reduced, setting: Setting, first: Array, last: Array) -> tuple[Array, Array]:
    """The least and greatest gamma_t / t for t from ``first`` to ``last``. Both gamma_t / sqrt(t) and t rise."""
    root = np.sqrt(first) * np.sqrt(last) * problem.feature_unit
    return ridge(setting, first) / root, ridge(setting, last) / root


def effective_ridges(least: Array, most: Array, error: Array, variance: float) -> tuple[Array, Array]:
    """Step 2: at every noise, the fit's length is between those of the errorless fits with these two ridges."""
    reach, room = error * (2 * variance + 1), variance - error
    strong = np.divide(variance * most + reach, room, out=np.full(len(room), np.inf), where=room > 0)
    return (variance * least - reach) / (variance + error), strong


def dearer_by(cheap: Candidate, dear: Candidate, pull: Array, variance: float) -> Array:
    """How much higher the errorless objective with the ridge ``pull`` is at the dearer payment, without cancellation.

    For a ridge so negative that there is no such objective it is minus infinity, which rules out nothing.
    """
    noisy, clean = variance + float(cheap.noise), variance + float(dear.noise)
    exists = pull > -variance
    pull = np.where(exists, pull, 0.0)
    lost = -np.expm1(-np.log1p(pull / noisy) - np.log1p(pull / clean))
    saving = float(cheap.noise - dear.noise) * variance**2 / (noisy * clean)
    return np.where(exists, float(dear.gap - cheap.gap) + saving * lost, -np.inf)


def possible(choices: list[Candidate], weak: Array, strong: Array, variance: float) -> Array:
    """Step 4: [candidate, stretch], false where another candidate surely has a lower objective."""
    kept = np.ones((len(choices), len(weak)), dtype=bool)
    for (low, cheap), (high, dear) in combinations(enumerate(choices), 2):
        kept[high] &= dearer_by(cheap, dear, weak, variance) <= 0
        kept[low] &= dearer_by(cheap, dear, strong, variance) >= 0
    return kept


def prediction_range(noise: Array, least: Array, most: Array, error: Array, variance: float) -> tuple[Array, Array]:
    """Step 5: the least and greatest prediction regret of a round at this noise."""
    spread = variance + noise
    near, far = (variance * pull / (spread * (spread + pull)) for pull in (least, most))
    room = spread + least - error
    push = error * (1 + variance / (spread + least))
    sway = np.divide(push, room, out=np.full(room.shape, np.inf), where=room > 0)
    return spread * np.maximum(near - sway, 0) ** 2, spread * np.minimum(far + sway, 1 + variance / spread) ** 2


def round_bounds(problem: Reduced, setting: Setting, choices: list[Candidate], first: Array, last: Array) -> Array:
    """Step 6: [payment or prediction, low or high, stretch] for a round that has seen ``first`` to ``last`` others."""
    variance, chance = float(problem.variance), 1 / (first + 1) ** 2
    error = sums_error(first, setting.dim, variance, chance)
    least, most = ridge_range(problem, setting, first, last)
    weak, strong = effective_ridges(least, most, error, variance)
    kept = possible(choices, weak, strong, variance)
    # On k_profile the candidates are all that can be chosen only while the regulariser outweighs the error.
    listed = (weak > 0) | (not isinstance(problem.shape, Dip))
    noise, gap = np.array(choices, dtype=float).T[:, :, None]
    ranges = (gap, gap), prediction_range(noise, least, most, error, variance)
    bounds = []
    for (low, high), worst in zip(ranges, (problem.worst_payment, problem.worst_prediction), strict=True):
        low = np.where(listed, np.where(kept, low, np.inf).min(axis=0), 0.0)
        high = np.where(listed, np.where(kept, high, 0.0).max(axis=0), worst)
        bounds.append([low * (1 - chance), high + chance * (worst - high)])
    return np.array(bounds)


def _split(edges: Array, widths: Array, count: int) -> Array:
    """Cut each stretch geometrically. Its part of the width falls as 1 / pieces, so the square root shares them out."""
    weights = np.sqrt(np.maximum(widths, 0))
    pieces = 1 + (count * weights / weights.sum()).astype(int)
    within = np.arange(pieces.sum()) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    cuts = np.repeat(edges[:-1], pieces) * np.repeat(edges[1:] / edges[:-1], pieces) ** (
        within / np.repeat(pieces, pieces)
    )
    return np.unique(np.append(np.minimum(np.floor(cuts), edges[-1]), edges[-1]))
