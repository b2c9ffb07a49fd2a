"""The advice for a table and a price list, as JSON fields."""

from typing import Any

import numpy as np

from paidreg.advice import cautions
from paidreg.advice.bootstrap import covariance_of, given_free, group_sums, resampled_covariances
from paidreg.advice.held_out import Folds, best_predictor
from paidreg.advice.influence import Decision, deciding_notes
from paidreg.advice.shopping.branching import LEAST_COST, LEAST_ERROR, LEAST_SUM
from paidreg.advice.shopping.market import Choice, Kit, Market
from paidreg.advice.shopping.report import amount_text, shopping_words
from paidreg.advice.shopping.search import WORK, Best, Goal, Shopper
from paidreg.support.checks import Array
from paidreg.tables.dataset import Dataset
from paidreg.tables.price_list import PriceList, Source
from paidreg.tables.scaling import Scaled, scale
from paidreg.tables.sheet import matching

RESAMPLES = 200


class _Shop:
    """One set of rows. Columns are divided by their spread for the sake of rounding alone."""

    def __init__(self, data: Dataset, offers: list[list[Source]], kind: str, amount: float) -> None:
        # A source's error is what it is whatever the rows' spread, so folds and resamples must not be scaled afresh.
        self.table: Scaled = scale(data, True, None)._replace(standardized=False)
        self.market, self.covariance = Market(offers, self.table.unit[-len(offers) :]), covariance_of(self.table)
        self.search = Shopper(self.market, given_free(self.covariance, len(data.free_names)))
        unit = self.table.target_unit
        if kind == "error_cost":
            self.goal = Goal(LEAST_SUM, float(np.clip(1 / (amount * unit**2), 1e-100, 1e100)))
        else:
            self.goal = Goal(LEAST_ERROR, amount) if kind == "budget" else Goal(LEAST_COST, (amount / unit) ** 2)
        self.best = self.search.best_without_waste(self.goal)

    def rmse(self, choice: Choice) -> float:
        return self.table.target_unit * float(self.market.error(self.search.covariance, choice)) ** 0.5

    def kits(self, choice: Choice) -> dict[str, Kit]:
        return {name: own[place] for name, own, place in zip(self.table.names, self.market.kits, choice, strict=True)}

    def sources(self, choice: Choice) -> dict[str, list[str]]:
        return {name: [source.name for source in kit.sources] for name, kit in self.kits(choice).items()}

    def on_other_rows(self, covariances: Array, work: int, start: Choice | None) -> Choice:
        return np.array([Shopper(self.market, one).best(self.goal, work, start).choice for one in covariances])

    def answer(self) -> Decision:
        choice, cost = self.best.choice, amount_text(float(self.market.cost(self.best.choice)))
        words = f"the best purchase is {shopping_words(self.sources(choice))} for {cost}"
        return Decision(choice, self.rmse(choice), words if np.isfinite(self.best.score) else "no purchase is enough")


def shop(data: Dataset, price_list: PriceList, kind: str, amount: float) -> dict[str, Any]:
    """``kind`` is budget, max_error or error_cost."""
    offers: list[list[Source]] = [[] for _ in data.names]
    for source in price_list.sources:
        for place in matching(data.names, source.feature):
            offers[place].append(source)
    own = _Shop(data.take(_by_value(data)), offers, kind, amount)
    table, market, choice = own.table, own.market, own.best.choice
    deciding = deciding_notes(data, lambda rows: (own if rows is data else _Shop(rows, offers, kind, amount)).answer())
    if np.isinf(own.best.score):
        least, cost = own.rmse(market.everything), amount_text(market.full_cost)
        reach = f"no purchase reaches an error of {amount:g} in {data.target_name!r}"
        raise ValueError("; ".join([f"{reach}: the least is {least:.6g}, for {cost} a row", *deciding]))

    purchase = _purchase(own) | _beyond_the_sample(own)
    frontier = own.search.frontier(choice)
    intercept, coefficients = table.in_table_units(best_predictor(own.covariance, market.noise(choice)))
    seen = [True] * len(table.free_names) + [bool(names) for names in purchase["sources"].values()]
    steps = zip(frontier.choices, frontier.costs.tolist(), table.target_unit * np.sqrt(frontier.errors), strict=True)
    return {
        "purchase": purchase,
        "frontier": [{"sources": own.sources(step), "cost": cost, "rmse": float(rmse)} for step, cost, rmse in steps],
        "frontier_complete": frontier.is_complete,
        "goal": {kind: amount},
        "intercept": intercept,
        "coefficients": dict(
            zip(table.free_names + table.names, np.where(seen, coefficients, 0).tolist(), strict=True)
        ),
        "free": table.free_names,
        "target": table.target_name,
        "rows": len(table.target),
        "notes": [*table.notes, *price_list.notes, *_notes(own, purchase, kind, amount), *deciding],
    }


def _by_value(data: Dataset) -> Any:
    """An order of the rows that does not depend on the file's, so that the folds and resamples do not either."""
    columns = [data.target, *data.features.T, *([] if data.free is None else data.free.T)]
    # A sum with irrational weights tells rows apart, and sorts far faster than the columns one by one.
    return np.argsort(sum(column / np.ptp(column) / (place + np.pi) for place, column in enumerate(columns)))


def _purchase(own: _Shop) -> dict[str, Any]:
    best, bought = own.best, {}
    for name, kit in own.kits(best.choice).items():
        if kit.sources:
            precisions = np.array([max(source.error, 1e-150) ** -2 for source in kit.sources])
            weights = zip(kit.sources, (precisions / precisions.sum()).tolist(), strict=True)
            shares = {source.name: weight for source, weight in weights}
            bought[name] = {"cost": kit.cost, "error": kit.precision**-0.5, "weights": shares}
    return {
        "sources": own.sources(best.choice),
        "cost": float(own.market.cost(best.choice)),
        "rmse": own.rmse(best.choice),
        "proven_best": bool(best.is_proven),
        "gap": _gap(best, own.goal, own.table.target_unit),
        "by_feature": bought,
    }


def _gap(best: Best, goal: Goal, unit: float) -> float:
    """The most by which another purchase could be better: in the target's units for a budget, and else in money."""
    floor = max(best.floor, 0.0)
    if best.is_proven:
        return 0.0
    if goal.kind == LEAST_ERROR:
        return float(unit * (max(best.score, 0.0) ** 0.5 - floor**0.5))
    return (best.score - floor) / (goal.limit if goal.kind == LEAST_SUM else 1)


def _beyond_the_sample(own: _Shop) -> dict[str, Any]:
    """Each fold chooses a purchase of its own, unaided. A resample keeps ours unless it finds a better one."""
    table, market, rng = own.table, own.market, np.random.default_rng(0)
    sums = group_sums(table, rng)
    folds = Folds(table, sums)
    in_folds = own.on_other_rows(folds.training, WORK // 20, None)

    def held_out(choices: Choice) -> float:
        return table.target_unit * folds.loss(market.noise(choices), np.zeros(len(choices))) ** 0.5

    resampled = resampled_covariances(table, sums, RESAMPLES, rng)
    same = own.on_other_rows(resampled, WORK // RESAMPLES, own.best.choice) == own.best.choice
    return {
        "held_out_rmse": held_out(in_folds),
        "held_out_cost": float(market.cost(in_folds).mean()),
        "rmse_spending_nothing": own.rmse(market.nothing),
        "held_out_rmse_spending_nothing": held_out(0 * in_folds),
        "resamples": RESAMPLES,
        "agreement": float(same.all(axis=1).mean()),
        "agreement_by_feature": dict(zip(table.names, same.mean(axis=0).tolist(), strict=True)),
    }


def _notes(own: _Shop, purchase: dict[str, Any], kind: str, amount: float) -> list[str]:
    rows, fitted, notes = len(own.table.target), len(own.covariance) - 1, []
    if rows < 10 * fitted:
        notes.append(f"{rows} rows are few for {fitted} feature(s): the fit flatters them, so go by the held-out error")
    if kind == "max_error" and purchase["held_out_rmse"] > amount > 0:
        notes.append(f"the held-out error is above {amount:g}: to stay within that on new rows, ask for a smaller one")
    if purchase["cost"] and purchase["held_out_rmse"] >= purchase["held_out_rmse_spending_nothing"]:
        notes.append("on held-out rows, spending nothing does as well: these rows do not show that buying helps")
    cheapest = own.market.costs[:, 1:].min(initial=np.inf)
    if kind == "budget" and amount < cheapest < np.inf:
        notes.append(f"the budget buys nothing: the cheapest source that adds anything costs {amount_text(cheapest)}")
    return notes + cautions.tails_note(own.table, own.covariance, "the error on new rows may be larger than shown")
