"""The block engine: exact in law for a learner that plans blocks, on a Gaussian instance."""

from collections.abc import Callable
from functools import partial

import numpy as np

from paidreg.engines import packing
from paidreg.engines.kernels.adaptive import CAPPED, COUNT, SEEN, play_adaptive
from paidreg.engines.kernels.blocks import draw_blocks
from paidreg.engines.kernels.descent import new_workspace, play_descent
from paidreg.engines.kernels.layout import Features, Grid, PackedLandscape, Priced
from paidreg.engines.plans import play_plans
from paidreg.engines.runs import QUANTITIES, Progress, Task, checkpoints, generator, setting_of
from paidreg.learners.adaptive import AdaptiveGrid, ZoomingGrid
from paidreg.learners.descent import Descent, first_payments
from paidreg.learners.told_noise import copy_of, is_one_falling_curve
from paidreg.problem.instance import Instance
from paidreg.problem.landscape import Quote
from paidreg.problem.noise import CurveNoise, Noise
from paidreg.support import limits
from paidreg.support.checks import Array


def run(task: Task) -> Array:
    learner, horizon, study_seed, progress = task.learner, task.horizon, task.study_seed, task.progress
    totals = []
    for one in task.runs:
        instance, rng = one.instance, generator(study_seed, one.seed)
        if not learner.parameters and (compiled := _compiled_form(learner.build, instance.noise)):
            totals.append(compiled(instance, horizon, rng, progress))
            continue
        sampler = partial(_wishart_sums, packing.features_of(instance), rng)
        totals.append(
            play_plans(one, learner, horizon, study_seed, progress, task.name, sampler, most_plans=limits.MAX_PLANS)
        )
    return np.array(totals)


def _compiled_form(
    build: object, noise: Noise
) -> Callable[[Instance, int, np.random.Generator, Progress], Array] | None:
    if build is Descent:
        return _run_descent if is_one_falling_curve(noise) else None
    kind = next((kind for kind in (AdaptiveGrid, ZoomingGrid) if build is kind), None)
    return partial(_run_adaptive, kind) if kind and isinstance(noise, CurveNoise) else None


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
    noise, added = copy_of(instance.noise, setting_of(instance, horizon)), np.zeros((len(marks), len(QUANTITIES)))
    work = new_workspace(noise.starts, first_payments(noise), dim)
    play_descent(Descent.constants, *_world(instance, horizon), work, *_room(dim), rng, marks, added)
    progress(1.0)
    return added.cumsum(axis=0)


def _world(instance: Instance, horizon: int) -> tuple[Grid, PackedLandscape, Features]:
    return packing.grid_of(instance, horizon), packing.landscape_of(instance), packing.features_of(instance)


def _room(dim: int) -> tuple[Priced, Array, Array]:
    return packing.new_priced(dim), packing.scratch(dim), np.zeros((4, dim + 1, dim + 1))
