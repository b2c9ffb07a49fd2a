"""The lemma itself, on rows whose payments depend on the past."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paidreg.audit.any_law import formulas
from paidreg.audit.any_law.laws import PAYMENTS, Law, fit, padded, squared_error
from paidreg.audit.chain import tightest
from paidreg.audit.evidence import FALSE_ALARM, Case, Evidence, bounded
from paidreg.support.checks import Array

# The terms in 1/n have large constants, so only this many rows can tell them from terms in 1/sqrt(n).
HORIZON = 2**52
BLOCKS = [1, *(3 * 4**power for power in range(26))]
LEVEL = formulas.level(len(PAYMENTS), HORIZON, FALSE_ALARM)
NOISIEST = 0


class Estimates(NamedTuple):
    """Corrected second moments, each with the payment that it judges and its number of rows."""

    judged: NDArray[np.intp]
    rows: Array
    moments: Array


def counts_for(paid: int) -> NDArray[np.bool_]:
    """The payments that a row is at least as clean as."""
    return np.arange(len(PAYMENTS)) <= paid


def watch(law: Law, rng: np.random.Generator, runs: int) -> Estimates:
    """Every estimate of some runs, each of which pays for whichever payment luck has flattered most so far."""
    seen = []
    for _ in range(runs):
        sums, rows = np.zeros_like(law.moments), np.zeros(len(PAYMENTS))
        for block in BLOCKS:
            luck = (rows * law.least_error - squared_error(sums, law.best)) / np.sqrt(np.maximum(rows, 1))
            paid = int(np.argmax(luck + 1e-9 * rng.random(len(luck))))  # ties are broken at random
            counted = counts_for(paid)
            sums[counted] += law.corrected(law.sums(rng, paid, block), block, paid)[counted]
            rows[counted] += block
            seen.append((np.flatnonzero(counted), rows[counted], sums[counted] / rows[counted, None, None]))
    return Estimates(*map(np.concatenate, zip(*seen, strict=True)))


def flattery(law: Law, estimates: Estimates) -> Array:
    """The most by which any predictor in the ball shows less than half of its excess. (10) bounds this."""
    # The shown excess less half the true one is a quadratic. It need not be convex, and is minimised exactly.
    difference = estimates.moments - law.moments[estimates.judged] / 2
    return squared_error(difference, law.best[estimates.judged]) - fit(difference, law.radius)[1]


def conclusions(laws: dict[str, Law], rng: np.random.Generator, runs: int) -> list[Evidence]:
    uniform, widths, excesses = [], [], []
    for name, law in laws.items():
        estimates = watch(law, rng, runs)
        predictors, errors = fit(estimates.moments, law.radius)
        slack, width, excess = (
            [formula(law.scale, LEVEL, law.dim, rows) for rows in estimates.rows]
            for formula in (formulas.slack, formulas.width, formulas.excess)
        )
        uniform.append(Case(name, *tightest(flattery(law, estimates), slack)))
        widths.append(Case(name, *tightest(np.abs(errors - law.least_error[estimates.judged]), width)))
        excesses.append(Case(name, *tightest(law.excess(estimates.judged, predictors), excess)))
    return [
        bounded(
            "any-law-uniform",
            "no predictor shows less than half its excess, less 18 V d L^2/n",
            uniform,
            method="sampled",
        ),
        bounded("any-law-estimate", "error of the least corrected loss <= w(n)", widths, method="sampled"),
        bounded("any-law-excess", "excess of the fitted predictor <= 36 V d L^2/n", excesses, method="sampled"),
    ]


def needs_clean_rows(rng: np.random.Generator) -> Evidence:
    """A control: the highest payment, judged on the rows of the lowest, must break (10)."""
    cases, top = [], len(PAYMENTS) - 1
    for dim in (16, 32):
        law = padded(dim)
        moments = law.corrected(law.sums(rng, NOISIEST, HORIZON), HORIZON, NOISIEST)[[top]] / HORIZON
        found = flattery(law, Estimates(np.array([top]), np.array([HORIZON]), moments)).item()
        slack = formulas.slack(law.scale, LEVEL, dim, HORIZON)
        cases.append(Case(f"padded to d = {dim}", slack, max(found, np.finfo(float).eps)))
    expected = "control: on noisier rows, 18 V d L^2/n <= what some predictor gains by luck"
    return bounded("any-law-needs-clean-rows", expected, cases, method="sampled")
