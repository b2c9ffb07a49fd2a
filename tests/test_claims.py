"""Intervals and verdicts, on planted data. Every rule must be able to fail."""

import numpy as np
import pytest

from paidreg import theory
from paidreg.analysis.bootstrap import Estimate
from paidreg.analysis.claims import judge, rate_verdict
from paidreg.analysis.comparisons import comparisons_table
from paidreg.analysis.samples import Measured
from paidreg.analysis.slopes import slopes_table
from paidreg.study.families import cell_for, cell_ladder, epsilon_ladder
from tests.studies import build, plan_for, tiny

HORIZONS = [2**10, 2**14, 2**18]


def planted(plan, law, noise=0.05, seed=0):
    """The plan's series, with payment regret law(series, horizon) times log-normal noise on each rung."""
    rng, study = np.random.default_rng(seed), []
    for series in plan.series:
        points, values = [plan.points[key] for key in series.points], []
        luck = rng.standard_normal(series.seeds)  # a seed is lucky at every horizon, as in a real run
        for point in points:
            shape = (1, len(point.rungs()), series.seeds)
            regret = law(series, point.horizon) * np.exp(noise * (luck + rng.standard_normal(shape)))
            values.append({"payment_regret": regret, "prediction_regret": 0 * regret, "worst_gap": np.ones(shape)})
        study.append(Measured(series, points, values, plan.config["resamples"]))
    return study


def one_claim(tmp_path, rule, **experiment):
    experiments = {"e": {"instances": "two_arm", "learners": ["known-paper"], **experiment}}
    claims = {"c": {"experiments": ["e"], **rule}}
    return plan_for(tmp_path, tiny(horizons=HORIZONS, seeds=16, resamples=200, experiments=experiments, claims=claims))[
        0
    ]


@pytest.mark.parametrize("seeds", [2, 4, 16])
def test_the_slope_interval_covers_a_planted_exponent_at_its_stated_rate(tmp_path, seeds):
    plan = one_claim(tmp_path, {"rule": "ceiling"}, instances="averaging", seeds=seeds)
    slopes = [planted(plan, lambda _, T: T**0.6, 0.3, seed)[0].slope("regret", HORIZONS) for seed in range(500)]
    assert np.mean([slope.low <= 0.6 <= slope.high for slope in slopes]) == pytest.approx(0.95, abs=0.03)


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
TWO = {"learners": ["known-greedy", "unknown-tuned"], "instances": "k_profile"}
DIMENSIONS = {"instances": "averaging", "dimensions": [1, 2, 4]}


@pytest.mark.parametrize(
    ("rule", "experiment", "sound", "faulty"),
    [
        ({"rule": "floor"}, {}, lambda s, T: T**0.5 / 200, lambda s, T: T**0.5 / (300 if T == 2**14 else 10)),
        ({"rule": "floor"}, TWO, lambda s, T: T ** (2 / 3) / 200 * (not s.told_noise), lambda s, T: T**0.5 / 100),
        ({"rule": "true-floor"}, {}, lambda s, T: 0.06 * T**0.5, lambda s, T: 0.04 * T**0.5),
        ({"rule": "ceiling"}, {}, lambda s, T: T, lambda s, T: 1.2 * theory.known_bound(T, 1, 1, 1, 1)),
        ({"rule": "rate", **RATE}, {}, lambda s, T: T**0.5, lambda s, T: T),
        ({"rule": "control", **RATE}, {}, lambda s, T: T, lambda s, T: T**0.5),
        ({"rule": "slope", "target": "2/3", "tolerance": 0.05}, {}, lambda s, T: T**0.68, lambda s, T: T**0.58),
        (
            {"rule": "dimension-at-most", "exponent": 1},
            DIMENSIONS,
            lambda s, T: s.dimension**0.8,
            lambda s, T: s.dimension**1.2,
        ),
        ({"rule": "dimension-at-least", "exponent": 0.5}, DIMENSIONS, lambda s, T: s.dimension, lambda s, T: 1),
        (
            {"rule": "agreement", "tolerance": 0.1},
            {"cross_checks": [{"engine": "leap"}, {"engine": "leap", "leap_fraction": 0.5}]},
            lambda s, T: 1 if s.default_method else 2,
            lambda s, T: 1.25 if s.checks else 1,
        ),
        (
            {"rule": "separation", "learners": TWO["learners"], "window": [1, 10**9]},
            TWO,
            lambda s, T: T**0.5 if s.told_noise else T**0.66,
            lambda s, T: T**0.5 if s.told_noise else 100 * T**0.45,
        ),
        ({"rule": "logarithmic"}, {}, lambda s, T: np.log(T) - 6, lambda s, T: T**0.5),
    ],
    ids=lambda value: value["rule"] if isinstance(value, dict) and "rule" in value else "",
)
def test_each_rule_holds_on_sound_data_and_fails_on_a_planted_fault(tmp_path, rule, experiment, sound, faulty):
    plan = one_claim(tmp_path, rule, **experiment)
    for law, verdict in ((sound, "holds"), (faulty, "fails")):
        assert [claim.verdict for claim in judge(plan.config["claims"], planted(plan, law))] == [verdict]
    spoilt = planted(plan, sound)
    for one in spoilt:
        one.values[-1]["payment_regret"][..., -1] = np.nan
    assert [claim.verdict for claim in judge(plan.config["claims"], spoilt)] == ["inconclusive"]


def test_an_exponent_in_d_is_shown_beside_the_bounds_own(tmp_path):
    plan = one_claim(tmp_path, {"rule": "dimension-at-most", "exponent": 1}, instances="averaging", dimensions=[1, 32])
    (claim,) = judge(plan.config["claims"], planted(plan, lambda s, T: 1))
    wide, narrow = (theory.known_bound(HORIZONS[-1], dim, 0.5, 1, 1) for dim in (32, 1))
    assert f"the explicit bound: {np.log2(wide / narrow) / 5:.2f}" in claim.note


def test_the_worst_rung_is_chosen_inside_each_resample(tmp_path):
    measured = planted(one_claim(tmp_path, {"rule": "floor"}), lambda s, T: 1.0)[0]
    winners = measured.means("regret", 0).argmax(axis=1)
    assert set(winners) == {0, 1}
    assert (measured.worst("regret")[:, 0] >= measured.means("regret", 0)[:, winners[0]]).all()


def test_only_the_window_is_fitted_and_local_slopes_stand_beside_it(tmp_path):
    plan = one_claim(tmp_path, {"rule": "floor"}, window=[2**14, 2**18])
    fits = slopes_table(planted(plan, lambda s, T: min(T, 128 * T**0.5), noise=0)).query("quantity == 'regret'")
    assert list(zip(fits.kind, fits.slope.round(9), strict=True)) == [("global", 0.5), ("local", 1), ("local", 0.5)]


def test_comparisons_are_paired(tmp_path):
    study = planted(one_claim(tmp_path, {"rule": "floor"}, **TWO), lambda s, T: 10.0, noise=0.5)
    study[1].values[-1]["payment_regret"] = study[0].values[-1]["payment_regret"] + 0.01
    row = comparisons_table(study).iloc[0]
    assert (row.low, row.difference, row.high) == pytest.approx((-0.01,) * 3)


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


def test_ladders_end_at_the_papers_instance_and_seeds_spread_evenly():
    assert epsilon_ladder(1) == [0.5]
    assert epsilon_ladder(64) == [1 / 2, 1 / 4, 1 / 8, 1 / 16]
    assert epsilon_ladder(100) == [1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 20]
    assert (cell_ladder(1000), cell_ladder(512)) == ([1, 2, 4, 8, 16, 20], [1, 2, 4, 8, 16])
    for cells in (1, 8, 20, 64):
        counts = np.bincount([cell_for(seed, cells) for seed in range(64)], minlength=cells + 1)[1:]
        assert (len(counts), counts.max() - counts.min() <= 1) == (cells, True)
