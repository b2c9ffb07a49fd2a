"""Verdicts on planted data. Every rule must be able to fail."""

import numpy as np
import pytest

from paidreg import theory
from paidreg.analysis.bootstrap import Estimate
from paidreg.analysis.claims import judge
from paidreg.analysis.rules.rate import rate_verdict
from tests.analysis.planted import HORIZONS, TWO, one_claim, planted
from tests.studies import build, tiny


@pytest.mark.parametrize(
    ("slope", "verdict"),
    [
        (Estimate(0.5, 0.45, 0.6), "holds"),
        (Estimate(0.5, 0.3, 0.7), "inconclusive"),
        (Estimate(0.6, 0.55, 0.65), "inconclusive"),
        (Estimate(0.6, 0.58, 0.62), "fails"),
        (Estimate(0.2, 0.1, 0.4), "fails"),
        (Estimate(0.5, np.nan, np.nan), "inconclusive"),
    ],
)
def test_the_rate_rule(slope, verdict):
    assert rate_verdict(slope, (0.43, 0.57), (0, 2 / 3, 1)) == verdict


RATE = {"band": [0.43, 0.57], "rivals": [0, 1]}


DIMENSIONS = {"instances": "averaging", "dimensions": [1, 2, 4]}


@pytest.mark.parametrize(
    ("rule", "experiment", "sound", "faulty"),
    [
        ({"rule": "floor"}, {}, lambda s, T: T**0.5 / 200, lambda s, T: T**0.5 / (300 if T == 2**14 else 10)),
        ({"rule": "floor"}, TWO, lambda s, T: T ** (2 / 3) / 200 * (not s.told_noise), lambda s, T: T**0.5 / 100),
        ({"rule": "true-floor"}, {}, lambda s, T: 0.06 * T**0.5, lambda s, T: 0.04 * T**0.5),
        ({"rule": "ceiling"}, {}, lambda s, T: T, lambda s, T: 1.1 * theory.known_bound(T, 1, 1, 1, 1)),
        ({"rule": "rate", **RATE}, {}, lambda s, T: T**0.5, lambda s, T: T),
        ({"rule": "control", **RATE}, {}, lambda s, T: T, lambda s, T: T**0.5),
        ({"rule": "slope", "target": "2/3", "tolerance": 0.05}, {}, lambda s, T: T**0.68, lambda s, T: T**0.58),
        (
            {"rule": "dimension-at-most", "exponent": 1},
            DIMENSIONS,
            lambda s, T: s.dimension**0.8,
            lambda s, T: s.dimension**1.2,
        ),
        (
            {"rule": "dimension-at-least", "exponent": 0.5},
            DIMENSIONS,
            lambda s, T: s.dimension**0.6,
            lambda s, T: s.dimension**0.4,
        ),
        (
            {"rule": "agreement", "tolerance": 0.1},
            {"cross_checks": [{"engine": "leap"}, {"engine": "leap", "leap_fraction": 0.5}]},
            lambda s, T: 1 if s.default_method else 2,
            lambda s, T: 1.25 if s.checks else 1,
        ),
        (
            {"rule": "separation", "learners": TWO["learners"], "window": [1, 10**9]},
            TWO,
            lambda s, T: T**0.5 if s.told_noise else T**0.67,
            lambda s, T: T**0.5 if s.told_noise else 100 * T**0.45,
        ),
        ({"rule": "logarithmic"}, {}, lambda s, T: np.log(T) - 6, lambda s, T: T**0.2),
    ],
    ids=lambda value: value["rule"] if isinstance(value, dict) and "rule" in value else "",
)
def test_each_rule_holds_on_sound_data_and_fails_on_a_planted_fault(tmp_path, rule, experiment, sound, faulty):
    agenda = one_claim(tmp_path, rule, **experiment)
    for law, verdict in ((sound, "holds"), (faulty, "fails")):
        assert [claim.verdict for claim in judge(agenda.config["claims"], planted(agenda, law))] == [verdict]
    spoilt = planted(agenda, sound)
    for one in spoilt:
        one.values[-1]["payment_regret"][..., -1] = np.nan
    assert [claim.verdict for claim in judge(agenda.config["claims"], spoilt)] == ["inconclusive"]


def test_an_exponent_in_d_is_shown_beside_the_bounds_own(tmp_path):
    agenda = one_claim(
        tmp_path, {"rule": "dimension-at-most", "exponent": 1}, instances="averaging", dimensions=[1, 32]
    )
    (claim,) = judge(agenda.config["claims"], planted(agenda, lambda s, T: 1))
    wide, narrow = (theory.known_bound(HORIZONS[-1], dim, 0.5, 1, 1) for dim in (32, 1))
    assert f"the explicit bound: {np.log2(wide / narrow) / 5:.2f}" in claim.note


def test_a_real_linear_learner_fails_the_rate_and_a_users_learner_is_judged_beside_it(tmp_path):
    experiments = {"known-ladder": {"instances": "two_arm_ladder", "learners": ["fixed-payment", "bold"]}}
    claims = {"rate": {"rule": "rate", "experiments": "known-ladder", "learners": "fixed-payment", **RATE}}
    table = build(tmp_path, tiny(horizons=[1024, 4096], experiments=experiments, claims=claims)).table("claims")
    assert list(zip(table.learner, table.required, strict=True)) == [("fixed-payment", True), ("bold", False)]
    assert (table.verdict[0], table.measured[0]) == ("fails", pytest.approx(1, abs=0.02))


def test_two_methods_that_both_give_zero_agree(tmp_path):
    experiment = {"instances": "two_arm", "parameters": {"epsilon": 0.25}, "learners": "fixed-payment"}
    experiments = {"e": experiment | {"cross_checks": [{"engine": "leap"}]}}
    claims = {"c": {"rule": "agreement", "experiments": "e", "tolerance": 100}}
    assert list(build(tmp_path, tiny(experiments=experiments, claims=claims)).table("claims").verdict) == ["holds"]
