"""Regret below zero: its intervals, the fits that are refused, and the rule that judges its limit."""

import numpy as np
import pytest

from paidreg.analysis.claims import judge
from paidreg.analysis.ranking import ranking_table
from paidreg.analysis.samples import Measured
from paidreg.analysis.slopes import slopes_table
from paidreg.engines.notes import NOT_LINEAR
from paidreg.publish.views import lowest
from tests.analysis.planted import HORIZONS, one_claim

LIMIT = {"rule": "limit", "target": "yes_or_no", "tolerance": 0.01}
YES_OR_NO = {"instances": "yes_or_no", "learners": ["unknown-spline"]}


def planted(agenda, law, notes=(NOT_LINEAR,), paid=0.0):
    """``law(horizon, seeds)`` gives each seed's regret."""
    study = []
    for series in agenda.series:
        regrets = [np.broadcast_to(law(T, series.seeds), (1, 1, series.seeds)) for T in series.horizons]
        values = [
            {"payment_regret": 0 * one, "prediction_regret": one, "paid": 0 * one + paid * T}
            for T, one in zip(series.horizons, regrets, strict=True)
        ]
        points = [agenda.points[key] for key in series.points]
        study.append(Measured(series, points, values, 200, {HORIZONS[-1]: set(notes)}))
    return study


@pytest.mark.parametrize("seeds", [2, 4, 16])
@pytest.mark.parametrize("mean", [-30.0, -0.3, 0.3])
def test_the_interval_as_shown_covers_a_regret_that_is_negative_or_changes_sign(tmp_path, seeds, mean):
    agenda, rng, covered = one_claim(tmp_path, LIMIT, **YES_OR_NO, seeds=seeds), np.random.default_rng(seeds), []
    for _ in range(500):
        (one,) = planted(agenda, lambda _, count: mean + rng.standard_normal(count))
        regret, low, high = one.estimate(one.last_worst(seeds))
        row = type("Row", (), {"regret": regret, "low": low, "can_be_negative": one.can_be_negative})
        covered.append(lowest(row) <= mean <= high)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.03)


@pytest.mark.parametrize(("notes", "stops_at_zero"), [((), True), ((NOT_LINEAR,), False)])
def test_only_a_linear_learners_interval_stops_at_zero(tmp_path, notes, stops_at_zero):
    agenda = one_claim(tmp_path, LIMIT, **YES_OR_NO, seeds=2)
    (row,) = ranking_table(planted(agenda, lambda *_: np.array([1.0, 3.0]), notes)).itertuples()
    assert row.low < -5
    assert lowest(row) == (0 if stops_at_zero else row.low)


def test_a_slope_is_refused_with_the_reason(tmp_path):
    agenda = one_claim(tmp_path, {"rule": "rate", "band": [0, 2]}, **YES_OR_NO)
    study = planted(agenda, lambda T, _: 100 * T**0.5 - T)  # it changes sign at 10^4
    reason = "no power fits, since the regret is negative at T = 2^14"
    (fit,) = slopes_table(study).query("quantity == 'regret'").itertuples()
    assert (np.isnan(fit.slope), fit.note) == (True, reason)
    (claim,) = judge(agenda.config["claims"], study)
    assert (claim.verdict, claim.note.endswith(reason)) == ("inconclusive", True)


@pytest.mark.parametrize(
    ("a_round", "verdict"),
    [(-0.125, "holds"), (-0.11, "fails"), (-0.085, "fails"), (0, "fails"), (-0.14, "fails"), (-0.1175, "inconclusive")],
)
def test_the_limit_rule_rejects_a_gain_of_the_right_sign_and_the_wrong_size(tmp_path, a_round, verdict):
    for rule, expected in (("limit", verdict), ("limit-control", {"holds": "fails", "fails": "holds"}.get(verdict))):
        agenda = one_claim(tmp_path, LIMIT | {"rule": rule}, **YES_OR_NO)
        study = planted(agenda, lambda T, seeds: T * (a_round + np.linspace(-0.002, 0.002, seeds)))
        assert [claim.verdict for claim in judge(agenda.config["claims"], study)] == [expected or verdict]


@pytest.mark.parametrize(("paid", "verdict"), [(0.7, "holds"), (0.5, "fails"), (0.25, "fails")])
def test_the_limit_rule_tells_the_two_best_payments_apart(tmp_path, paid, verdict):
    rule = {"rule": "limit", "quantity": "payment", "target": "bent_averaging", "tolerance": 0.15}
    agenda = one_claim(tmp_path, rule, **YES_OR_NO | {"instances": "bent_averaging"})
    (claim,) = judge(agenda.config["claims"], planted(agenda, lambda *_: 1.0, paid=paid))
    assert claim.verdict == verdict
