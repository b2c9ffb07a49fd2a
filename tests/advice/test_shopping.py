"""The purchase from a price list, against brute force over every set of sources."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest

from paidreg import advise
from paidreg.advice.shopping import search
from paidreg.commands.cli import main
from tests.advice.test_beyond_the_sample import table

pytestmark = pytest.mark.usefixtures("few_resamples")

COLUMNS = ["feature", "source", "cost", "error"]


def shop(seed, features=4, each=3, rows=80):
    """Features in very different units. Some seeds add a twin column, a source that is free, or one that is exact."""
    rng = np.random.default_rng(seed)
    frame = table(rows, rng.normal(size=features), rng.uniform(0, 0.98), seed) * 10 ** rng.uniform(-3, 3, features + 1)
    if seed % 4 == 1:
        frame["x1"] = 3 * frame.x0
    offers = [
        [name, f"way {way}", float(rng.integers(1, 12)), frame[name].std() * rng.lognormal(-0.5, 1)]
        for name in frame.columns[:-1]
        for way in range(each)
    ]
    if seed % 4 > 1:
        offers[0][seed % 4] = 0.0
    return frame, pd.DataFrame(offers, columns=COLUMNS)


def squared_error(frame, bought):
    """Of the best linear predictor, from each source as a column of its own."""
    moments, names = frame.cov(ddof=0), list(bought.feature)
    spread = np.sqrt(np.diag(moments.loc[names, names]))
    seen = (moments.loc[names, names].to_numpy() + np.diag(bought.error**2)) / np.outer(spread, spread)
    cross = moments.loc[names, "y"].to_numpy() / spread
    return moments.y["y"] - cross @ np.linalg.solve(seen, cross)


def brute_force(frame, sources):
    """The cost and squared error of every set of sources."""
    moments, names = frame.corr(), list(sources.feature)
    masks = np.array(list(product([0.0, 1.0], repeat=len(names))))
    noise = (sources.error.to_numpy() / frame[names].std(ddof=0).to_numpy()) ** 2
    seen = (moments.loc[names, names].to_numpy() + np.diag(noise)) * masks[:, :, None] * masks[:, None, :]
    cross = moments.loc[names, "y"].to_numpy() * masks
    fits = np.linalg.solve(seen + (1 - masks)[:, :, None] * np.eye(len(names)), cross[..., None])[..., 0]
    return masks @ sources.cost.to_numpy(), frame.y.var(ddof=0) * (1 - (fits * cross).sum(axis=1))


def rows_of(sources, names):
    return sources[[row.source in names[row.feature] for row in sources.itertuples()]]


def assert_as_brute_force(frame, sources, costs, errors, cost_of):
    """For each goal, and for the frontier. Returns the last purchase."""
    budget, allowed, worth = float(costs.max() // 4), np.quantile(errors, 0.2) ** 0.5 * 1.0001, 60 / frame.y.var()
    found = {}
    for goal, amount in {"budget": budget, "max_error": allowed, "error_cost": worth}.items():
        with pytest.MonkeyPatch.context() as patch:
            for limit in ("MOST_STEPS", "SKETCH") * (goal != "error_cost"):  # the frontier is the same for all three
                patch.setattr(search, limit, 2)
            advice = advise(frame, target="y", sources=sources, **{goal: amount})
        bought = rows_of(sources, advice.purchase["sources"])
        found[goal] = cost, error = advice.purchase["cost"], advice.purchase["rmse"] ** 2
        assert (cost, error) == pytest.approx((cost_of(bought), squared_error(frame, bought)))
        assert (advice.purchase["proven_best"], advice.purchase["gap"]) == (True, 0)
    assert found["budget"][0] <= budget and found["budget"][1] == pytest.approx(errors[costs <= budget].min())
    assert found["max_error"][1] <= allowed**2 and found["max_error"][0] == costs[errors <= allowed**2].min()
    assert np.dot(found["error_cost"], [1, worth]) == pytest.approx((costs + worth * errors).min())

    least = pd.Series(errors).groupby(costs).min().cummin()
    least = least[~(least.diff() > -1e-10 * frame.y.var())]
    assert advice.frontier_complete
    assert [step["cost"] for step in advice.frontier] == list(least.index)
    assert [step["rmse"] ** 2 for step in advice.frontier] == pytest.approx(list(least))
    return advice.purchase


@pytest.mark.parametrize("seed", range(12))
def test_every_goal_and_the_frontier_are_those_of_brute_force(seed):
    frame, sources = shop(seed)
    assert_as_brute_force(frame, sources, *brute_force(frame, sources), lambda bought: bought.cost.sum())


def test_features_that_help_only_together_are_bought_together():
    frame = table(500, [10, -10, 0], correlation=0.98).assign(x2=lambda own: own.y + 5 * np.sin(np.arange(500)))
    sources = pd.DataFrame([[name, "test", 1, 0.01] for name in ("x0", "x1", "x2")], columns=COLUMNS)
    one, two = (advise(frame, target="y", sources=sources, budget=budget).purchase["sources"] for budget in (1, 2))
    assert (one, two) == ({"x0": [], "x1": [], "x2": ["test"]}, {"x0": ["test"], "x1": ["test"], "x2": []})


def test_a_search_that_is_cut_short_says_so_and_its_gap_holds_the_best(monkeypatch):
    frame, sources = shop(0, features=12)
    asked = {"target": "y", "sources": sources, "budget": 30}
    best = advise(frame, **asked).purchase
    monkeypatch.setattr(search, "WORK", 30_000)
    advice = advise(frame, **asked)
    assert (best["proven_best"], advice.purchase["proven_best"], advice.frontier_complete) == (True, False, False)
    assert advice.purchase["rmse"] - advice.purchase["gap"] <= best["rmse"] <= advice.purchase["rmse"] + 1e-9
    assert advice.purchase["cost"] <= 30
    assert "too large to finish" in repr(advice)


def test_following_the_advice_on_new_rows_gives_the_error_that_it_states():
    frame, sources = shop(0, rows=40_000)
    advice, new = advise(frame[:20_000], target="y", sources=sources, budget=40), frame[20_000:]
    rng, errors, predicted = np.random.default_rng(1), sources.set_index(["feature", "source"]).error, advice.intercept
    assert any(len(names) > 1 for names in advice.purchase["sources"].values())
    for feature, bought in advice.purchase["by_feature"].items():
        for source, weight in bought["weights"].items():
            measured = new[feature] + rng.normal(0, errors[feature, source], len(new))
            predicted = predicted + advice.coefficients[feature] * weight * measured
    stated = advice.purchase["rmse"], advice.purchase["held_out_rmse"]
    assert stated == pytest.approx([np.mean((predicted - new.y) ** 2) ** 0.5] * 2, rel=0.02)


def test_a_purchase_that_fits_chance_does_worse_held_out_and_resamples_disagree():
    sources = pd.DataFrame([[f"x{number}", "test", 1, 0.1] for number in range(12)], columns=COLUMNS)
    chance = advise(table(40, np.zeros(12)), target="y", sources=sources, budget=4)
    clear = advise(table(400, [1] * 4 + [0] * 8), target="y", sources=sources, budget=4)
    assert chance.purchase["rmse"] < chance.purchase["rmse_spending_nothing"] < chance.purchase["held_out_rmse"]
    assert chance.purchase["agreement"] < 0.3 < 0.95 < clear.purchase["agreement"]
    assert any("spending nothing does as well" in note for note in chance.notes)


def test_what_a_free_column_tells_is_not_bought():
    frame = table(200, [1.0]).assign(known=lambda own: 2 * own.x0)
    asked = {"target": "y", "sources": pd.DataFrame([["x0", "test", 1, 0.1]], columns=COLUMNS), "budget": 5}
    assert [advise(frame, **asked, free=free).purchase["cost"] for free in ((), "known")] == [1, 0]


def test_cents_add_up_to_the_budget():
    sources = pd.DataFrame([["x0", "test", 0.1, 0.1], ["x1", "test", 0.2, 0.1]], columns=COLUMNS)
    assert advise(table(50, [1, 1]), target="y", sources=sources, budget=0.3).purchase["cost"] == pytest.approx(0.3)


def test_purchases_that_tie_on_cost_are_held_out_as_they_are_chosen():
    sources = pd.DataFrame([["x0", "lab", 1, 0], ["x1", "lab", 1, 0]], columns=COLUMNS)
    for theta in ([1.5, 2], [2, 1.5]):
        asked = {"table": table(80, theta), "target": "y", "sources": sources}
        enough, spent = advise(**asked, max_error=0.92 * asked["table"].y.std()), advise(**asked, budget=1)
        assert enough.purchase["held_out_rmse"] == spent.purchase["held_out_rmse"]


def test_the_order_of_rows_and_of_sources_changes_nothing():
    frame, sources = shop(0)
    first, second = (
        advise(rows, target="y", sources=offers, budget=15).purchase
        for rows, offers in ((frame, sources), (frame.sample(frac=1, random_state=0), sources[::-1]))
    )
    assert first == second


def test_a_row_that_decides_the_purchase_is_named():
    frame = table(60, [1, 0.4]) + 10
    frame.loc[5, "x0"] *= 100
    sources = pd.DataFrame([["x0", "probe", 1, 0.1], ["x1", "gauge", 1, 0.1]], columns=COLUMNS)
    note = advise(frame, target="y", sources=sources, budget=1).notes[-1]
    assert note.startswith("row 6 (")
    assert "without it, the best purchase is probe (x0)" in note and "with it, the best purchase is gauge (x1)" in note


def test_the_command_prints_what_the_function_returns_and_draws_it(tmp_path, capsys):
    frame, sources = shop(0)
    frame.to_parquet(tmp_path / "t.parquet")
    sources.to_parquet(tmp_path / "s.parquet")
    files = [str(tmp_path / "t.parquet"), "--sources", str(tmp_path / "s.parquet"), "--plot", str(tmp_path / "p.svg")]
    assert main(["advise", *files, "--target", "y", "--budget", "15", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == advise(frame, target="y", sources=sources, budget=15).to_dict()
    assert "cost for each row" in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "exactly one of --budget, --max-error and --error-cost"),
        ({"budget": 1, "max_error": 1}, "exactly one of"),
        ({"budget": -1}, "--budget"),
        ({"error_cost": 0}, "--error-cost"),
        ({"budget": 1, "price": 0.5}, "--price does not go with --sources"),
        ({"budget": 1, "sources": None}, "--budget needs a price list"),
        ({"max_error": 0.01}, r"no purchase reaches an error of 0.01 in 'y': the least is 0\.5\d+, for 2 a row"),
        ({"budget": 1, "sources": pd.DataFrame([["x00", "a", 1, 1]], columns=COLUMNS)}, "did you mean 'x0'"),
        ({"budget": 1, "sources": pd.DataFrame([["y", "a", 1, 1]], columns=COLUMNS)}, "which is the target"),
    ],
)
def test_bad_requests_are_named(options, message):
    sources = pd.DataFrame([["x0", "test", 2, 0.1]], columns=COLUMNS)
    with pytest.raises(ValueError, match=message):
        advise(table(200, [1]), **{"target": "y", "sources": sources} | options)
