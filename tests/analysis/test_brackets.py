"""Brackets in a study: they stay bounds through job files, fits, verdicts and tables."""

import math
from itertools import product

import numpy as np
import pytest

from paidreg import k_profile, theory
from paidreg.analysis.bootstrap import log_log_slope
from paidreg.analysis.claims import judge
from paidreg.analysis.samples import Bracketed
from paidreg.analysis.summaries import bound_for
from paidreg.brackets.api import bracket
from paidreg.brackets.reduced import reduce
from paidreg.problem.families import family_rungs
from paidreg.publish import views
from paidreg.publish.macros import macros
from tests.studies import agenda_for, build, tiny

LONG = [10**12, 10**18, 10**24]
BOTH = {"instances": "k_profile", "learners": ["known-paper", "unknown-paper"], "engine": "bracket"}


def study_of(experiment, **claims):
    claims = {name: {"experiments": ["e"], **rule} for name, rule in claims.items()}
    return tiny(horizons=LONG, learners={}, experiments={"e": experiment}, claims=claims)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    experiment = BOTH | {"parameters": {"cells": 64, "cell": 27}, "dimensions": [1, 10**7]}
    beats = {"rule": "beats", "learners": BOTH["learners"]}
    return build(tmp_path_factory.mktemp("brackets"), study_of(experiment, under={"rule": "ceiling"}, beats=beats))


def test_the_table_holds_the_brackets_and_no_standard_error(results):
    for row in results.table("regret").itertuples():
        ends = bracket(k_profile(64, 27, row.dimension), row.learner, row.horizon)
        assert (row.low, row.high, row.regret) == pytest.approx((*ends, sum(ends) / 2), rel=1e-8)
        assert (row.seeds, math.isnan(row.regret_se)) == (1, True)


def test_a_slopes_limits_are_the_range_of_the_fit_over_all_curves_within_the_brackets(results):
    slopes = results.table("slopes").query("kind == 'global' and quantity != 'prediction_regret'")
    assert len(slopes) == 8
    for fit in slopes.itertuples():
        ends = [bracket(k_profile(64, 27, fit.dimension), fit.learner, T, quantity=fit.quantity) for T in LONG]
        corners = log_log_slope(LONG, np.array(list(product(*ends))))
        assert (fit.low, fit.high) == pytest.approx((corners.min(), corners.max()), abs=1e-8)


def test_no_view_shows_a_bracket_as_an_interval(results):
    shown = [
        views.claims_view(results.table("claims"))["measured [95%]"],
        views.slopes_view(results)["regret slope"],
        views.ranking_view(results)["regret [95%]"],
        views.comparisons_view(results)["its regret less the other's"],
        [line for line in macros(results.table("claims"), results).splitlines() if "Interval}{e," in line],
    ]
    assert all(len(cells) and all("(proved)" in cell and "[" not in cell for cell in cells) for cells in shown)


def test_beats_needs_the_brackets_apart(results):
    claims = results.table("claims")
    assert list(claims[claims.claim == "beats"].verdict) == ["holds", "holds"]


def test_beside_a_simulation_a_bracket_covers_the_same_instances(tmp_path):
    experiment = BOTH | {"learners": ["unknown-paper"], "horizons": [2**14], "cross_checks": [{"engine": "exact"}]}
    agreement = build(tmp_path, study_of(experiment)).table("agreement").set_index("quantity")
    assert (agreement.low < 0).all()
    assert (agreement.high > 0).all()
    assert agreement.high["payment_regret"] < 0.01  # the cells differ by far more, so the seeds are paired


@pytest.mark.parametrize("instance", [k_profile(3, 2), k_profile(3, 2, price=40, scale=2)])
def test_the_worst_gap_needs_no_matrix(instance):
    assert reduce(instance).worst_gap == pytest.approx(instance.worst_gap)


def verdict(tmp_path, rule, law, width=1.01, **experiment):
    """On brackets from law(T, bound) / width to law(T, bound) * width."""
    experiment = {"instances": "two_arm", "learners": ["known-paper"], "engine": "bracket"} | experiment
    agenda, _ = agenda_for(tmp_path, study_of(experiment, c=rule))
    study = []
    for series in agenda.series:
        points, values = [agenda.points[key] for key in series.points], []
        for point in points:
            middle = law(point.horizon, bound_for(series, point.rungs()[0], point.horizon))
            ends = np.broadcast_to(middle * np.array([1 / width, width])[:, None, None], (2, len(point.rungs()), 1))
            values.append({"payment_regret": ends, "prediction_regret": 0 * ends, "worst_gap": np.ones(ends.shape)})
        study.append(Bracketed(series, points, values, 100))
    (claim,) = judge(agenda.config["claims"], study)
    return claim.verdict


RATE = {"rule": "rate", "band": [0.43, 0.57]}
SHARE, FOLLOWS = {"rule": "share", "band": [0.03, 0.04]}, {"rule": "bound-slope", "tolerance": 0.005}


@pytest.mark.parametrize(
    ("rule", "law", "width", "expected"),
    [
        (RATE, lambda T, _: T**0.56, 1.01, "holds"),
        (RATE, lambda T, _: T**0.56, 1.2, "inconclusive"),  # its middle is in the band, and its end is not
        (RATE, lambda T, _: T ** (2 / 3), 1.2, "fails"),
        ({"rule": "floor"}, lambda T, _: 1.1 * theory.known_floor(T), 1.05, "holds"),
        ({"rule": "floor"}, lambda T, _: 1.1 * theory.known_floor(T), 1.2, "inconclusive"),
        ({"rule": "ceiling"}, lambda _, bound: 0.9 * bound, 1.2, "inconclusive"),
        (SHARE, lambda _, bound: 0.036 * bound, 1.01, "holds"),
        (SHARE, lambda _, bound: 0.036 * bound, 1.2, "inconclusive"),
        (SHARE, lambda _, bound: 0.018 * bound, 1.01, "fails"),
        (SHARE, lambda T, _: 7000 * T**0.5, 1.01, "fails"),  # the right size at 10^12, with no logarithms
        (SHARE, lambda T, _: 0.1 * T, 1.01, "fails"),
        (FOLLOWS, lambda _, bound: 0.01 * bound, 1.01, "holds"),
        (FOLLOWS, lambda T, _: T**0.5, 1.01, "fails"),
        (FOLLOWS, lambda T, bound: bound * math.log(T) ** 0.5, 1.01, "fails"),  # half a logarithm more
    ],
)
def test_a_verdict_needs_the_whole_bracket_and_its_nearest_rival_fails(tmp_path, rule, law, width, expected):
    assert verdict(tmp_path, rule, law, width) == expected


@pytest.mark.parametrize(
    ("changes", "claims", "reason"),
    [
        ({"trajectories": True}, {}, "has no trajectories"),
        ({"instances": "averaging"}, {}, "only on two_arm and k_profile"),
        ({"learners": ["known-greedy"]}, {}, "covers only known-paper and unknown-paper"),
        ({"engine": "leap", "learners": ["known-paper"], "dimensions": [1, 1000]}, {}, "limit of 256: use bracket"),
        ({}, {"c": {"rule": "logarithmic"}}, "needs sampled runs"),
    ],
)
def test_a_study_that_a_bracket_cannot_serve_is_refused(tmp_path, changes, claims, reason):
    with pytest.raises(ValueError, match=reason):
        agenda_for(tmp_path, study_of(BOTH | changes, **claims))


@pytest.mark.parametrize(
    ("family", "learner", "horizon"),
    [
        ("two_arm_ladder", "known-paper", 10**13),
        ("k_profile_ladder", "known-paper", 10**22),
        ("k_profile_ladder", "unknown-paper", 3 * 10**22),
    ],
)
def test_a_focused_ladder_keeps_the_worst_rung(family, learner, horizon):
    focused, dense = (family_rungs(family, horizon, 1, {"per_doubling": 3} | more) for more in ({"focus": 1.5}, {}))
    worst = max(dense, key=lambda rung: bracket(rung.instance(0), learner, horizon).low).label
    assert worst in {rung.label for rung in focused} - {rung.label for rung in family_rungs(family, horizon, 1, {})}
