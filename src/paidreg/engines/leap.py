"""The leap engine: an approximation that holds each decision for a fraction of the rounds so far.

A block's sums are drawn from their exact law, so the only error is that the learner decides less often.
"""

from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paidreg.engines import packing
from paidreg.engines.kernels.arms import leap_arms
from paidreg.engines.kernels.known import leap_grid
from paidreg.engines.kernels.scalar_leap import draw_standard_blocks, leap_scalar_arms, leap_scalar_grid
from paidreg.engines.runs import QUANTITIES, Progress, Task, checkpoints, generator, setting_of
from paidreg.learners.card import Card
from paidreg.learners.cards.arms import ArmsCard
from paidreg.problem.instance import Instance
from paidreg.support.checks import Array


class Epochs(NamedTuple):
    starts: Array
    lengths: Array
    closing: NDArray[np.intp]  # the epoch that ends at each checkpoint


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
    return Epochs(np.array(starts, dtype=float), np.array(lengths, dtype=float), np.array(closing))


Player = Callable[[int], Array]  # from a seed to what is added from each checkpoint to the next


def run(task: Task) -> Array:
    assert task.leap_fraction is not None
    leaper = _Leaper(task.learner, task.horizon, task.study_seed, task.progress, task.leap_fraction)
    player = cache(leaper.player)
    return np.array([player(instance)(seed) for instance, seed in task.runs]).cumsum(axis=1)


class _Leaper:
    def __init__(self, learner: Card, horizon: int, study_seed: int, progress: Progress, fraction: float) -> None:
        self.learner, self.horizon, self.progress, self.fraction = learner, horizon, progress, fraction
        self.epochs, self.generator = epochs(horizon, fraction), partial(generator, study_seed)
        self.schedule_of = learner.schedule(self.epochs.starts)
        self.draws = lru_cache(maxsize=1)(self._draws)

    def player(self, instance: Instance) -> Player:
        """Price the instance once, for all its seeds."""
        dim, features, setting = instance.dim, packing.features_of(instance), setting_of(instance, self.horizon)
        joint, constants = np.zeros((4, dim + 1, dim + 1)), self.schedule_of(setting)
        if not isinstance(self.learner, ArmsCard):
            told = (packing.grid_of(instance, self.horizon), packing.landscape_of(instance), features)
            room = (packing.new_priced(dim), joint)
            if told[0].closed_form:
                return partial(self._play_scalar_grid, partial(leap_scalar_grid, *told, *room), constants)
            return partial(
                self._play, lambda: partial(leap_grid, *told, packing.new_search(dim), *room), constants, dim**3
            )
        quotes = packing.quotes_of(instance, self.learner.payments(setting))
        count, fixed = len(quotes.payment), (quotes, features, instance.price, instance.radius, self.learner.cyclic)

        def start() -> Callable[..., None]:
            leap, scratch = (leap_scalar_arms, np.zeros((count, 5))) if dim == 1 else (leap_arms, packing.scratch(dim))
            return partial(leap, *fixed, packing.new_arms(count, dim), self.fraction, scratch, joint)

        return partial(self._play, start, constants, count * dim**3)

    def _play(self, start: Callable[[], Callable[..., None]], constants: Array, epoch_work: int, seed: int) -> Array:
        (starts, lengths, closing), leap, rng = self.epochs, start(), self.generator(seed)
        added = np.zeros((len(starts), len(QUANTITIES)))
        # Short calls keep Ctrl-C and the progress bar alive.
        size = max(2**18 // epoch_work, 1)
        for part in (slice(first, first + size) for first in range(0, len(starts), size)):
            leap(rng, starts[part], lengths[part], constants[part], added[part])
            self.progress(len(starts[part]) / len(starts))
        return np.add.reduceat(added, [0, *(closing[:-1] + 1)])

    def _play_scalar_grid(self, leap: Callable[..., None], ridges: Array, seed: int) -> Array:
        starts, lengths, closing = self.epochs
        added = np.zeros((len(closing), len(QUANTITIES)))
        leap(self.draws(seed), starts, lengths, ridges, closing, added)
        self.progress(1)
        return added

    def _draws(self, seed: int) -> Array:
        draws = np.empty((len(self.epochs.lengths), 6))
        draw_standard_blocks(self.generator(seed), self.epochs.lengths, draws)
        return draws
