"""What each constant of the zooming grid is worth, on other families, seeds and horizons than those that judge it.

`python benchmarks/tuning.py` halves and doubles each in turn. Arguments such as `reach=1.2,split=0.4` try those.
The study and `grids.py` judge it on the families `averaging` and `k_profile`, and on steps at 0.3. The curved
instance and the step here share only their kind of noise with those.
"""

import math
import sys
from fractions import Fraction
from functools import cache

import numpy as np

import paidreg
from paidreg.engines.dispatch import run_engine
from paidreg.engines.runs import Run
from paidreg.learners.catalog import BUILT_IN
from paidreg.problem.curves import Piece
from paidreg.problem.families import cell_for
from paidreg.problem.instance import assemble
from paidreg.problem.noise import CurveNoise
from paidreg.problem.populations import Gaussian

STUDY_SEED = 77
HORIZONS = (2**15, 2**23, 2**31)
SWITCHES = ("crowding", "look")


def measured(payments: list[float], variances: list[float], **keys: object) -> paidreg.Instance:
    noise = {"profile": "measured", "payments": payments, "variances": variances}
    return paidreg.make_instance(covariance=1, noise=noise, **keys)


FAMILIES = {
    "corner": measured([0, 1], [2, 1], theta=[0.9], output_noise=0.2, price=3),
    "kink": measured([0, 0.41, 1], [2, 0.3, 0.2], theta=[0.8, 0.5], price=0.6),
    "curved": paidreg.make_instance(
        covariance=1.4,
        theta=[0.9],
        output_noise=0.1,
        price=0.3,
        noise={"profile": "averaging", "variance": 3, "repeats": 20},
    ),
    "ball": paidreg.correlated(price=0.15),
    "step": paidreg.make_instance(
        covariance=1, theta=[1], price=0.4, output_noise=0.1, noise={"profile": "step", "threshold": 0.57, "after": 0.3}
    ),
}


@cache
def staircase(steps: int, deep: int) -> paidreg.Instance:
    """Noise that falls in steps over all of [0, 1], each just worth its price, and one of which comes early."""
    price, ends = 0.4, np.arange(steps + 1) / steps
    errors = 0.6 - price * ends
    starts = [Fraction(2 * step - (step == deep), 2 * steps) for step in range(steps + 1)]
    curve = tuple(Piece(start, Fraction(error / (1 - error))) for start, error in zip(starts, errors, strict=True))
    return assemble(Gaussian(1.0, [1.0]), CurveNoise([(curve, 1.0)], 1), price)


def regrets(instances: list[paidreg.Instance], horizon: int) -> np.ndarray:
    runs = [Run(instance, seed) for seed, instance in enumerate(instances)]
    totals = run_engine(runs, BUILT_IN["unknown-zooming"], horizon, "block", STUDY_SEED, final_only=True)
    return totals[:, 0, :2].sum(axis=1)


def hardest(horizon: int) -> float:
    """The worst of the staircases whose early step is about to be missed, in units of T^(2/3)."""
    sizes = {math.ceil(math.cbrt(horizon) / depth) for depth in (2.2, 3, 4, 5.5)}
    means = (regrets([staircase(k, cell_for(seed, k)) for seed in range(16)], horizon).mean() for k in sizes)
    return max(means) / horizon ** (2 / 3)


def measure(changes: dict[str, float]) -> np.ndarray:
    """[staircases, each family, the tail][horizon]. The tail is the largest ratio of a seed to the mean at the step."""
    kind = paidreg.ZoomingGrid
    chosen, kind.constants = kind.constants, kind.constants._replace(**changes)
    found = {
        name: np.array([regrets([one] * (600 if name == "step" else 12), T) for T in HORIZONS])
        for name, one in FAMILIES.items()
    }
    table = [[hardest(T) for T in (2**17, 2**21, 2**25)], *(runs.mean(axis=1) for runs in found.values())]
    kind.constants = chosen
    return np.array([*table, found["step"].max(axis=1) / found["step"].mean(axis=1)])


if __name__ == "__main__":
    trials = [{k: float(v) for k, v in (pair.split("=") for pair in text.split(","))} for text in sys.argv[1:]]
    constants = paidreg.ZoomingGrid.constants._asdict()
    trials = trials or [{k: v * f} for k, v in constants.items() for f in ((0,) if k in SWITCHES else (0.5, 2))]
    base = measure({})
    print(f"| change | staircases / T^(2/3) | {' | '.join(FAMILIES)} | all | worst seed / mean |")
    print("|---" * (len(FAMILIES) + 4) + "|")
    for changes in [{}, *trials]:
        table = measure(changes) if changes else base
        ratios = np.log(table[:-1] / base[:-1])
        cells = [f"{ratio:.2f}" for ratio in np.exp([*ratios[1:].mean(axis=1), ratios.mean()])]
        name = ", ".join(f"{key} = {value:g}" for key, value in changes.items()) or "none"
        print(f"| {name} | {table[0].round(2).tolist()} | {' | '.join(cells)} | {table[-1].max():.3g} |", flush=True)
