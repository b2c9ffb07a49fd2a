"""The audit of both lower-bound proofs: whether each step is valid, and what it gives away.

In the table a step asserts ``smaller <= larger`` and leaves ``bound``. ``factor`` is the bound before the step over
the bound after it, and ``constant`` is the bound over the theorem's power of T.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from paidreg.analysis.verdicts import Claim, at_least
from paidreg.audit import known_proof, unknown_proof
from paidreg.audit.chain import Inequality
from paidreg.audit.evidence import ROUNDING


class Proof(NamedTuple):
    title: str
    exponent: float
    steps: Callable[[int], list[Inequality]]


PROOFS = {
    "known": Proof("Known noise", 1 / 2, known_proof.steps),
    "unknown": Proof("Unknown noise", 2 / 3, unknown_proof.steps),
}
TABLED = (1, 2, 3, 10, 100, 10**3, 10**4, 10**6, 10**9, 10**12)
SHOWN = {1: "T = 1", 10**3: "T = 1,000", 10**12: "T = 1e12"}


def run(seed: int, samples: int) -> tuple[pd.DataFrame, list[Claim]]:
    """Every horizon up to ``samples``, then powers of ten and their neighbours. Nothing is random."""
    # K jumps just past a cube, which is where rounding it up costs most.
    large = {10**power + offset for power in range(13) for offset in (0, 1)}
    table = tabulate(sorted({*range(1, samples + 1), *large, *TABLED}))
    return table[table.horizon.isin(TABLED)].reset_index(drop=True), judge(table)


def tabulate(horizons: Iterable[int]) -> pd.DataFrame:
    rows = []
    for horizon in horizons:
        for name, proof in PROOFS.items():
            steps = proof.steps(horizon)
            for before, step in zip([steps[0], *steps], steps, strict=False):
                scaled = {"factor": before.bound / step.bound, "constant": step.bound / horizon**proof.exponent}
                rows.append({"proof": name, "horizon": horizon, **step._asdict(), **scaled})
    return pd.DataFrame(rows).sort_values("proof", kind="stable")


def judge(table: pd.DataFrame) -> list[Claim]:
    claims = []
    for (proof, step), rows in table.groupby(["proof", "step"], sort=False):
        slack = (rows.larger / rows.smaller).to_numpy()
        least, factors = float(slack.min()), rows.factor.to_numpy()
        # A valid step also never raises the bound.
        weakest = float(np.minimum(least, factors.min()))
        note = f"least larger/smaller side over {len(rows)} horizons; gives away a factor of up to {factors.max():.2f}"
        verdict = at_least(weakest, weakest, 1 - ROUNDING)
        expected = f"valid at every horizon: {rows.description.iloc[0]}"
        claims.append(
            Claim(f"proof-{proof}-{step}", "", expected, least, least, least, verdict, True, "computed", note)
        )
    return claims


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """For print: the factor that each step gives away at three horizons, and each proof's product of them."""
    rows = []
    for name, proof in PROOFS.items():
        steps = table[table.proof == name]
        factors = steps.pivot(index="description", columns="horizon", values="factor").loc[steps.description.unique()]
        factors.loc["All steps together"] = factors.prod()
        for description, factor in factors.iterrows():
            cells = {label: f"{factor[horizon]:.2f}" for horizon, label in SHOWN.items()}
            rows.append({"Proof": proof.title, "Step": description, **cells})
    return pd.DataFrame(rows)
