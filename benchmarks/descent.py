"""Measures `known-descent` against its targets, and shows what its constants are worth.

`python benchmarks/descent.py` runs every part. Arguments choose among ladders, shapes, rare, speed and tuning.
Every run is sampled exactly. The script fails if a target is missed.
"""

import math
import sys
import time
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numba
import numpy as np
from tuning import FAMILIES as TUNING_FAMILIES
from tuning import staircase

import paidreg
from paidreg.engines import packing
from paidreg.engines.dispatch import run_engine
from paidreg.engines.kernels import descent
from paidreg.engines.kernels.layout import Grid
from paidreg.engines.runs import Run, generator, setting_of
from paidreg.learners.blocks import Blocks
from paidreg.learners.catalog import BUILT_IN
from paidreg.learners.descent import first_payments
from paidreg.learners.doubt import CONSTANTS
from paidreg.learners.told_noise import copy_of
from paidreg.problem.families import cell_for, family_rungs
from paidreg.problem.noise import CurveNoise

JUDGING_SEED, TUNING_SEED = 41, 78
SHORT_RUNS, LONG = 10_000, 2**40
STEP = paidreg.make_instance(covariance=1, theta=[1], price=0.5, noise="step")


class Law(NamedTuple):
    """A feature of variance 1. It is standard normal times ``quiet``, but for a ``share`` of the rows."""

    share: float
    quiet: float
    output_noise: float  # its standard deviation
    rounds: int  # in a short run


LAWS = {
    "Gaussian": Law(1.0, 0.0, 0.0, 1000),
    "Gaussian, with output noise": Law(1.0, 0.0, 1.0, 2000),
    "near zero four times in five": Law(0.2, 0.01, 0.0, 2000),
    "exactly zero four times in five": Law(0.2, 0.0, 0.0, 2000),
    "exactly zero 499 times in 500": Law(0.002, 0.0, 0.0, 50_000),
    "the same, with output noise": Law(0.002, 0.0, 1.0, 50_000),
    "the same, where the feature explains a tenth": Law(0.002, 0.0, 3.0, 50_000),
}


def regrets(
    make: Callable[[int], paidreg.Instance],
    horizon: int,
    seeds: range,
    learner: str = "known-descent",
    study_seed: int = JUDGING_SEED,
) -> np.ndarray:
    runs = [Run(make(seed), seed) for seed in seeds]
    return run_engine(runs, BUILT_IN[learner], horizon, "block", study_seed, final_only=True)[:, 0, :2].sum(axis=1)


def shown(values: np.ndarray) -> str:
    return f"{values.mean():.3f} ± {1.96 * values.std(ddof=1) / math.sqrt(len(values)):.3f}"


def table(*heads: str) -> None:
    print(f"\n| {' | '.join(heads)} |\n{'|---' * len(heads)}|")


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def ladders() -> bool:
    """Every rung gets a few seeds, and then the three worst get many fresh ones."""
    horizon, met, families = 2**30, True, ("two_arm_ladder", "padded_two_arm_ladder")
    table("d", *(f"`{name}`: worst regret / √T at 2^30, at most 0.7" for name in families))
    for dim in (1, 2, 4, 8, 16, 32):
        worst = []
        for name in families:
            rungs = family_rungs(name, horizon, dim, {"per_doubling": 2})
            rungs.sort(key=lambda rung: regrets(rung.instance, horizon, range(12)).mean())
            found = (regrets(rung.instance, horizon, range(12, 212)) / math.sqrt(horizon) for rung in rungs[-3:])
            worst.append(max(found, key=np.mean))
        met &= all(values.mean() <= 0.7 for values in worst)
        row(dim, *map(shown, worst))
    return met


def shapes() -> bool:
    horizon, met = 2**20, True

    def one_feature(noise: object, price: float = 0.5) -> paidreg.Instance:
        return paidreg.make_instance(covariance=1, theta=[1], price=price, noise=noise)

    def function(variance: Callable[[float], float]) -> dict[str, object]:
        return {"profile": "function", "function": variance}

    instances = {
        "a cliff at 0.3": one_feature({"profile": "step", "threshold": 0.3}),
        "a cliff at 1/π, given as a function": one_feature(function(lambda c: float(c < 1 / math.pi))),
        "a cliff in smooth noise, as a function": one_feature(
            function(lambda c: (1 - c / 3) ** 2 / (1 + 3 * (c > 0.3)))
        ),
        "smooth noise": paidreg.averaging(1),
        "smooth noise, as a function": one_feature(function(lambda c: 1 / (1 + 8 * c))),
        "smooth noise, d = 8": paidreg.averaging(8),
        "`correlated`, whose ball binds": paidreg.correlated(),
        "a corner at 0": paidreg.averaging(1, price=10),
        "a corner at 0, at the price 10^6": paidreg.averaging(1, price=1e6),
        "a corner at 1": paidreg.averaging(1, price=0.01),
    }
    table("instance", "regret / √T at 2^20, at most 0.4")
    for name, instance in instances.items():
        seeds = 400 if isinstance(instance.noise, CurveNoise) else 32
        values = regrets(lambda _, instance=instance: instance, horizon, range(seeds)) / math.sqrt(horizon)
        met &= values.mean() <= 0.4
        row(name, shown(values))
    return met


@numba.njit
def draw_sums(rng: np.random.Generator, law: Law, payment: float, rounds: float, sums: np.ndarray) -> None:
    """Two blocks, row by row. Payments under 1/2 leave unit noise."""
    loud = math.sqrt((1 - (1 - law.share) * law.quiet**2) / law.share)
    sums[:] = 0.0
    for block in range(2):
        for _ in range(int(rounds)):
            size = loud if rng.random() < law.share else law.quiet
            x = size * rng.standard_normal() if size else 0.0
            x_hat = x + rng.standard_normal() if payment < 0.5 else x
            y = x + law.output_noise * rng.standard_normal() if law.output_noise else x
            sums[block, 0, 0] += x_hat * x_hat
            sums[block, 0, 1] += x_hat * y
            sums[block, 1, 1] += y * y
        sums[block, 1, 0] = sums[block, 0, 1]


@numba.njit
def compiled_payment(rng: np.random.Generator, law: Law, grid: Grid, work: descent.Workspace) -> float:
    while True:
        payment, half = descent.decide(CONSTANTS, grid, work, float(LONG))
        if work.tally[descent.SEEN] >= law.rounds:
            return payment
        draw_sums(rng, law, payment, half, work.sums[1:])
        descent.absorb(work, half, np.full((1, 1), 1.0 if payment < 0.5 else 0.0))


def plain_payment(rng: np.random.Generator, law: Law) -> float:
    learner, sums = paidreg.Descent(STEP.noise, *setting_of(STEP, LONG)), np.zeros((2, 2, 2))
    while learner.rounds < law.rounds:
        payments, _, rounds = learner.plan()
        draw_sums(rng, law, payments[0], rounds[0], sums)
        learner.observe(Blocks.of(rounds, sums))
    return float(learner.plan().payments[0])


def rare() -> bool:
    """The start of a run of 2^40 rounds, in which payment 1/2 beats payment 0 by 1/4.

    A run that ends under 1/2 is played again for 100 times as long, and is lost if it has not come back by then.
    The learner's compiled form plays all the runs, and its plain form must end on the same payment in the first 30.
    """
    met, grid, noise = True, packing.grid_of(STEP, LONG), copy_of(STEP.noise, setting_of(STEP, LONG))
    first = first_payments(noise)

    def end(seed: int, law: Law) -> float:
        return compiled_payment(generator(JUDGING_SEED, seed), law, grid, descent.new_workspace(noise.starts, first, 1))

    table("the feature", "rounds", f"runs of {SHORT_RUNS:,} that pay too little then", "lost, none allowed")
    for name, law in LAWS.items():
        ends = [end(seed, law) for seed in range(SHORT_RUNS)]
        assert ends[:30] == [plain_payment(generator(JUDGING_SEED, seed), law) for seed in range(30)]
        astray = [seed for seed, payment in enumerate(ends) if payment < 0.5]
        lost = sum(end(seed, law._replace(rounds=100 * law.rounds)) < 0.5 for seed in astray)
        met &= lost == 0
        row(name, f"{law.rounds:,}", len(astray), lost)
    return met


def speed() -> bool:
    met = True
    instances = {
        "`two_arm`": paidreg.two_arm(0.25),
        "`k_profile`, 512 cells": paidreg.k_profile(512, 200),
        "`averaging`": paidreg.averaging(1),
        "`averaging` at the price 10": paidreg.averaging(1, price=10),
        "`averaging`, d = 8": paidreg.averaging(8),
        "`k_profile`, 8 cells, d = 32": paidreg.k_profile(8, 3, 32),
        "`correlated`": paidreg.correlated(),
    }
    table("instance", "ms for 2^40 rounds", "over the zooming grid's, at most 1")
    for name, instance in instances.items():
        seconds = []
        for learner in ("known-descent", "unknown-zooming"):
            regrets(lambda _, instance=instance: instance, 100, range(1), learner)
            start = time.process_time()
            regrets(lambda _, instance=instance: instance, 2**40, range(8), learner)
            seconds.append((time.process_time() - start) / 8)
        met &= seconds[0] <= seconds[1]
        row(name, f"{1e3 * seconds[0]:.2g}", f"{seconds[0] / seconds[1]:.2g}")
    return met


@cache
def tilted(epsilon: float) -> paidreg.Instance:
    """Two payments that tie at epsilon = 0, with output noise and some noise left at both."""
    noise = {"profile": "step", "threshold": 0.4, "before": 3, "after": 0.25}
    return paidreg.make_instance(covariance=1 + epsilon, theta=[1], output_noise=0.3, price=1.375, noise=noise)


def tuning_table(changes: dict[str, float]) -> np.ndarray:
    """Mean regrets at three horizons: on the worst tie, the worst staircase, and each family. Then the worst seed."""

    def runs(make: Callable[[int], paidreg.Instance], horizon: int, seeds: int) -> np.ndarray:
        return regrets(make, horizon, range(seeds), study_seed=TUNING_SEED)

    chosen, paidreg.Descent.constants = paidreg.Descent.constants, paidreg.Descent.constants._replace(**changes)
    found = []
    for horizon in (2**15, 2**23, 2**31):
        tilts = [sign * size / math.sqrt(horizon) for size in (3, 6, 12, 24) for sign in (-1, 1)]
        ties = [runs(lambda _, tilt=tilt: tilted(tilt), horizon, 150).mean() for tilt in tilts]
        stairs = runs(lambda seed: staircase(12, cell_for(seed, 12)), horizon, 50).mean()
        others = [runs(lambda _, one=one: one, horizon, 300) for one in TUNING_FAMILIES.values()]
        found.append([max(ties), stairs, *np.mean(others, axis=1), np.max(np.max(others, 1) / np.mean(others, 1))])
    paidreg.Descent.constants = chosen
    return np.array(found)


def tuning() -> bool:
    base = tuning_table({})
    table("change; regret over that with none", "ties", "staircase", *TUNING_FAMILIES, "worst seed / mean")
    trials = [
        {key: value * factor} for key, value in paidreg.Descent.constants._asdict().items() for factor in (0.6, 2)
    ]
    for changes in [{}, *trials]:
        found = tuning_table(changes) if changes else base
        ratios = np.exp(np.log(found / base).mean(axis=0))[:-1]
        name = ", ".join(f"{key} = {value:g}" for key, value in changes.items()) or "none"
        row(name, *(f"{ratio:.2f}" for ratio in ratios), f"{found[:, -1].max():.3g}")
    return True


if __name__ == "__main__":
    parts = {part.__name__: part for part in (ladders, shapes, rare, speed, tuning)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"{unknown.pop()!r} is no part of this benchmark: choose from {', '.join(parts)}")
    if missed := [name for name in sys.argv[1:] or parts if not parts[name]()]:
        sys.exit(f"targets missed in: {', '.join(missed)}")
