"""How much of the gap between the forecast and leap is the forecast's? Takes about a minute.

Leap's own bias is in proportion to its fraction h. So the gap is measured at ever smaller h, on the worst rung, and
a line through the last two carries it on to h = 0.
"""

import os

for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{library}_NUM_THREADS"] = "1"

from paidreg.engines.dispatch import run_engine
from paidreg.engines.runs import Run
from paidreg.learners.factory import resolve
from paidreg.problem.families import family_rungs

CASES = [("unknown-width-300", 10**12), ("unknown-width-300", 10**14), ("unknown-width-3000", 10**12)]
FRACTIONS, SEEDS = (0.05, 0.02, 0.01, 0.005), 2


def gaps(learner: str, horizon: int, fractions: tuple[float, ...]) -> list[float]:
    """Forecast / leap - 1 in mean regret, at each fraction."""

    def regret(rung, engine: str, fraction: float | None = None) -> float:
        runs = [Run(rung.instance(seed), seed) for seed in range(SEEDS)]
        totals = run_engine(runs, resolve(learner, {}), horizon, engine, leap_fraction=fraction, final_only=True)
        return totals[:, -1, :2].sum(axis=1).mean()

    worst = max(family_rungs("k_profile_ladder", horizon, None, {}), key=lambda rung: regret(rung, "fluid"))
    return [regret(worst, "fluid") / regret(worst, "leap", fraction) - 1 for fraction in fractions]


if __name__ == "__main__":
    print("learner, T:", *(f"h = {fraction}," for fraction in FRACTIONS), "carried on to 0")
    for learner, horizon in CASES:
        found = gaps(learner, horizon, FRACTIONS)
        print(f"{learner}, {horizon:.0e}:", *(f"{gap:+.2%}" for gap in [*found, 2 * found[-1] - found[-2]]), flush=True)
