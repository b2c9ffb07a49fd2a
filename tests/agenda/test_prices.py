"""The price as an axis of an experiment."""

import pytest

import paidreg
from paidreg.analysis.compare_studies import compare_studies
from paidreg.publish import standings, views
from tests.studies import agenda_for, build, tiny


def priced(**changes):
    experiment = {
        "instances": "k_profile",
        "parameters": {"cells": 2, "cell": 1},
        "learners": ["fixed-payment", "round-robin"],
        "dimensions": [1, 2],
        "prices": ["2^-3", 8, "1/2"],
    }
    return tiny(experiments={"e": experiment | changes}, claims={})


def test_each_price_is_run_ranked_and_fitted_by_itself(tmp_path):
    results, prices = build(tmp_path, priced()), [1 / 8, 1 / 2, 8]
    regret, ranking = results.table("regret"), results.table("ranking")
    fixed = regret[(regret.learner == "fixed-payment") & (regret.dimension == 2) & (regret.horizon == 256)]
    instances = [paidreg.k_profile(2, 1, price=price) for price in prices]
    assert list(fixed.price) == prices
    assert list(fixed.payment_regret) == pytest.approx([256 * (i.best_loss(0.5) - i.optimal_loss) for i in instances])
    assert regret.floor.isna().all()
    assert sorted(ranking["rank"]) == [1] * 6 + [2] * 6
    assert len(results.table("comparisons")) == 6
    assert set(results.table("price_slopes").dimension) == {1, 2}
    assert set(results.table("dimension_slopes").price) == set(prices)
    assert len(views.slopes_view(results)) == 12
    assert "price 0.125" in standings.ranking_text(agenda_for(tmp_path, priced())[0], ranking)
    assert compare_studies(tmp_path, tmp_path).outcome == "identical"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"instances": "two_arm", "parameters": {}}, "prices: two_arm has no key 'price'.*k_profile"),
        ({"parameters": {"price": 1}}, "both prices and parameters"),
        ({"prices": [0]}, "greater than 0"),
        ({"prices": [0.5, "1/2"]}, "twice"),
        ({"prices": [1e9]}, "price must be between"),
    ],
)
def test_a_price_that_cannot_be_used_is_refused_with_the_reason(tmp_path, changes, cause):
    with pytest.raises(ValueError, match=cause):
        agenda_for(tmp_path, priced(**changes))
