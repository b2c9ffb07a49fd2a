"""A learner that learns nothing takes the place of every learner of the small study, and must fail their claims.

It always makes one payment, and is given the best predictor for it. So its regret is known without a run, and no
learner that keeps to one payment does better.
"""

from dataclasses import replace
from functools import cache
from itertools import cycle, islice

import numpy as np
import pytest

from paidreg.analysis.claims import judge
from paidreg.analysis.samples import Bracketed, Measured
from paidreg.engines.catalog import ENGINES
from paidreg.pipeline import preparing
from paidreg.support.limits import MAX_DIMENSION

# A lower bound holds for the worst learner too, and the slope rule is about the paper's instances.
NOT_ABOUT_A_LEARNER = ("floor", "true-floor", "slope")
# These say that a learner does badly.
SAY_IT_FAILS = ("per-feature-one-payment",)
PAYMENTS = (0.0, 0.5, 1.0)


@pytest.fixture(scope="module")
def agenda(tmp_path_factory):
    return preparing.make_agenda([], {"extends": "ci", "outdir": str(tmp_path_factory.mktemp("nothing"))})[0]


@pytest.fixture(scope="module")
def gaps(agenda):
    """What a round loses at each of the payments, as [payment, rung, seed]. Two seeds stand for all."""

    @cache
    def of(key):
        point = agenda.points[key]
        # No payment's loss depends on d on the hard families, and only a bracket takes millions of features.
        rungs = (replace(point, dimension=1) if point.dimension > MAX_DIMENSION else point).rungs()
        pairs = [[rung.instance(seed) for seed in (0, 1)] for rung in islice(cycle(rungs), len(point.rungs()))]
        return np.array([[[one.best_loss(c) - one.optimal_loss for one in pair] for pair in pairs] for c in PAYMENTS])

    return of


def standing_still(agenda, series, gaps, choice):
    is_bracket, values = ENGINES[series.engine].kind == "bounds", []
    for key, horizon in zip(series.points, series.horizons, strict=True):
        lost = np.tile(gaps(key)[choice], series.seeds)[:, : series.seeds] * float(horizon)
        lost = np.stack([lost] * (1 + is_bracket))
        paid = np.full_like(lost, PAYMENTS[choice] * horizon)
        values.append({"payment_regret": lost, "prediction_regret": 0 * lost, "paid": paid, "worst_gap": 1 + 0 * lost})
    return (Bracketed if is_bracket else Measured)(series, [agenda.points[key] for key in series.points], values, 100)


@pytest.mark.parametrize("choice", range(len(PAYMENTS)))
def test_it_passes_no_required_claim_about_a_learner(agenda, gaps, choice):
    passed, judged = [], 0
    for name, rule in agenda.config["claims"].items():
        is_control = rule["rule"].endswith("control") and rule["rule"] != "floor-control"
        if not rule["required"] or is_control or rule["rule"] in NOT_ABOUT_A_LEARNER or name in SAY_IT_FAILS:
            continue
        study = [standing_still(agenda, one, gaps, choice) for one in agenda.only(rule["experiments"]).series]
        with np.errstate(all="ignore"):
            claims = list(judge({name: rule}, study))
        judged += 1
        passed += [(name, round(claims[0].measured, 3))] * all(claim.verdict == "holds" for claim in claims)
    assert judged > 30
    assert not passed, str(passed)
