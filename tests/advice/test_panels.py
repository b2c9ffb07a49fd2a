"""Costs that are paid once for several features, and sources with real readings, against brute force."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from paidreg import advise
from paidreg.advice.shopping import search
from tests.advice.test_beyond_the_sample import table
from tests.advice.test_shopping import COLUMNS, assert_as_brute_force, brute_force, rows_of, shop

pytestmark = pytest.mark.usefixtures("few_resamples")


def with_panels(seed, **sizes):
    """Three panels, which share features with each other and with sources of no panel. Some of their rows are free."""
    frame, sources = shop(seed, **sizes)
    rng = np.random.default_rng(seed)
    sources["panel"] = rng.choice(["", "blood", "scan", "visit"], len(sources))
    sources["panel cost"] = sources.panel.map(
        dict(zip(["blood", "scan", "visit"], rng.integers(1, 25, 3), strict=True))
    )
    sources.loc[(sources.panel != "") & (rng.random(len(sources)) < 0.4), "cost"] = 0.0
    return frame, sources


def cost_of(bought):
    return bought.cost.sum() + bought.drop_duplicates("panel")["panel cost"].sum()


def all_purchases(frame, sources):
    costs, errors = brute_force(frame, sources)
    masks = np.array(list(product([False, True], repeat=len(sources))))
    for panel, cost in sources.groupby("panel")["panel cost"].first().dropna().items():
        costs = costs + cost * masks[:, sources.panel == panel].any(axis=1)
    return costs, errors


@pytest.mark.parametrize("seed", range(4))
def test_with_panels_every_goal_and_the_frontier_are_those_of_brute_force(seed):
    frame, sources = with_panels(seed)
    purchase = assert_as_brute_force(frame, sources, *all_purchases(frame, sources), cost_of)
    assert set(purchase["panels"]) == set(rows_of(sources, purchase["sources"]).panel) - {""}


def test_a_panel_is_paid_once_and_not_at_all_if_none_of_it_is_bought():
    rows = [["x0", "lab", 2, 0.1, "draw", 9], ["x1", "lab", 5, 0.1, "draw", 9], ["x2", "ask", 1, 0.5, "", None]]
    sources = pd.DataFrame(rows, columns=[*COLUMNS, "panel", "panel cost"])
    poor, rich = (advise(table(200, [1, 1, 1]), target="y", sources=sources, budget=budget) for budget in (10, 17))
    assert [(one.purchase["cost"], one.purchase["panels"]) for one in (poor, rich)] == [(1, {}), (17, {"draw": 9})]
    assert ["(panel)", "draw", "9"] in [line.split() for line in repr(rich).splitlines()]
    notes = advise(table(200, [1, 1]), target="y", sources=sources[:2], budget=10).notes
    assert "the budget buys nothing: the cheapest source that adds anything costs 11" in notes


def test_a_search_over_panels_that_is_cut_short_says_so_and_its_gap_holds_the_best(monkeypatch):
    frame, sources = with_panels(0, features=6)
    asked = {"target": "y", "sources": sources, "budget": 30}
    best = advise(frame, **asked).purchase
    monkeypatch.setattr(search, "WORK", search.SHELF_WORK)
    hasty = advise(frame, **asked).purchase
    assert (best["proven_best"], hasty["proven_best"], hasty["cost"] <= 30) == (True, False, True)
    assert hasty["rmse"] - hasty["gap"] <= best["rmse"] <= hasty["rmse"]


def pilot():
    """Two cheap sensors are biased and share most of their error, which their difference removes."""
    frame, (shared, own) = table(300, [2, 1]), np.random.default_rng(1).standard_normal((2, 300))
    return frame.assign(first=5 + 0.7 * frame.x0 + 2 * shared, second=0.1 * own - 2 * shared, asked=frame.x1.round())


READ = pd.DataFrame(
    [["x0", "sensor A", 1, None, "first"], ["x0", "sensor B", 2, None, "second"], ["x1", "ask", 4, None, "asked"]],
    columns=[*COLUMNS, "readings"],
)


@pytest.mark.parametrize(("budget", "columns"), [(3, ["first", "second"]), (7, ["first", "second", "asked"])])
def test_with_readings_alone_the_advice_is_least_squares_on_their_columns(budget, columns):
    frame = pilot().drop(columns=["x0", "x1"])
    advice = advise(frame, target="y", sources=READ.drop(columns="error"), budget=budget)
    fit, (squares,), *_ = np.linalg.lstsq(frame[columns].assign(one=1), frame.y)
    assert advice.purchase["rmse"] == pytest.approx((squares / len(frame)) ** 0.5)
    assert [*(advice.coefficients[name] for name in columns), advice.intercept] == pytest.approx(fit)
    assert advice.purchase["by_feature"]["x0"]["readings"] == {"sensor A": "first", "sensor B": "second"}
    assert (advice.notes, advice.purchase["sensitivity"], "taken as clean" in repr(advice)) == ([], [], False)


def test_readings_and_stated_errors_mix_within_one_feature():
    frame = pilot()
    sources = pd.DataFrame([*READ.to_numpy(), ["x0", "lab", 3, 0.5, None]], columns=READ.columns)
    advice = advise(frame, target="y", sources=sources, budget=10)
    moments = frame[["x0", "first", "second", "asked", "y"]].cov(ddof=0).to_numpy() + np.diag([0.25, 0, 0, 0, 0])
    assert advice.purchase["sources"] == {"x0": ["lab", "sensor A", "sensor B"], "x1": ["ask"]}
    assert advice.purchase["rmse"] == pytest.approx(np.linalg.inv(moments)[-1, -1] ** -0.5)
    assert (advice.taken_as_clean, advice.notes) == (["x0"], [])
    assert list(advise(frame, target="y", sources=sources, budget=10, exclude="x0").coefficients) == ["asked"]


@pytest.mark.parametrize(
    ("column", "message"),
    [
        ("frist", "the table lacks.*did you mean 'first'"),
        ("asked", "column 'asked' to both 'x0' and 'x1'"),
        ("y", "target"),
    ],
)
def test_readings_that_cannot_be_are_named(column, message):
    with pytest.raises(ValueError, match=message):
        advise(pilot(), target="y", sources=READ.replace("first", column), budget=3)
