"""The adaptive grid away from its ladder: against ``unknown-tuned``, in its tail, off Gaussian data, and in cost.

These seeds, horizons and instances are not those of ``tuning.py``. Run by `make bench`.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import tempfile
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from engines import side_by_side
from statsmodels.datasets import randhie

import paidreg

OURS, RIVAL = "unknown-adaptive", "unknown-tuned"
GAUSSIAN = {
    "`averaging`, d = 1": paidreg.averaging(1),
    "`averaging`, d = 4": paidreg.averaging(4),
    "`averaging`, d = 8": paidreg.averaging(8),
    "`averaging`, price 0.1": paidreg.averaging(1, price=0.1),
    "`correlated`": paidreg.correlated(),
    "`two_arm`, epsilon 0.25": paidreg.two_arm(0.25),
    "a step at 0.3": paidreg.make_instance(
        covariance=1, theta=[0.6, 0.8], output_noise=0.2, price=0.5, noise={"profile": "step", "threshold": 0.3}
    ),
}


def regrets(instance: paidreg.Instance, learner: str, horizon: int, seeds: int, engine: str) -> np.ndarray:
    runs = paidreg.simulate(instance, learner, horizon, seeds, engine, study_seed=5)
    return runs.regret[runs.t == horizon].to_numpy()


def compare(name: str, instance: paidreg.Instance, power: int, seeds: int, engines: tuple[str, str]) -> float:
    ours = regrets(instance, OURS, 2**power, seeds, engines[0])
    rival = regrets(instance, RIVAL, 2**power, 16, engines[1]).mean()
    cells = f"{ours.mean():.3g} | {ours.max():.3g} of {seeds:,} | {rival:.3g} | {rival / ours.mean():.2f}"
    print(f"| {name} | 2^{power} | {cells} |", flush=True)
    return rival / ours.mean()


def not_gaussian(folder: Path) -> dict[str, paidreg.Instance]:
    randhie.load_pandas().data.to_csv(folder / "rand.csv", index=False)
    table = {"table": folder / "rand.csv", "target": "mdvis", "features": ["disea", "physlm", "lncoins"]}
    laplace = {"profile": "averaging", "law": "laplace"}
    return {
        "Laplace noise, d = 2": paidreg.make_instance(covariance=1, theta=[0.6, 0.8], price=0.5, noise=laplace),
        "rows of the RAND table": paidreg.make_instance(**table, price=0.02, noise="averaging"),
    }


def cost() -> None:
    for name, instance in {"`averaging`": paidreg.averaging(1), "`k_profile`": paidreg.k_profile(640, 17)}.items():
        long = partial(paidreg.simulate, instance, OURS, 2**40, engine="block")
        ours, theirs = side_by_side(long, partial(paidreg.simulate, instance, RIVAL, 2**22))
        tracemalloc.start()
        long()
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"2^40 rounds on {name}: {ours / theirs:.2f} of an exact `{RIVAL}` at 2^22, in {megabytes:.0f} MB")


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    print(f"| instance | T | mean regret | worst seed | `{RIVAL}` | its ratio to ours |\n" + "|---" * 6 + "|")
    ratios = [compare(name, instance, 28, 1000, ("block", "leap")) for name, instance in GAUSSIAN.items()]
    for power in (12, 16, 20):
        compare("`averaging`, d = 8", paidreg.averaging(8), power, 200, ("block", "exact"))
    with tempfile.TemporaryDirectory() as scratch:
        for name, instance in not_gaussian(Path(scratch)).items():
            compare(name, instance, 20, 100, ("exact", "exact"))
    print(f"\nAt 2^28 the least ratio is {min(ratios):.2f}, and the median {np.median(ratios):.2f}.")
    cost()
