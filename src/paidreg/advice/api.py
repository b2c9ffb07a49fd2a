"""``paidreg.advise``, which the command calls too."""

import copy
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from paidreg.advice import report
from paidreg.advice.advise import Advice, payments_for, work_out
from paidreg.advice.influence import deciding_notes
from paidreg.advice.shopping.report import as_text as purchase_text
from paidreg.config.instance_spec import InstanceSpec, parse_spec
from paidreg.config.instances import scaled, with_roomy_ball
from paidreg.engines.catalog import DEFAULT
from paidreg.problem.instance import Instance
from paidreg.problem.rows import Rows
from paidreg.support import checks
from paidreg.support.checks import Array
from paidreg.support.notation import parse_whole
from paidreg.tables.dataset import Dataset, Roles, frame_dataset, load_dataset
from paidreg.tables.scaling import scale
from paidreg.tables.sheet import Reading, locate

if TYPE_CHECKING:
    import pandas as pd

PLOT_SUFFIXES = (".png", ".pdf", ".svg")
REPLAY_SEEDS = 10
Columns = str | Iterable[Any]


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
) -> Report:
    """What to pay for the features of a table. docs/practitioners.md explains each option.

    Give ``sources`` and one of ``budget``, ``max_error`` and ``error_cost``; or else ``noise`` and ``price``.
    """
    _check_table("table", table)
    roles = Roles(str(target), None if features is None else _names(features), _names(free), _names(exclude))
    reading = _reading(sheet, decimal, encoding, keep_totals)
    figure = None if plot is None else Path(plot).expanduser()
    if figure is not None and figure.suffix.lower() not in PLOT_SUFFIXES:
        raise ValueError(f"--plot must end in one of {', '.join(PLOT_SUFFIXES)}, not {figure.name!r}")
    goals = _given(budget=budget, max_error=max_error, error_cost=error_cost)

    if sources is not None:
        _check_table("sources", sources)
        by_feature = {"per_feature": per_feature or None, "feature_price": feature_prices or None}
        if unused := _given(noise=noise, price=price, horizon=horizon, **by_feature):
            raise ValueError(f"{_flag(next(iter(unused)))} does not go with --sources, which gives costs and errors")
        if len(goals) != 1:
            raise ValueError("--sources needs exactly one of --budget, --max-error and --error-cost")
        return Report(_shopping(table, roles, reading, sources, goals.popitem(), figure))
    if goals:
        raise ValueError(f"{_flag(next(iter(goals)))} needs a price list: give --sources")
    if noise is None or price is None:
        raise ValueError("give --noise and --price, or else a price list with --sources")

    keys = {"sheet": sheet, "decimal": decimal, "encoding": encoding, "standardize": standardize, "noise": noise}
    spec = parse_spec(keys | {"table": "-", "target": roles.target, "features": roles.features, "price": price})
    rounds, data = _horizon(horizon), _dataset(table, roles, reading)
    prices = _prices(data.names, spec.price, feature_prices or {}) if per_feature or feature_prices else None
    if prices is not None and feature_prices:
        spec = spec.model_copy(update={"price": float(prices.mean())})
    return Report(_paying(data, spec, prices, rounds, figure))


def _shopping(
    table: Any, roles: Roles, reading: Reading, sources: Any, goal: tuple[str, Any], figure: Path | None
) -> report.Fields:
    from paidreg.tables.price_list import read_price_list

    kind, given = goal
    amount = checks.number(_flag(kind), given, 0, 1e100)
    if kind == "error_cost":
        checks.positive(_flag(kind), amount)
    offers = read_price_list(sources, reading)
    for_sale = tuple(dict.fromkeys(source.feature for source in offers.sources))
    data = _dataset(table, roles._replace(for_sale=for_sale), reading)

    from paidreg.advice.shopping.purchase import shop  # last, so that bad input need not wait for numba to load

    fields = shop(data, offers, kind, amount)
    if figure is not None:
        from paidreg.advice.shopping.plot import save

        save(figure, fields)
    return fields


def _paying(
    data: Dataset, spec: InstanceSpec, prices: Array | None, rounds: int | None, figure: Path | None
) -> report.Fields:
    advice = work_out(*scaled(data, spec), spec.price, feature_prices=prices)
    mechanism, standardized = advice.mechanism, advice.table.standardized
    deciding = deciding_notes(
        data, lambda rows: payments_for(scale(rows, standardized, mechanism.clip), mechanism, spec.price, prices)
    )
    instance = _instance(advice, spec)
    broken = [instance] if isinstance(instance, str) else instance.broken_assumptions()
    fields = report.report_of(advice, spec.profile, broken)
    fields["notes"] += deciding
    replays = [] if rounds is None else _replayed(advice, instance, rounds, fields)
    if figure is not None:
        from paidreg.advice.plot import save

        save(figure, advice, replays, rounds or 1)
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


def _instance(advice: Advice, spec: InstanceSpec) -> Instance | str:
    """The online problem on what the free columns leave unexplained, or why there is none."""
    table = advice.table
    features, target = table.features, table.target
    if table.free_names:
        features, target = (part - table.free @ np.linalg.lstsq(table.free, part)[0] for part in (features, target))
    try:
        return with_roomy_ball(Rows(features, target), advice.mechanism.noise, spec)
    except ValueError as singular:  # the learners need an invertible covariance, and the advice does not
        return str(singular)


def _replayed(advice: Advice, instance: Instance | str, rounds: int, fields: report.Fields) -> list[Any]:
    from paidreg.advice.replay import grid_note, replay

    if isinstance(instance, str):
        raise ValueError(f"--horizon: {instance}; leave out collinear columns with --features")
    replays = replay(instance, rounds, REPLAY_SEEDS)
    if advice.table.free_names or advice.per_feature:
        fields["notes"].append("the online learners choose one payment, and are given the fit on any free columns")
    fields["notes"].append(grid_note(instance, rounds))
    fields["replay"] = {"horizon": rounds, "seeds": REPLAY_SEEDS, "learners": [run._asdict() for run in replays]}
    return replays
