"""The block engine: exact in law for a learner that plans blocks, on a Gaussian instance."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from paidreg.engines import packing
from paidreg.engines.kernels import descent
from paidreg.engines.kernels.adaptive import CAPPED, COUNT, SEEN, play_adaptive
from paidreg.engines.kernels.blocks import draw_blocks
from paidreg.engines.kernels.layout import Features, Grid, PackedLandscape, Priced
from paidreg.engines.plans import play_plans
from paidreg.engines.runs import QUANTITIES, Progress, Task, checkpoints, generator, setting_of
from paidreg.learners.adaptive import AdaptiveGrid, ZoomingGrid
from paidreg.learners.descent import Descent, first_payments
from paidreg.learners.told_noise import copy_of
from paidreg.problem.instance import Instance
from paidreg.problem.landscape import Quote
from paidreg.problem.noise import CurveNoise
from paidreg.support import limits
from paidreg.support.checks import Array


def run(task: Task) -> Array:
    learner, horizon, study_seed, progress = task.learner, task.horizon, task.study_seed, task.progress
    totals = np.empty((len(task.runs), len(checkpoints(horizon)), len(QUANTITIES)))
    compiled = next((play for kind, play in _COMPILED if learner.build is kind and not learner.parameters), None)
    numbered = list(enumerate(task.runs))
    if compiled:  # an instance's seeds follow one another, so that it is packed once
        first = {one.instance: number for number, one in reversed(numbered)}
        numbered.sort(key=lambda entry: first[entry[1].instance])
    for number, one in numbered:
        instance, rng = one.instance, generator(study_seed, one.seed)
        if compiled and isinstance(instance.noise, CurveNoise):
            totals[number] = compiled(instance, horizon, rng, progress)
            continue
        sampler = partial(_wishart_sums, packing.features_of(instance), rng)
        totals[number] = play_plans(
            one, learner, horizon, study_seed, progress, task.name, sampler, most_plans=limits.MAX_PLANS
        )
    return totals


def _wishart_sums(features: Features, rng: np.random.Generator, quote: Quote, rounds: Array) -> Array:
    size = len(features.theta) + 1
    sums = np.zeros((len(rounds), size, size))
    draw_blocks(features, np.ascontiguousarray(quote.hessian), rounds, np.zeros((4, size, size)), rng, sums)
    return sums


def _run_adaptive(
    kind: type[AdaptiveGrid], instance: Instance, horizon: int, rng: np.random.Generator, progress: Progress
) -> Array:
    assert isinstance(instance.noise, CurveNoise)
    dim, marks = instance.dim, np.array(checkpoints(horizon), dtype=float)
    world, room = _world(instance, horizon), _room(dim)
    cells, added = packing.new_cells(dim), np.zeros((len(marks), len(QUANTITIES)))
    starts, most = np.array(instance.noise.starts, dtype=float), kind.most_cells(dim)
    while (seen := cells.tally[SEEN]) < horizon:
        if len(cells.low) < min(2 * cells.tally[COUNT], most):  # a plan may split every cell
            cells = packing.with_room(cells, min(max(4 * int(cells.tally[COUNT]), 256), most))
        # Short calls keep Ctrl-C and the progress bar alive.
        play_adaptive(kind.constants, *world, starts, cells, *room, rng, max(1024 // dim**2, 1), most, marks, added)
        progress((min(cells.tally[SEEN], horizon) - seen) / horizon)
    if cells.tally[CAPPED]:
        kind.warn_of_cap(dim)
    return added.cumsum(axis=0)


def _run_descent(instance: Instance, horizon: int, rng: np.random.Generator, progress: Progress) -> Array:
    dim, marks = instance.dim, np.array(checkpoints(horizon), dtype=float)
    world, starts, first = _told_to_descent(instance, horizon)
    work, room, added = descent.new_workspace(starts, first, dim), _room(dim), np.zeros((len(marks), len(QUANTITIES)))
    while (seen := work.tally[descent.SEEN]) < horizon:
        descent.play_descent(Descent.constants, *world, work, *room, rng, max(2**16 // dim**2, 1), marks, added)
        progress((min(work.tally[descent.SEEN], horizon) - seen) / horizon)
    return added.cumsum(axis=0)


@lru_cache(maxsize=1)  # this takes as long as a run, and the next seed often has the same instance
def _told_to_descent(instance: Instance, horizon: int) -> tuple[tuple[Grid, PackedLandscape, Features], Array, Array]:
    noise = copy_of(instance.noise, setting_of(instance, horizon))
    return _world(instance, horizon), noise.starts, first_payments(noise)


@lru_cache(maxsize=1)
def _world(instance: Instance, horizon: int) -> tuple[Grid, PackedLandscape, Features]:
    return packing.grid_of(instance, horizon), packing.landscape_of(instance), packing.features_of(instance)


def _room(dim: int) -> tuple[Priced, Array, Array]:
    return packing.new_priced(dim), packing.scratch(dim), np.zeros((4, dim + 1, dim + 1))


# The learners that have a compiled form, for noise that is made of curves.
_COMPILED: tuple[tuple[type, Callable[[Instance, int, np.random.Generator, Progress], Array]], ...] = (
    (AdaptiveGrid, partial(_run_adaptive, AdaptiveGrid)),
    (ZoomingGrid, partial(_run_adaptive, ZoomingGrid)),
    (Descent, _run_descent),
)
