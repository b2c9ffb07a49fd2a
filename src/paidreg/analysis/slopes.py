"""Log-log fits of the worst rung's regret: against the horizon, and against each swept key."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from paidreg.agenda.series import Series
from paidreg.analysis.bootstrap import Estimate
from paidreg.analysis.samples import REGRETS, Measured
from paidreg.store.results import table_of
from paidreg.support.notation import compact

if TYPE_CHECKING:
    import pandas as pd

SLOPE_COLUMNS = [
    *("experiment", "learner", "dimension", "quantity", "first_horizon", "last_horizon", "slope", "low", "high"),
    *("kind", "engine", "family", "seeds", "price", "note", "settings"),
]
NO_FIT = "no power fits"
# The tables that hold the fits along one key alone, and the column that each has for the other.
OWN_TABLES = {"dimension": "price", "price": "dimension"}


def slopes_table(study: list[Measured]) -> pd.DataFrame:
    """For each series, a global fit over its window, then the local slope between neighbouring horizons."""
    rows = []
    for measured in study:
        series = measured.series
        if len(series.window) < 2 or series.checks:
            continue
        fits = [("global", quantity, series.window) for quantity in REGRETS]
        fits += [("local", "regret", list(pair)) for pair in pairwise(series.horizons)]
        for kind, quantity, horizons in fits:
            slope = measured.slope(quantity, horizons)
            note = why_no_fit(measured, quantity, horizons) if math.isnan(slope.low) else ""
            if math.isfinite(slope.value) or (note and kind == "global"):
                names = (series.experiment, series.learner, series.dimension, quantity, horizons[0], horizons[-1])
                row = (*names, *slope, kind, series.engine, series.family, series.seeds)
                rows.append(dict(zip(SLOPE_COLUMNS, row, strict=False)) | {"note": note} | series.columns())
    return table_of(rows, SLOPE_COLUMNS)


def why_no_fit(measured: Measured, quantity: str, horizons: list[int]) -> str:
    """A slope is fitted to logarithms, which a negative regret lacks. Empty if that is not the cause."""
    name = quantity.replace("_", " ")
    if horizon := measured.first_negative(quantity, horizons):
        return f"{NO_FIT}, since the {name} is negative at T = {compact(horizon)}"
    if measured.can_be_negative and (measured.worst(quantity, horizons) < 0).any():
        return f"the fit has no interval, since the seeds leave it open whether the {name} is negative"
    return ""


def line_of(series: Series, axis: str) -> tuple[str, str, tuple[str, ...]]:
    """What the series along one swept key share."""
    return series.experiment, series.learner, tuple(text for key, text in series.setting_texts.items() if key != axis)


def has_power(series: Series, axis: str) -> bool:
    """Whether it is swept along this key, at a value that has a logarithm."""
    value = series.settings.get(axis, 0)
    return type(value) in (int, float) and value > 0


def along(study: list[Measured], axis: str) -> list[list[Measured]]:
    """The series of each experiment and learner that differ only in this key, where a power can be fitted to them."""
    groups = defaultdict(list)
    for measured in study:
        groups[line_of(measured.series, axis)].append(measured)
    return [group for group in groups.values() if len(group) > 1 and all(has_power(one.series, axis) for one in group)]


def exponent_along(group: list[Measured], axis: str, quantity: str, horizon: int) -> Estimate:
    worst = np.concatenate([measured.worst(quantity, [horizon]) for measured in group], axis=1)
    return group[0].power([measured.series.settings[axis] for measured in group], worst)


def exponent_tables(study: list[Measured]) -> dict[str, pd.DataFrame]:
    """``sweep_slopes`` has the fits along every key. Those along the dimension and the price have tables too."""
    axes = dict.fromkeys(key for measured in study for key in measured.series.settings)
    rows = [row for axis in axes for group in along(study, axis) for row in _exponent_rows(group, axis)]

    def columns(*ends: str) -> list[str]:
        return ["experiment", "learner", "horizon", "quantity", *ends, "slope", "low", "high", "engine"]

    tables = {"sweep_slopes": table_of(rows, [*columns("axis", "first", "last"), "dimension", "price", "settings"])}
    for axis, other in OWN_TABLES.items():
        renamed = {"first": f"first_{axis}", "last": f"last_{axis}"}
        own = [{renamed.get(k, k): v for k, v in row.items() if k != "axis"} for row in rows if row["axis"] == axis]
        tables[f"{axis}_slopes"] = table_of(own, [*columns(*renamed.values()), other, "settings"])
    return tables


def _exponent_rows(group: list[Measured], axis: str) -> Iterator[dict[str, Any]]:
    first, last = group[0].series, group[-1].series
    names = {"experiment": first.experiment, "learner": first.learner, "engine": first.engine, "axis": axis}
    names |= {"first": first.settings[axis], "last": last.settings[axis]}
    held = ({} if axis == "dimension" else {"dimension": first.dimension}) | first.columns(axis)
    for horizon in first.horizons:
        for quantity in REGRETS:
            slope, low, high = exponent_along(group, axis, quantity, horizon)
            yield names | {"horizon": horizon, "quantity": quantity, "slope": slope, "low": low, "high": high} | held
