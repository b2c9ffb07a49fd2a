"""``paidreg.advise``, which the command calls too."""

import copy
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from paidreg.advice import history, report
from paidreg.advice.paying import pay
from paidreg.advice.shopping.report import as_text as purchase_text
from paidreg.config.instance_spec import parse_spec
from paidreg.engines.catalog import DEFAULT
from paidreg.support import checks
from paidreg.support.checks import Array
from paidreg.support.notation import parse_whole
from paidreg.tables.dataset import Dataset, Roles, frame_dataset, load_dataset
from paidreg.tables.sheet import Reading, locate

if TYPE_CHECKING:
    import pandas as pd

PLOT_SUFFIXES = (".png", ".pdf", ".svg")
Columns = str | Iterable[Any]
Values = str | float | Iterable[str | float]


class Report:
    """The advice. Each field of the command's JSON is an attribute."""

    def __init__(self, fields: report.Fields) -> None:
        self._fields = json.loads(report.as_json(fields))

    def to_dict(self) -> dict[str, Any]:
        return copy.deepcopy(self._fields)

    def __getattr__(self, name: str) -> Any:
        if name not in self.__dict__.get("_fields", ()):
            raise AttributeError(f"the advice has no field {name!r}")
        return copy.deepcopy(self._fields[name])

    def __dir__(self) -> list[str]:
        return [*self._fields, "to_dict"]

    def __repr__(self) -> str:
        return (purchase_text if "purchase" in self._fields else report.as_text)(self._fields)

    def _repr_html_(self) -> str:
        headline, _, rest = repr(self).partition("\n")
        return f"<p><strong>{escape(headline)}</strong></p><pre style='white-space: pre-wrap'>{escape(rest)}</pre>"


def advise(
    table: "pd.DataFrame | str | Path",
    *,
    target: str,
    noise: str | Mapping[str, Any] | Callable[[float], Any] | None = None,
    price: float | None = None,
    sources: "pd.DataFrame | str | Path | None" = None,
    budget: float | None = None,
    max_error: float | None = None,
    error_cost: float | None = None,
    measured_with: str | Mapping[str, str] | None = None,
    paid: float | str | None = None,
    features: Columns | None = None,
    free: Columns = (),
    exclude: Columns = (),
    per_feature: bool = False,
    feature_prices: Mapping[str, float] | None = None,
    standardize: bool = True,
    horizon: int | str | None = None,
    plot: str | Path | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    keep_totals: bool = False,
    missing: Values | Mapping[str, Values] = (),
    not_missing: Columns = (),
) -> Report:
    """What to pay for the features of a table. docs/practitioners.md explains each option.

    Give ``sources`` and one of ``budget``, ``max_error`` and ``error_cost``; or else ``noise`` and ``price``.
    The table is taken as clean, unless ``measured_with`` (with sources) or ``paid`` says how its rows were measured.
    """
    _check_table("table", table)
    roles = Roles(str(target), None if features is None else _names(features), _names(free), _names(exclude))
    reading = _reading(sheet, decimal, encoding, keep_totals)
    reading = reading._replace(missing=_gap_marks(missing), not_missing=_names(not_missing))
    figure = None if plot is None else Path(plot).expanduser()
    if figure is not None and figure.suffix.lower() not in PLOT_SUFFIXES:
        raise ValueError(f"--plot must end in one of {', '.join(PLOT_SUFFIXES)}, not {figure.name!r}")
    goals = _given(budget=budget, max_error=max_error, error_cost=error_cost)

    if sources is not None:
        _check_table("sources", sources)
        by_feature = {"per_feature": per_feature or None, "feature_price": feature_prices or None}
        if unused := _given(noise=noise, price=price, horizon=horizon, **by_feature):
            raise ValueError(f"{_flag(next(iter(unused)))} does not go with --sources, which gives costs and errors")
        if paid is not None:
            raise ValueError("--paid does not go with --sources: name the rows' sources with --measured-with")
        if len(goals) != 1:
            raise ValueError("--sources needs exactly one of --budget, --max-error and --error-cost")
        return Report(_shopping(table, roles, reading, sources, goals.popitem(), measured_with, figure))
    if goals:
        raise ValueError(f"{_flag(next(iter(goals)))} needs a price list: give --sources")
    if measured_with not in (None, {}):
        raise ValueError("--measured-with needs a price list: give --sources, or with a noise profile use --paid")
    if noise is None or price is None:
        raise ValueError("give --noise and --price, or else a price list with --sources")

    keys = {"sheet": sheet, "decimal": decimal, "encoding": encoding, "standardize": standardize, "noise": noise}
    spec = parse_spec(keys | {"table": "-", "target": roles.target, "features": roles.features, "price": price})
    rounds, paid = _horizon(horizon), None if paid is None else history.payment_or_column(paid)
    if paid is not None and rounds is not None:
        raise ValueError("--horizon adds noise to clean rows, so it does not go with --paid")
    data = _dataset(table, roles._replace(paid=paid if isinstance(paid, str) else None), reading)
    prices = _prices(data.names, spec.price, feature_prices or {}) if per_feature or feature_prices else None
    if prices is not None and feature_prices:
        spec = spec.model_copy(update={"price": float(prices.mean())})
    return Report(pay(data, spec, paid, prices, rounds, figure))


def _shopping(
    table: Any,
    roles: Roles,
    reading: Reading,
    sources: Any,
    goal: tuple[str, Any],
    measured_with: Any,
    figure: Path | None,
) -> report.Fields:
    from paidreg.advice.shopping.catalog import roles_for
    from paidreg.tables.price_list import read_price_list

    kind, given = goal
    amount = checks.number(_flag(kind), given, 0, 1e100)
    if kind == "error_cost":
        checks.positive(_flag(kind), amount)
    offers = read_price_list(sources, reading)
    methods = [] if measured_with is None else history.methods_of(measured_with, offers.sources)
    columns = tuple(dict.fromkeys(method.said for method in methods if method.is_column))
    data = _dataset(table, roles_for(roles, offers.sources)._replace(methods=columns), reading)

    from paidreg.advice.shopping.purchase import shop  # last, so that bad input need not wait for numba to load

    fields = shop(data, offers, kind, amount, methods)
    if figure is not None:
        from paidreg.advice.shopping.plot import save

        save(figure, fields)
    return fields


def _check_table(name: str, given: Any) -> None:
    if not (isinstance(given, str | Path) or (hasattr(given, "iloc") and getattr(given, "ndim", 0) == 2)):
        raise ValueError(f"{name} must be a DataFrame or a path, not {type(given).__name__}")


def _dataset(table: Any, roles: Roles, reading: Reading) -> Dataset:
    if isinstance(table, str | Path):
        return load_dataset(str(table), roles, reading)
    return frame_dataset(table, roles, reading)


def _reading(sheet: str | None, decimal: str | None, encoding: str | None, keep_totals: bool) -> Reading:
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    return Reading(None if sheet is None else str(sheet), decimal, encoding and str(encoding), keep_totals)


def _gap_marks(missing: Any) -> tuple[tuple[str, str], ...]:
    """Pairs of a column, or "" for all, and a value."""
    by_column = missing if isinstance(missing, Mapping) else {"": () if missing is None else missing}
    listed = {str(name): _names(own if isinstance(own, Iterable) else [own]) for name, own in by_column.items()}
    return tuple((name, value.strip()) for name, values in listed.items() for value in values)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _names(columns: Columns | None) -> tuple[str, ...]:
    return (columns,) if isinstance(columns, str) else tuple(map(str, () if columns is None else columns))


def _horizon(given: int | str | None) -> int | None:
    try:
        rounds = None if given is None else parse_whole(given)
    except ValueError as error:
        raise ValueError(f"--horizon: {error}") from None
    return None if rounds is None else checks.whole("--horizon", rounds, 1, DEFAULT.most_rounds)


def _prices(names: Sequence[str], default: float, own: Mapping[str, float]) -> Array:
    prices = np.full(len(names), default)
    for name, price in own.items():
        prices[locate(names, str(name), "feature")] = checks.number(f"the price of {name!r}", price, 0, 1e100)
    if not prices.any():
        raise ValueError("some feature must have a price above 0")
    return prices
