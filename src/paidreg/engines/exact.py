"""The exact engine: every round of a built-in learner, compiled."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial
from itertools import pairwise, product
from typing import Any, cast

import numpy as np

from paidreg.engines import packing
from paidreg.engines.bundles import bundle, column_of
from paidreg.engines.kernels.arms import play_arms
from paidreg.engines.kernels.known import play_grid
from paidreg.engines.kernels.normals import CompiledNormals
from paidreg.engines.kernels.scalar_exact import play_scalar_grid, play_scalar_turns
from paidreg.engines.kernels.streaks import new_workspace, play_corners, play_scalar_arms
from paidreg.engines.planned_rounds import run_planned_rounds
from paidreg.engines.runs import QUANTITIES, Progress, Run, Task, blocks, checkpoints, draw, generator, setting_of
from paidreg.learners.card import Card
from paidreg.learners.cards.arms import ArmsCard
from paidreg.problem.instance import Instance
from paidreg.support.checks import Array

# Runs advance together in batches, which share each block's schedule and, seed by seed, its draws.
BATCH = 256

Player = Callable[..., None]


def run(task: Task) -> Array:
    runs, learner, horizon = task.runs, task.learner, task.horizon
    if not learner.has_kernel:
        return run_planned_rounds(task)
    starter = cache(lambda instance: _starter(instance, learner, horizon))
    column = cache(lambda instance: column_of(instance, learner, horizon))
    size = max(BATCH // runs[0].instance.dim, 1)
    batches = (runs[first : first + size] for first in range(0, len(runs), size))
    return np.concatenate(
        [_run_batch(batch, starter, column, learner, horizon, task.study_seed, task.progress) for batch in batches]
    )


def _run_batch(
    runs: Sequence[Run],
    starter: Callable[[Instance], Callable[[], Player]],
    column: Callable[[Instance], Array | None],
    learner: Card,
    horizon: int,
    study_seed: int,
    progress: Progress,
) -> Array:
    marks = checkpoints(horizon)
    added = np.zeros((len(runs), len(marks), len(QUANTITIES)))
    settings = [setting_of(run.instance, horizon) for run in runs]
    sharing: dict[tuple[int, Hashable, str], list[int]] = defaultdict(list)
    for number, (instance, seed) in enumerate(runs):
        sharing[seed, instance.population.draws_key, instance.noise.law].append(number)
    streams = {key: cast(np.random.Generator, CompiledNormals(generator(study_seed, key[0]))) for key in sharing}
    bundles = {key: bundle({n: runs[n].instance for n in numbers}, column) for key, numbers in sharing.items()}
    bundled = {number for group in bundles.values() for one in group for number in one.numbers}
    players = {number: starter(run.instance)() for number, run in enumerate(runs) if number not in bundled}

    for seen, rounds in blocks(runs[0].instance.dim, horizon):
        schedule_of = learner.schedule(np.arange(seen, seen + rounds, dtype=float))
        cuts = [0, *(mark - seen for mark in marks if seen < mark < seen + rounds), rounds]
        segments = [(slice(start, stop), bisect_right(marks, seen + start)) for start, stop in pairwise(cuts)]
        for key, numbers in sharing.items():
            base, residual, noise = draw(runs[numbers[0]].instance, streams[key], rounds)
            for one, (part, mark) in product(bundles[key], segments):
                added[one.numbers, mark] += one.play(seen + part.start, base[part, 0], residual[part], noise[part, 0])
            for number in filter(players.__contains__, numbers):
                constants = schedule_of(settings[number])
                for part, mark in segments:
                    players[number](
                        seen + part.start,
                        base[part],
                        residual[part],
                        noise[part],
                        constants[part],
                        added[number, mark],
                    )
            progress(len(numbers) * rounds / horizon)
    return added.cumsum(axis=1)


def _on_vectors(play: Player, *state: Any) -> Player:
    """The kernels for one dimension take a number for each round, and not a row."""
    return lambda seen, base, residual, noise, *rest: play(*state, seen, base[:, 0], residual, noise[:, 0], *rest)


def _starter(instance: Instance, learner: Card, horizon: int) -> Callable[[], Player]:
    """Price the instance once, and return a function that gives a kernel with fresh state."""
    dim, features = instance.dim, packing.features_of(instance)
    if not isinstance(learner, ArmsCard):
        grid, landscape = packing.grid_of(instance, horizon), packing.landscape_of(instance)
        corners = packing.corner_quotes(instance, grid)
        if corners is not None:
            told = (corners, features, instance.price, instance.radius, new_workspace())
            return lambda: _on_vectors(play_corners, *told, np.zeros(2))
        if grid.closed_form:
            room = (packing.new_priced(dim), packing.scratch(dim))
            return lambda: _on_vectors(play_scalar_grid, grid, landscape, features, *room, np.zeros(3))
        return lambda: partial(
            play_grid, grid, landscape, features, packing.new_search(dim), packing.new_priced(dim), np.zeros(dim)
        )
    quotes = packing.quotes_of(instance, learner.payments(setting_of(instance, horizon)))
    count, fixed = (
        len(quotes.payment),
        (quotes, features, instance.price, instance.radius, learner.cyclic),
    )
    if dim == 1 and learner.cyclic and count > 1:
        return lambda: _on_vectors(play_scalar_turns, quotes, features, instance.radius, packing.new_arms(count, dim))
    if dim == 1:
        work = new_workspace()
        return lambda: _on_vectors(play_scalar_arms, *fixed, work, packing.new_arms(count, dim))
    return lambda: partial(
        play_arms,
        *fixed,
        packing.new_arms(count, dim),
        np.zeros((count, dim + 1, dim)),
        packing.scratch(dim),
        np.zeros(dim),
    )
