"""What each constant of the adaptive grid is worth, on other seeds and horizons than those that judge it.

`python benchmarks/tuning.py` halves and doubles each in turn. Arguments such as `reach=1.2,split=0.4` try those.
"""

import math
import sys
from functools import cache

import numpy as np

import paidreg
from paidreg.engines.dispatch import run_engine
from paidreg.engines.runs import Run
from paidreg.learners import adaptive
from paidreg.learners.catalog import BUILT_IN
from paidreg.problem.families import cell_for

STUDY_SEED = 77
HORIZONS = (2**13, 2**23, 2**31)
FAMILIES = {
    "smooth, d = 2": paidreg.averaging(2, price=0.3),
    "smooth, d = 6": paidreg.averaging(6, price=0.7),
    "step": paidreg.make_instance(
        covariance=1, theta=[1], price=0.4, output_noise=0.1, noise={"profile": "step", "threshold": 0.37}
    ),
    "weak": paidreg.make_instance(covariance=1, theta=[0.3, 0.1], output_noise=0.9, price=0.04, noise="averaging"),
    "ball": paidreg.correlated(price=0.15),
    "two_arm": paidreg.two_arm(-0.1),
}
k_profile = cache(paidreg.k_profile)


def regrets(instances: list[paidreg.Instance], horizon: int) -> np.ndarray:
    runs = [Run(instance, seed) for seed, instance in enumerate(instances)]
    totals = run_engine(runs, BUILT_IN["unknown-adaptive"], horizon, "block", STUDY_SEED, final_only=True)
    return totals[:, 0, :2].sum(axis=1)


def ladder(horizon: int) -> float:
    """The worst of the rungs that can be the worst, in units of T^(2/3)."""
    rungs = {math.ceil(math.cbrt(horizon) / 16 / cap) for cap in (0.6, 0.8, 1.1, 1.5)}
    means = (regrets([k_profile(k, cell_for(seed, k)) for seed in range(32)], horizon).mean() for k in rungs)
    return max(means) / horizon ** (2 / 3)


def measure(changes: dict[str, float]) -> np.ndarray:
    """[ladder, each family, the tail][horizon]. The tail is the largest ratio of a seed to its family's median."""
    chosen, adaptive.CONSTANTS = adaptive.CONSTANTS, adaptive.CONSTANTS._replace(**changes)
    found = np.array([[regrets([instance] * 48, T) for T in HORIZONS] for instance in FAMILIES.values()])
    table = [[ladder(T) for T in (2**17, 2**25, 2**33)], *found.mean(axis=2)]
    adaptive.CONSTANTS = chosen
    return np.array([*table, (found.max(axis=2) / np.median(found, axis=2)).max(axis=0)])


if __name__ == "__main__":
    trials = [{k: float(v) for k, v in (pair.split("=") for pair in text.split(","))} for text in sys.argv[1:]]
    trials = trials or [{k: v * factor} for k, v in adaptive.CONSTANTS._asdict().items() for factor in (0.5, 2)]
    base = measure({})
    print(f"| change | ladder / T^(2/3) | {' | '.join(FAMILIES)} | all | worst seed / median |")
    print("|---" * (len(FAMILIES) + 4) + "|")
    for changes in [{}, *trials]:
        table = measure(changes) if changes else base
        ratios = np.log(table[:-1] / base[:-1])
        cells = [f"{ratio:.2f}" for ratio in np.exp([*ratios[1:].mean(axis=1), ratios.mean()])]
        name = ", ".join(f"{key} = {value:g}" for key, value in changes.items()) or "none"
        print(f"| {name} | {table[0].round(2).tolist()} | {' | '.join(cells)} | {table[-1].max():.3g} |", flush=True)
