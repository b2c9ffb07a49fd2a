"""The leap engine: an approximation that holds each decision for a fraction of the rounds so far.

A block's sums are drawn from their exact law, so the only error is that the learner decides less often.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np

from paidreg.engines import packing
from paidreg.engines.kernels.arms import leap_arms
from paidreg.engines.kernels.known import leap_grid
from paidreg.engines.runs import QUANTITIES, Progress, Run, checkpoints, generator, setting_of
from paidreg.learners.card import Card
from paidreg.learners.cards.arms import ArmsCard
from paidreg.problem.instance import Instance
from paidreg.support.checks import Array


class Epochs(NamedTuple):
    starts: Array
    lengths: Array
    closing: list[int]  # the epoch that ends at each checkpoint


@lru_cache(maxsize=8)
def epochs(horizon: int, fraction: float) -> Epochs:
    """Counted in Python's integers, so that the lengths add up to the horizon at any size."""
    starts: list[int] = []
    lengths, closing, seen = [], [], 0
    for mark in checkpoints(horizon):
        while seen < mark:
            starts.append(seen)
            lengths.append(min(int(fraction * seen) or 1, mark - seen))
            seen += lengths[-1]
        closing.append(len(starts) - 1)
    return Epochs(np.array(starts, dtype=float), np.array(lengths, dtype=float), closing)


def run_leap(
    runs: Sequence[Run], learner: Card, horizon: int, study_seed: int, progress: Progress, fraction: float
) -> Array:
    starts, lengths, closing = epochs(horizon, fraction)
    schedule_of = learner.schedule(starts)
    starter = cache(lambda instance: _starter(instance, learner, horizon, fraction))
    totals = np.empty((len(runs), len(closing), len(QUANTITIES)))
    for number, (instance, seed) in enumerate(runs):
        start, arms = starter(instance)
        player, constants = start(generator(study_seed, seed)), schedule_of(setting_of(instance, horizon))
        added = np.zeros((len(starts), len(QUANTITIES)))
        # Short calls keep Ctrl-C and the progress bar alive.
        size = max(2**18 // (arms * instance.dim**3), 1)
        for part in (slice(first, first + size) for first in range(0, len(starts), size)):
            player(starts[part], lengths[part], constants[part], added[part])
            progress(len(starts[part]) / len(starts))
        totals[number] = np.add.reduceat(added, [0, *(last + 1 for last in closing[:-1])]).cumsum(axis=0)
    return totals


def _starter(
    instance: Instance, learner: Card, horizon: int, fraction: float
) -> tuple[Callable[[np.random.Generator], Callable[..., None]], int]:
    """A function that gives a kernel with fresh state, and the number of blocks in an epoch."""
    dim, features = instance.dim, packing.features_of(instance)
    joint = np.zeros((4, dim + 1, dim + 1))
    if not isinstance(learner, ArmsCard):
        told = (packing.grid_of(instance, horizon), packing.truth_of(instance), features)
        return lambda rng: partial(leap_grid, *told, packing.new_search(dim), packing.new_priced(dim), joint, rng), 1
    menu = packing.menu_of(instance, learner.payments(setting_of(instance, horizon)))
    count, fixed = (
        len(menu.payment),
        (menu, features, instance.price, instance.radius, learner.cyclic),
    )
    room = (packing.scratch(dim), joint)
    return lambda rng: partial(leap_arms, *fixed, packing.new_arms(count, dim), fraction, *room, rng), count
