"""The default study's own rules, on the closest wrong cases that we can build."""

import numpy as np
import pytest

from paidreg.analysis.claims import judge
from tests.analysis.planted import one_claim, planted
from tests.studies import agenda_for

DENSE = {"instances": "k_profile", "horizons": [2**k for k in range(16, 41, 4)], "seeds": 16}
SWEPT = {"instances": "k_profile", "learners": ["unknown-zooming"], "engine": "block", "horizons": [2**24], "seeds": 8}
DIMENSIONS = [1, 4, 32]
PAIR = ["known-descent", "unknown-zooming"]


@pytest.fixture(scope="module")
def agenda(tmp_path_factory):
    experiments = {
        "unknown-dense": DENSE | {"learners": ["unknown-zooming", "commit-grid"], "engine": "block"},
        "told-dense": DENSE | {"learners": ["known-descent"], "engine": "block"},
        "told-far": DENSE | {"learners": ["known-descent"], "engine": "block"},
        "corner": DENSE | {"learners": ["unknown-zooming"], "engine": "block"},
        "curved": DENSE | {"learners": ["unknown-zooming"], "engine": "block"},
        "dimension-untold": SWEPT | {"dimensions": DIMENSIONS},
        "dimension-padded": SWEPT | {"dimensions": DIMENSIONS, "instances": "padded_two_arm", "learners": PAIR[:1]},
        "dimension-tuned": SWEPT | {"dimensions": DIMENSIONS},
        "dimension-early": SWEPT | {"dimensions": DIMENSIONS, "horizons": [2**14, 2**30]},
        "price-low": SWEPT | {"prices": [2**-7, 2**-5, 2**-3]},
        "price-high": SWEPT | {"prices": [0.5, 10, 100]},
        "known-ladder": DENSE | {"instances": "two_arm", "learners": ["known-greedy"], "engine": "leap"},
    }
    return agenda_for(tmp_path_factory.mktemp("rivals"), {"resamples": 200, "experiments": experiments})[0]


def found(agenda, claim, law, noise=0.05, seed=0):
    return list(judge({claim: agenda.config["claims"][claim]}, planted(agenda, law, noise, seed)))


def verdicts(*arguments):
    return {claim.verdict for claim in found(*arguments)}


def bent(_, T):
    """Slope 0.58, then 0.75: one line through it has slope 2/3."""
    return max((T / 2**28) ** 0.58, (T / 2**28) ** 0.75)


@pytest.mark.parametrize(
    ("law", "verdict"),
    [
        (lambda _, T: T ** (2 / 3), "holds"),
        (lambda _, T: T ** (2 / 3) * np.log(T) ** (1 / 3), "holds"),
        (lambda _, T: T**0.75, "fails"),
        (lambda _, T: T**0.5 * np.log(T), "fails"),
        (bent, "fails"),
    ],
)
def test_the_sampled_rate_and_its_control_tell_two_thirds_from_its_neighbours(agenda, law, verdict):
    assert verdicts(agenda, "rate-unknown-sampled", law) == {verdict}
    assert verdicts(agenda, "control-unknown-sampled", law) == {"holds", "fails"} - {verdict}


def test_only_the_local_slopes_reject_a_bent_curve(agenda):
    assert found(agenda, "rate-unknown-sampled", bent)[0].measured == pytest.approx(2 / 3, abs=0.01)


def test_three_quarters_never_passes_for_two_thirds_however_noisy(agenda):
    noisy = (verdicts(agenda, "rate-unknown-sampled", lambda _, T: T**0.75, 0.6, seed) for seed in range(40))
    assert "holds" not in set().union(*noisy)


@pytest.mark.parametrize(("power", "verdict"), [(1 / 2, "holds"), (0.6, "fails"), (2 / 3, "fails"), (1 / 3, "fails")])
def test_the_root_rule_tells_one_half_from_its_neighbours(agenda, power, verdict):
    assert verdicts(agenda, "rate-known", lambda _, T: T**power) == {verdict}


RATES = {"rate-corner": 1 / 2, "rate-curved": 3 / 5, "rate-flat": 2 / 3}


@pytest.mark.parametrize("power", [*RATES.values(), 3 / 4])
@pytest.mark.parametrize("claim", RATES)
def test_each_of_the_three_rates_rejects_the_others(agenda, claim, power):
    assert verdicts(agenda, claim, lambda _, T: T**power) == {"holds" if power == RATES[claim] else "fails"}


@pytest.mark.parametrize(
    ("claim", "holding", "failing"),
    [
        ("dimension-free-unknown", [0, 0.05], [-0.15, 0.15, 1 / 2]),
        ("dimension-control-tuned", [0.15], [0]),
        ("price-low", [1 / 3], [0.22, 1 / 2]),
        ("price-high", [0], [0.12, 1 / 3]),
    ],
)
def test_an_exponent_is_told_from_its_neighbours(agenda, claim, holding, failing):
    for power in holding + failing:
        verdict = verdicts(agenda, claim, lambda one, _, power=power: one.settings.get("price", one.dimension) ** power)
        assert verdict == {"holds" if power in holding else "fails"}


def test_a_logarithm_of_d_does_not_pass_for_no_d(agenda):
    assert verdicts(agenda, "dimension-free-unknown", lambda one, _: np.log(np.e * one.dimension)) == {"fails"}


@pytest.mark.parametrize(
    ("law", "verdict"),
    [
        (lambda one, T: 0.6 * T**0.5, "holds"),
        (lambda one, T: 0.8 * T**0.5, "fails"),
        (lambda one, T: (0.8 if one.dimension == 4 else 0.6) * T**0.5, "fails"),
        (lambda one, T: 0.2 * T**0.5 * one.dimension**0.2, "fails"),
        (lambda one, T: T / 100, "fails"),
    ],
    ids=["low and flat", "flat but high", "high at one d", "low but growing", "learns nothing"],
)
def test_regret_without_the_dimension_must_be_low_at_every_d_and_flat(agenda, law, verdict):
    assert verdicts(agenda, "dimension-free-known", law) == {verdict}
    control = agenda.config["claims"]["dimension-free-known"] | {"rule": "exponent-control"}
    (claim,) = judge({"c": control}, planted(agenda, law))
    assert {claim.verdict, verdict} == {"holds", "fails"}


def test_a_ceiling_needs_its_rate(tmp_path):
    with pytest.raises(Exception, match="give ceiling and rate together"):
        one_claim(tmp_path, {"rule": "exponent", "axis": "dimension", "band": [0, 1], "ceiling": 1}, dimensions=[1, 2])


def test_an_exponents_interval_covers_the_truth_at_its_stated_rate(tmp_path):
    experiment = SWEPT | {"prices": [2**-7, 2**-5, 2**-3], "seeds": 16}
    only = agenda_for(tmp_path, {"resamples": 1000, "experiments": {"price-low": experiment}})[0]
    claims = [
        found(only, "price-low", lambda one, _: one.settings["price"] ** (1 / 3), 0.3, seed)[0] for seed in range(300)
    ]
    assert np.mean([claim.low <= 1 / 3 <= claim.high for claim in claims]) == pytest.approx(0.95, abs=0.04)


@pytest.mark.parametrize(
    ("law", "verdict"),
    [
        (lambda one, T: one.dimension * np.log(T), "holds"),
        (lambda one, T: one.dimension * np.log(T) ** 2, "fails"),
        (lambda one, T: one.dimension, "fails"),
        (lambda one, T: one.dimension ** (2 / 3) * np.log(T), "fails"),
    ],
)
def test_the_lower_order_term_is_told_from_its_neighbours(agenda, law, verdict):
    study = planted(agenda, law, 0.01)
    for values in (values for one in study for values in one.values):
        values["prediction_regret"] = values["payment_regret"]
    (claim,) = judge({"c": agenda.config["claims"]["dimension-lower-order"]}, study)
    assert claim.verdict == verdict


@pytest.mark.parametrize(("share", "floor", "control"), [(1.1, "holds", "fails"), (0.9, "fails", "holds")])
def test_the_floor_and_its_control_see_a_tenth_at_the_last_horizon(agenda, share, floor, control):
    def law(_, T):
        return T ** (2 / 3) / 256 * (share if T == 2**40 else 5)

    assert verdicts(agenda, "floor-unknown-sampled", law) == {floor}
    assert verdicts(agenda, "floor-unknown-control", law) == {control}


@pytest.mark.parametrize(
    ("told", "untold", "verdict", "reason"),
    [
        (1 / 2, 2 / 3, "holds", "slopes 0.50"),
        (1 / 3, 2 / 3, "holds", "slopes 0.33"),
        (1 / 2, 1, "fails", "the second's slope"),
        (1 / 2, 3 / 4, "fails", "the second's slope"),
        (1 / 3, 1 / 2, "fails", "the second's slope"),
        (0.59, 0.72, "fails", "the first's slope"),
        (0.55, 0.64, "fails", "must differ"),
    ],
)
def test_separation_needs_both_rates_and_the_gap_between_them(agenda, told, untold, verdict, reason):
    (claim,) = found(agenda, "separation", lambda series, T: T ** (told if series.told_noise else untold), 0.01)
    assert claim.verdict == verdict
    assert reason in claim.note


@pytest.mark.parametrize(
    ("learners", "reason"),
    [
        (["unknown-tuned", "unknown-paper"], "the first must be told"),
        (["known-greedy", "known-paper"], "the second must not be told"),
        (["unknown-tuned", "known-greedy"], "the first must be told"),
    ],
)
def test_separation_shows_nothing_for_a_pair_in_other_roles(tmp_path, learners, reason):
    rule = {"rule": "separation", "experiments": "e", "learners": learners, "window": [1, 2**40]}
    study = {"experiments": {"e": DENSE | {"learners": learners, "engine": "leap"}}, "claims": {"c": rule}}
    agenda = agenda_for(tmp_path, {"resamples": 200, **study})[0]
    (claim,) = found(agenda, "c", lambda series, T: T ** (1 / 2 if series.learner == learners[0] else 2 / 3))
    assert claim.verdict == "inconclusive"
    assert reason in claim.note


def test_each_learner_of_a_separation_can_have_its_own_window(agenda):
    def law(series, T):
        return T**0.5 if series.told_noise else min(T, 2**8 * T ** (2 / 3))

    study, rule = planted(agenda, law, 0.01), agenda.config["claims"]["separation"] | {"window": [2**16, 2**24]}
    shared, own = judge({"shared": rule, "own": rule | {"windows": {PAIR[1]: [2**24, 2**40]}}}, study)
    assert (shared.verdict, shared.measured) == ("fails", pytest.approx(1 / 2, abs=0.01))
    assert (own.verdict, own.measured) == ("holds", pytest.approx(1 / 6, abs=0.01))
