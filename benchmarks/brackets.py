"""The brackets of the default study: how narrow they are, what they cost, and whether their ladders are dense enough.

With --exact it also plays Algorithm 1, with the paper's constants, well past the round in which it starts to pay.
"""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import yaml

import paidreg
from paidreg.analysis.samples import gather
from paidreg.pipeline import preparing, stages

DEFAULT = Path(__file__).parents[1] / "config" / "config.yaml"
FITTED = ("known-long", "unknown-forecast", "told-paper")
WIDEST, MOST_SECONDS, MOST_MEGABYTES, MOST_SHIFT = 1.03, 30, 300, 0.001
EXACT_ROUNDS = 2 * 10**9


def run(experiments: dict, folder: Path) -> tuple[list, float]:
    """Every series, and the CPU seconds of the jobs that made them."""
    folder.mkdir()
    (path := folder / "study.yaml").write_text(yaml.safe_dump({"experiments": experiments}))
    agenda, layout = preparing.make_agenda([path], {"outdir": str(folder)})
    preparing.begin(agenda, layout)
    began = time.process_time()
    for name in agenda.jobs:
        stages.simulate(agenda, layout, name)
    seconds = time.process_time() - began
    return gather(agenda, layout.jobs), seconds


def slopes(study: list) -> dict:
    """Told-paper is fitted from 10^12 on, as in its claim."""
    fitted = (one for one in study if one.series.experiment in FITTED)
    return {one.series.experiment: one.slope("regret", [T for T in one.series.window if T >= 10**12]) for one in fitted}


def report(what: str, value: float, target: float) -> bool:
    print(f"{what}: {value:.5g} (at most {target:g}){'' if value <= target else '  MISSED'}")
    return value <= target


def exact_run_is_inside() -> bool:
    instance = paidreg.two_arm(1.0)
    found = paidreg.simulate(instance, "known-paper", EXACT_ROUNDS).iloc[-1]
    stuck, inside = EXACT_ROUNDS * (instance.best_loss(0) - instance.optimal_loss), []
    print(f"{EXACT_ROUNDS:.0e} exact rounds, paying too little in {found.payment_regret / stuck:.0%} of them:")
    for quantity in ("payment_regret", "prediction_regret"):
        low, high = paidreg.bracket(instance, "known-paper", EXACT_ROUNDS, quantity=quantity)
        print(f"  {quantity} {found[quantity]:.5g}, in a bracket from {low:.5g} to {high:.5g}")
        inside.append(low <= found[quantity] <= high)
    return all(inside)


def main() -> int:
    everything = yaml.safe_load(DEFAULT.read_text())["experiments"]
    bracketed = {name: one for name, one in everything.items() if one.get("engine") == "bracket"}
    doubled = {name: dict(bracketed[name]) for name in FITTED}
    for one in doubled.values():
        one["parameters"] = one["parameters"] | {"per_doubling": 2 * one["parameters"]["per_doubling"]}
    with tempfile.TemporaryDirectory() as scratch:
        study, seconds = run(bracketed, Path(scratch) / "default")
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        denser = slopes(run(doubled, Path(scratch) / "doubled")[0])
    count = sum(len(point.rungs()) * one.series.seeds for one in study for point in one.points)
    met = [report(f"CPU seconds for {count} brackets", seconds, MOST_SECONDS), report("MB", megabytes, MOST_MEGABYTES)]
    widths = {}
    for one in study:
        if one.series.horizons[-1] >= 10**24:
            _, low, high = one.last_worst(one.series.seeds)
            widths[f"{one.series.experiment} {one.series.place()}".strip()] = high / low
    widest = max(widths, key=lambda name: widths[name])
    met.append(report(f"high / low at the longest horizon, at its widest ({widest})", widths[widest], WIDEST))
    for name, slope in slopes(study).items():
        shift = float(np.abs(np.subtract(denser[name], slope)).max())
        met.append(
            report(f"{name}, slope {slope.low:.5f} to {slope.high:.5f}; twice the rungs move it", shift, MOST_SHIFT)
        )
    if "--exact" in sys.argv:
        met.append(exact_run_is_inside())
    return not all(met)


if __name__ == "__main__":
    sys.exit(main())
