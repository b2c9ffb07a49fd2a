"""The advice for a table and a price list, as JSON fields."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from paidreg.advice import cautions, history
from paidreg.advice.bootstrap import covariance_of, given_free, group_sums, resamples
from paidreg.advice.held_out import Folds, best_predictor
from paidreg.advice.influence import Decision, deciding_notes
from paidreg.advice.shopping.branching import LEAST_COST, LEAST_ERROR, LEAST_SUM
from paidreg.advice.shopping.catalog import Catalog
from paidreg.advice.shopping.interval import shortfalls, squared_error_interval
from paidreg.advice.shopping.market import Choice, Kit, Market
from paidreg.advice.shopping.report import amount_text, shopping_words
from paidreg.advice.shopping.search import WORK, Best, Goal, Shopper, split
from paidreg.support.checks import Array
from paidreg.tables import gaps
from paidreg.tables.dataset import Dataset
from paidreg.tables.price_list import PriceList
from paidreg.tables.scaling import scale
from paidreg.tables.sheet import listed

RESAMPLES = 200
# An interval needs this many rows, and this many for each coefficient. With fewer, a resample can fit its rows exactly.
LEAST_ROWS, ROWS_EACH = 10, 3


class _Shop:
    """One set of rows. Columns are divided by their spread for the sake of rounding alone."""

    def __init__(
        self, data: Dataset, catalog: Catalog, stated: Sequence[history.StatedError], kind: str, amount: float
    ) -> None:
        # A source's error is what it is whatever the rows' spread, so folds and resamples must not be scaled afresh.
        self.table = history.measured(scale(data, True, None)._replace(standardized=False), data, stated)
        self.catalog, self.lacking, self.covariance = catalog, data.lacking or {}, covariance_of(self.table)
        self.market = Market(catalog.offers, self.table.unit[-len(data.names) :])
        self.search = Shopper(self.market, given_free(self.covariance, len(data.free_names)))
        unit = self.table.target_unit
        if kind == "error_cost":
            self.goal = Goal(LEAST_SUM, float(np.clip(1 / (amount * unit**2), 1e-100, 1e100)))
        else:
            self.goal = Goal(LEAST_ERROR, amount) if kind == "budget" else Goal(LEAST_COST, (amount / unit) ** 2)
        self.best = self.search.best_without_waste(self.goal)
        self.predictor = best_predictor(self.covariance, self.market.noise(self.best.choice))

    def rmse(self, choice: Choice) -> float:
        return self.table.target_unit * float(self.market.error(self.search.covariance, choice)) ** 0.5

    def kits(self, choice: Choice) -> dict[str, list[Kit]]:
        """For each feature, the kit of each of its columns."""
        kits, features = self.market.kits, self.catalog.features
        return {name: [kits[place][choice[place]] for place in places] for name, places in features.items()}

    def sources(self, choice: Choice) -> dict[str, list[str]]:
        kits = self.kits(choice).items()
        return {name: sorted(source.name for kit in own for source in kit.sources) for name, own in kits}

    def is_seen(self) -> list[bool]:
        """For each column, whether the purchase shows it."""
        return [bool(kits[place].sources) for kits, place in zip(self.market.kits, self.best.choice, strict=True)]

    def on_other_rows(self, covariances: Array, work: int, start: Choice | None) -> Choice:
        parts = zip(*split(covariances), strict=True)
        shoppers = (Shopper(self.market, one, own) for one, own in zip(covariances, parts, strict=True))
        return np.array([shopper.best_without_waste(self.goal, work, start).choice for shopper in shoppers])

    def answer(self) -> Decision:
        choice, cost = self.best.choice, amount_text(float(self.market.cost(self.best.choice)))
        words = f"the best purchase is {shopping_words(self.sources(choice))} for {cost}"
        return Decision(choice, self.rmse(choice), words if np.isfinite(self.best.score) else "no purchase is enough")


def shop(
    data: Dataset, price_list: PriceList, kind: str, amount: float, methods: Sequence[history.Method] = ()
) -> dict[str, Any]:
    """``kind`` is budget, max_error or error_cost."""
    catalog = Catalog(data.names, price_list.sources)
    stated, unused = history.stated_errors(data, price_list.sources, methods)
    own = _Shop(data.take(_by_value(data)), catalog, stated, kind, amount)
    table, market, choice = own.table, own.market, own.best.choice
    deciding = deciding_notes(
        data, lambda rows: (own if rows is data else _Shop(rows, catalog, stated, kind, amount)).answer()
    )
    if np.isinf(own.best.score):
        least, cost = own.rmse(market.everything), amount_text(market.full_cost)
        reach = f"no purchase reaches an error of {amount:g} in {data.target_name!r}"
        raise ValueError("; ".join([f"{reach}: the least is {least:.6g}, for {cost} a row", *deciding]))

    purchase = _purchase(own) | _beyond_the_sample(own) | {"sensitivity": _sensitivity(own)}
    frontier = own.search.frontier(choice)
    intercept, coefficients = table.in_table_units(own.predictor)
    seen = [True] * len(table.free_names) + own.is_seen()
    steps = zip(frontier.choices, frontier.costs.tolist(), table.target_unit * np.sqrt(frontier.errors), strict=True)
    measured_with = {data.names[one.place]: one.said for one in stated}
    notes = [*table.notes, *_spare_note(own), *price_list.notes, *unused, *_notes(own, purchase, kind, amount)]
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
        "notes": notes + deciding,
        "measured_with": measured_with,
        "taken_as_clean": [
            data.names[place] for place in catalog.with_errors if data.names[place] not in measured_with
        ],
        "readings": [name for place, name in enumerate(data.names) if place not in catalog.with_errors],
    }


def _by_value(data: Dataset) -> Any:
    """An order of the rows that does not depend on the file's, so that the folds and resamples do not either."""
    columns = [data.target, *data.features.T, *([] if data.free is None else data.free.T)]
    # A sum with irrational weights tells rows apart, and sorts far faster than the columns one by one.
    return np.argsort(sum(column / np.ptp(column) / (place + np.pi) for place, column in enumerate(columns)))


def _purchase(own: _Shop) -> dict[str, Any]:
    best, kits = own.best, own.kits(own.best.choice)
    bought = [source for feature in kits.values() for kit in feature for source in kit.sources]
    return {
        "sources": own.sources(best.choice),
        "cost": float(own.market.cost(best.choice)),
        "rmse": own.rmse(best.choice),
        "proven_best": bool(best.is_proven),
        "gap": _gap(best, own.goal, own.table.target_unit),
        "by_feature": {name: _bought(own, name, kits[name]) for name in kits if any(kit.sources for kit in kits[name])},
        "panels": {source.panel: source.panel_cost for source in bought if source.panel},
    }


def _bought(own: _Shop, feature: str, kits: list[Kit]) -> dict[str, Any]:
    """Sources with stated errors are averaged, and each one with readings has a coefficient of its own."""
    fields: dict[str, Any] = {"cost": sum(kit.cost for kit in kits), "error": None, "weights": {}}
    for place, kit in zip(own.catalog.features[feature], kits, strict=True):
        if read := [source.name for source in kit.sources if source.readings]:
            fields.setdefault("readings", {})[read[0]] = own.table.names[place]
        elif kit.sources:
            precisions = np.array([max(source.added_error, 1e-150) ** -2 for source in kit.sources])
            weights = zip(kit.sources, (precisions / precisions.sum()).tolist(), strict=True)
            fields |= {"error": kit.precision**-0.5, "weights": {source.name: weight for source, weight in weights}}
    return fields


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

    def held_out(choices: Choice) -> float | None:
        squared = folds.loss(market.noise(choices), np.zeros(len(choices)))
        return None if squared < 0 else table.target_unit * squared**0.5

    agreeing, understated = [], []
    for samples in resamples(table, sums, RESAMPLES, rng):
        unexplained = given_free(samples.covariances, len(table.free_names))
        choices = own.on_other_rows(unexplained, WORK // RESAMPLES, own.best.choice)
        agreeing.append(choices == own.best.choice)
        understated.append(shortfalls(sums, samples, market.noise(choices)))
    same, interval = np.concatenate(agreeing), None
    if len(table.target) >= max(LEAST_ROWS, ROWS_EACH * (1 + len(table.free_names) + sum(own.is_seen()))):
        ends = squared_error_interval(sums, own.predictor, market.noise(own.best.choice), np.concatenate(understated))
        (low, high), rmse = (table.target_unit * np.sqrt(ends)).tolist(), own.rmse(own.best.choice)
        interval = [min(low, rmse), max(high, rmse)]
    return {
        "rmse_interval": interval,
        "held_out_rmse": held_out(in_folds),
        "held_out_cost": float(market.cost(in_folds).mean()),
        "rmse_spending_nothing": own.rmse(market.nothing),
        "held_out_rmse_spending_nothing": held_out(0 * in_folds),
        "resamples": RESAMPLES,
        "agreement": float(same.all(axis=1).mean()),
        "agreement_by_feature": {
            name: float(same[:, places].all(axis=1).mean()) for name, places in own.catalog.features.items()
        },
    }


def _sensitivity(own: _Shop) -> list[dict[str, Any]]:
    """The advice, and the error of following ours, if every stated error were off, in the rows and in new ones."""
    table, ours, cases = own.table, own.best.choice, []
    if table.past_noise is None and not any(source.added_error for one in own.catalog.offers for source in one):
        return []
    residual, bought = np.append(-own.predictor, 1), own.predictor[len(table.free_names) :]
    for factor in history.FACTORS:
        market = own.market.with_errors(factor)
        covariance = own.covariance if table.past_noise is None else covariance_of(table, factor)
        search = Shopper(market, given_free(covariance, len(table.free_names)))
        best = search.best_without_waste(own.goal, WORK // 10, ours)
        followed = max(residual @ covariance @ residual + bought @ market.noise(ours) @ bought, 0)
        cases.append(
            {
                "factor": factor,
                "same_purchase": bool(np.isfinite(best.score) and (best.choice == ours).all()),
                "meets_goal": bool(np.isfinite(best.score)),
                "sources": own.sources(best.choice),
                "cost": float(market.cost(best.choice)),
                "rmse": table.target_unit * float(market.error(search.covariance, best.choice)) ** 0.5,
                "rmse_as_advised": table.target_unit * float(followed) ** 0.5,
            }
        )
    return cases


def _spare_note(own: _Shop) -> list[str]:
    unseen = [name for name, is_seen in zip(own.table.names, own.is_seen(), strict=True) if not is_seen]
    names, count = gaps.worth_excluding(own.lacking, unseen, len(own.table.target))
    if not names or len(names) == len(own.table.names):
        return []
    verb, them = ("is", "it") if len(names) == 1 else ("are", "them")
    return [f"{listed(names)} {verb} not bought: leave {them} out with --exclude to keep {count:,} more row(s)"]


def _notes(own: _Shop, purchase: dict[str, Any], kind: str, amount: float) -> list[str]:
    rows, fitted, notes = len(own.table.target), len(own.covariance) - 1, []
    if rows < 10 * fitted:
        notes.append(f"{rows} rows are few for {fitted} feature(s): the fit flatters them, so go by the held-out error")
    held_out, without = purchase["held_out_rmse"], purchase["held_out_rmse_spending_nothing"]
    if None in (held_out, without):
        notes.append(
            "a held-out error is unknown, since by chance the correction takes more than all of its square: "
            "the rows are too few or too noisy for it, so go by the interval"
        )
    if kind == "max_error" and held_out is not None and held_out > amount > 0:
        notes.append(f"the held-out error is above {amount:g}: to stay within that on new rows, ask for a smaller one")
    if purchase["cost"] and None not in (held_out, without) and held_out >= without:
        notes.append("on held-out rows, spending nothing does as well: these rows do not show that buying helps")
    cheapest = own.market.cheapest()
    if kind == "budget" and amount < cheapest < np.inf:
        notes.append(f"the budget buys nothing: the cheapest source that adds anything costs {amount_text(cheapest)}")
    notes += cautions.history_notes(own.table)
    return notes + cautions.tails_note(own.table, own.covariance, "the error on new rows may be larger than shown")
