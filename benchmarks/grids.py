"""The two refining grids: on hard and easy instances, against ``unknown-tuned``, in their tails, and in cost.

These seeds, horizons and instances are not those of ``tuning.py``. Run by `make bench`; name parts to run only those.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys
import tempfile
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from engines import side_by_side
from statsmodels.datasets import randhie

import paidreg
from paidreg.engines.dispatch import run_engine
from paidreg.engines.runs import Run
from paidreg.learners.catalog import BUILT_IN
from paidreg.problem.families import family_rungs

GRIDS, RIVAL = ("unknown-zooming", "unknown-adaptive"), "unknown-tuned"
GAUSSIAN = {
    "`averaging`, d = 1": paidreg.averaging(1),
    "`averaging`, d = 8": paidreg.averaging(8),
    "`two_arm`, epsilon 0.25": paidreg.two_arm(0.25),
    "a step at 0.3": paidreg.make_instance(
        covariance=1, theta=[0.6, 0.8], output_noise=0.2, price=0.5, noise={"profile": "step", "threshold": 0.3}
    ),
}


def regrets(instance: paidreg.Instance, learner: str, horizon: int, seeds: int, engine: str) -> np.ndarray:
    runs = paidreg.simulate(instance, learner, horizon, seeds, engine, study_seed=5)
    return runs.regret[runs.t == horizon].to_numpy()


def compare(name: str, instance: paidreg.Instance, power: int, seeds: int, engines: tuple[str, str]) -> None:
    ours = [regrets(instance, grid, 2**power, seeds, engines[0]) for grid in GRIDS]
    rival = regrets(instance, RIVAL, 2**power, 8, engines[1]).mean()
    cells = " | ".join(f"{one.mean():.3g} ({one.max() / one.mean():.1f})" for one in ours)
    print(f"| {name} | 2^{power} | {seeds:,} | {cells} | {rival:.3g} |", flush=True)


def not_gaussian(folder: Path) -> dict[str, paidreg.Instance]:
    randhie.load_pandas().data.to_csv(folder / "rand.csv", index=False)
    table = {"table": folder / "rand.csv", "target": "mdvis", "features": ["disea", "physlm", "lncoins"]}
    laplace = {"profile": "averaging", "law": "laplace"}
    return {
        "Laplace noise, d = 2": paidreg.make_instance(covariance=1, theta=[0.6, 0.8], price=0.5, noise=laplace),
        "rows of the RAND table": paidreg.make_instance(**table, price=0.02, noise="averaging"),
    }


def rivals() -> None:
    print(f"| instance | T | seeds | {' | '.join(GRIDS)} | {RIVAL} |\n" + "|---" * 6 + "|")
    for name, instance in GAUSSIAN.items():
        compare(name, instance, 28, 1000 if "step" in name else 100, ("block", "leap"))
    compare("`averaging`, d = 8", paidreg.averaging(8), 12, 100, ("block", "exact"))
    with tempfile.TemporaryDirectory() as scratch:
        for name, instance in not_gaussian(Path(scratch)).items():
            compare(name, instance, 20, 16, ("exact", "exact"))


def easy() -> None:
    cliff = {"profile": "step", "threshold": 0.3, "before": 1e6, "after": 0.5}
    powers = np.array([16, 24, 32, 40])
    for name, instance in {
        "corner": paidreg.averaging(1, price=10),
        "cliff": paidreg.make_instance(covariance=1, theta=[1], price=1, noise=cliff),
        "curved": paidreg.averaging(1),
    }.items():
        for grid in GRIDS:
            means = np.array([regrets(instance, grid, 2 ** int(power), 48, "block").mean() for power in powers])
            slope = np.polyfit(powers[1:], np.log2(means[1:]), 1)[0]
            shown = (means / 2 ** (powers / 2)).round(2)
            print(f"{name}, {grid}: regret / sqrt(T) at 2^{powers} = {shown}; slope from 2^24: {slope:.3f}", flush=True)


def many_features() -> None:
    for power, seeds in ((32, 3), (40, 1)):
        rungs = family_rungs("k_profile_ladder", 2**power, 32, {"per_doubling": 4, "within": 1.5})
        runs = [Run(rung.instance(seed), seed) for rung in rungs for seed in range(seeds)]
        totals = run_engine(runs, BUILT_IN[GRIDS[0]], 2**power, "block", 5, final_only=True)
        means = totals[:, 0, :2].sum(axis=1).reshape(-1, seeds).mean(axis=1) / 2 ** (2 * power / 3)
        print(f"ladder, d = 32, 2^{power}, {seeds} seeds: regret / T^(2/3) by rung = {means.round(2)}", flush=True)


def cost() -> None:
    for name, instance in {"`averaging`": paidreg.averaging(1), "`k_profile`": paidreg.k_profile(640, 17)}.items():
        long = partial(paidreg.simulate, instance, GRIDS[0], 2**40, engine="block")
        ours, theirs = side_by_side(long, partial(paidreg.simulate, instance, RIVAL, 2**22))
        tracemalloc.start()
        long()
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"2^40 rounds on {name}: {ours / theirs:.2f} of an exact `{RIVAL}` at 2^22, in {megabytes:.0f} MB")


if __name__ == "__main__":
    warnings.filterwarnings("ignore", ".*rand.csv")
    for part in (easy, rivals, cost, many_features):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
