"""What all engines share: a run, its checkpoints, and its random draws."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from paidreg.learners.card import Card
from paidreg.learners.schedules import PerFeatureSetting, Setting
from paidreg.problem.instance import Instance
from paidreg.problem.per_feature.instance import PerFeatureInstance
from paidreg.support.checks import Array

# An engine returns totals[run, checkpoint, quantity], summed over the rounds up to each checkpoint.
QUANTITIES = ("payment_regret", "prediction_regret", "paid")

# Called now and then with the work done since the last call, counted in whole runs.
Progress = Callable[[float], object]

WORLD, LEARNER, GLOBALS = range(3)


class Run(NamedTuple):
    instance: Instance
    seed: int


class Task(NamedTuple):
    """What an engine's ``run`` is given. It returns totals[run, checkpoint, quantity]."""

    runs: Sequence[Run]  # all of one dimension
    learner: Card
    horizon: int
    study_seed: int = 0
    leap_fraction: float | None = None
    progress: Progress = lambda _: None
    name: str = "learner"  # for error messages
    final_only: bool = False  # only the last checkpoint is wanted, so the engine may leave out the others


class Draws(NamedTuple):
    base: Array
    residual: Array
    noise: Array


def setting_of(instance: Instance, horizon: int) -> Setting:
    told = (instance.dim, horizon, instance.price, instance.radius, instance.subgaussian)
    if not isinstance(instance, PerFeatureInstance):
        return Setting(*told)
    setting = PerFeatureSetting(*told)
    setting.prices = tuple(instance.prices.tolist())
    return setting


@lru_cache(maxsize=64)
def checkpoints(horizon: int) -> tuple[int, ...]:
    """1, 2, 3, 6, 10, 18, 32, 56, 100, ...: four to a decade, then the horizon."""
    marks = {(digits * 10**power + 5) // 10 for power in range(len(str(horizon))) for digits in (10, 18, 32, 56)}
    # A mark that a double could hardly tell from the horizon is left out.
    return (*sorted(mark for mark in marks if mark + mark // 10**12 < horizon), horizon)


def generator(study_seed: int, seed: int, stream: int = WORLD) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(study_seed, spawn_key=(seed, stream)))


def blocks(dim: int, horizon: int) -> Iterator[tuple[int, int]]:
    """(rounds before, rounds in) each block of draws: few enough to stay in cache and to let Ctrl-C through."""
    size = max(min(2**15 // dim, 2**18 // dim**2), 16)
    return ((seen, min(size, horizon - seen)) for seen in range(0, horizon, size))


def draw(instance: Instance, rng: np.random.Generator, rounds: int) -> Draws:
    """A block of standard draws. They do not depend on the payments, so every learner sees the same."""
    base, residual = instance.population.draw(rng, rounds)
    if instance.noise.law == "laplace":
        return Draws(base, residual, rng.laplace(scale=np.sqrt(0.5), size=base.shape))
    return Draws(base, residual, rng.standard_normal(base.shape))
