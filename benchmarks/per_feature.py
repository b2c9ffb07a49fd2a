"""The learners that pay for each feature: their regret, their cost, and what each constant does.

    python benchmarks/per_feature.py [dips] [smooth] [cost] [far] [tuning] [--seeds N]

It exits with 1 if a target is missed. Times are CPU seconds on one core.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")

import argparse
import re
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import paidreg
from paidreg.engines.dispatch import run_engine
from paidreg.engines.runs import Run
from paidreg.learners.catalog import BUILT_IN
from paidreg.learners.per_feature import unknown
from paidreg.problem.families import cell_for
from paidreg.problem.per_feature.named import dips

TOLD, UNTOLD = "known-per-feature", "unknown-per-feature"
TUNING_SEED, JUDGING_SEED = 77, 1  # the study has another
ONE_PAYMENT = {"known-greedy": "leap", "unknown-tuned": "leap", "unknown-adaptive": "block"}


def regret(make, learner, horizon, seeds, engine="block", study_seed=JUDGING_SEED):
    runs = [Run(make(seed), seed) for seed in range(seeds)]
    return run_engine(runs, BUILT_IN[learner], horizon, engine, study_seed, final_only=True)[:, 0, :2].sum(axis=1)


def hidden(dim, cells):
    return lambda seed: dips(cells, [cell_for(seed * dim + feature, cells) for feature in range(dim)])


def correlated(correlation, theta, price, noise="averaging", **keys):
    covariance = np.eye(len(theta))
    covariance[0, 1] = covariance[1, 0] = correlation
    instance = paidreg.make_instance(
        covariance=covariance, theta=theta, price=price, noise=noise, output_noise=0.1, per_feature=True, **keys
    )
    return lambda seed: instance


def step(threshold, before, after):
    return {"profile": "step", "threshold": threshold, "before": before, "after": after}


def worst_dips(dims, powers, seeds):
    print("a dip in each feature: the worst rung's regret / T^(2/3), and its standard error")
    worst = 0.0
    for dim in dims:
        row = []
        for horizon in (2**power for power in powers):
            ladder = sorted({max(round(horizon ** (1 / 3) / share), 1) for share in (64, 45, 32, 23, 16)})
            rungs = [regret(hidden(dim, cells), UNTOLD, horizon, seeds) / horizon ** (2 / 3) for cells in ladder]
            top = max(rungs, key=np.mean)
            row.append(f"2^{horizon.bit_length() - 1}: {top.mean():.2f} ({top.std(ddof=1) / seeds**0.5:.2f})")
            worst = max(worst, top.mean())
        print(f"  d = {dim}", *row, sep="   ", flush=True)
    return worst


def near(seeds):
    worst = worst_dips((1, 2, 4, 8), (14, 22, 30), seeds)
    print(f"  at most {worst:.2f} (target 1.5)")
    return worst <= 1.5


def far(seeds):
    """Does the constant level off? A rate of 3/4 would double it from the first horizon to the last."""
    worst_dips((4,), (30, 36, 42), seeds)
    return True


def smooth(seeds):
    print("smooth noise and correlated features, at 2^24 (targets 0.4, 1, and 10 for both)")
    horizon, met = 2**24, True
    for name, make in {
        "mixed": correlated(0.4, [0.8, 0.1, -0.3], 0.5),
        "substitutes": correlated(0.95, [0.5, 0.45, 0.1], 0.5),
        "complements": correlated(0.8, [0.7, -0.7, 0.1], 0.06),
    }.items():
        untold, told = (regret(make, learner, horizon, seeds).mean() for learner in (UNTOLD, TOLD))
        single = min(regret(make, learner, horizon, 2, engine).mean() for learner, engine in ONE_PAYMENT.items())
        print(
            f"  {name:<12} not told {untold / horizon ** (2 / 3):.2f} T^(2/3), told {told / horizon**0.5:.3f} sqrt(T); "
            f"one payment loses {single / untold:.0f} and {single / told:.0f} times as much",
            flush=True,
        )
        met &= untold <= 0.4 * horizon ** (2 / 3) and told <= horizon**0.5 and single >= 10 * max(untold, told)
    return met


def seconds(make, learner, horizon, engine):
    regret(make, learner, 1000, 1, engine)  # compiles
    start = time.process_time()
    regret(make, learner, horizon, 2, engine)
    return (time.process_time() - start) / 2


def cost_at(dim):
    """In a process of its own, for the sake of the peak memory. The dips are so fine that the grids grow most."""
    make = hidden(dim, 128)
    times = [seconds(make, learner, 2**30, "block") for learner in (UNTOLD, TOLD)]
    # Linux only. getrusage would report the parent's peak, which a child inherits.
    return *times, int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def cost(_):
    unit = seconds(lambda seed: paidreg.k_profile(8, 3), "unknown-tuned", 2**22, "exact")
    regret(hidden(2, 2), UNTOLD, 1000, 1)  # the compiler's memory is no part of a run's
    print(f"2^30 rounds, in exact runs of unknown-tuned to 2^22 at d = 1 ({unit:.2f} s; targets at d = 8: 20, 300 MB)")
    met = True
    for dim in (1, 2, 4, 8, 16, 32):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            untold, told, megabytes = pool.submit(cost_at, dim).result()
        print(f"  d = {dim:<3} not told {untold / unit:.1f}, told {told / unit:.1f}, {megabytes:.0f} MB", flush=True)
        met &= dim != 8 or (max(untold, told) <= 20 * unit and megabytes < 300)
    return met


def tuning(seeds):
    horizon, chosen = 2**25, unknown.TUNING
    cases = {
        "7 cells": hidden(6, 7),
        "11 cells": hidden(6, 11),
        "alike": correlated(0.93, [0.55, 0.45, 0.15], 0.5),
        "steps": correlated(0.5, [0.6, 0.5, 0.4], 0.4, [step(0.3, 2, 0.1), step(0.7, 1, 0), step(0.45, 3, 0.2)]),
        "cliff": correlated(0, [0.7, 0.6, 0.05], 0.5, step(0.3, 1e6, 0.5)),
        "twins": correlated(1, [0.5, 0.5], [0.4, 0.5], [step(0.8, 4, 0.05), step(0.3, 4, 0.05)]),
        "together": correlated(0.95, [2, -2], 0.3, step(0.6, 5, 0.005)),
        "ball": correlated(0.6, [1, -0.6, 0.5], 0.15, radius=0.6),
    }
    print(f"{'regret / T^(2/3) at 2^25':<26}", *(f"{name:>8}" for name in cases))
    changes = [{key: value * factor} for key, value in chosen._asdict().items() for factor in (0.5, 2)]
    for change in [{}, *changes]:
        unknown.TUNING = chosen._replace(**change)
        means = (regret(make, UNTOLD, horizon, seeds, study_seed=TUNING_SEED).mean() for make in cases.values())
        print(f"  {change or 'as chosen'!s:<24}", *(f"{mean / horizon ** (2 / 3):8.2f}" for mean in means), flush=True)
    unknown.TUNING = chosen
    return True


if __name__ == "__main__":
    parts = {"dips": near, "smooth": smooth, "cost": cost, "far": far, "tuning": tuning}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["dips", "smooth", "cost"], help=", ".join(parts))
    parser.add_argument("--seeds", type=int, default=6)
    arguments = parser.parse_args()
    results = [parts[name](arguments.seeds) for name in arguments.parts]
    sys.exit(not all(results))
