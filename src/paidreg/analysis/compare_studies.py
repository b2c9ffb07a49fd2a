"""Do two runs of a study agree?"""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from paidreg.engines.catalog import of_kind
from paidreg.store.results import SWEPT, read_table, with_settings
from paidreg.support.notation import compact

# The chance of calling two honest runs different. Each of three kinds of test shares a third of it out.
FALSE_ALARM = 0.01
ROUNDING = 1e-6

Row = dict[str, Any]
Difference = tuple[bool, str]  # whether it is beyond sampling error, and what it is

ERRORS = {"regret": "regret_se", "payment_regret": "payment_se", "prediction_regret": "prediction_se"}
# For each table that is judged row by row: the columns that name a row, and the numbers that are needed.
JUDGED = {
    "regret": (
        ["experiment", "learner", "instance", "engine", "dimension", "horizon"],
        [*ERRORS, *ERRORS.values(), "seeds"],
    ),
    "slopes": (
        ["experiment", "learner", "dimension", "quantity", "kind", "first_horizon", "last_horizon"],
        ["slope", "low", "high", "seeds"],
    ),
    "claims": (["claim", "learner"], ["measured"]),
}
LATER_TABLES = ("ranking", "failures", "price_slopes", "sweep_slopes", "seed_payments")  # an older study lacks them


class Comparison(NamedTuple):
    beyond_error: list[str]
    within_error: list[str]

    @property
    def outcome(self) -> str:
        return "different" if self.beyond_error else "within sampling error" if self.within_error else "identical"


def compare_studies(first: Path, second: Path) -> Comparison:
    files = [_tables_in(path) for path in (first, second)]
    comparison, resampled = Comparison([], []), False
    for name in [*JUDGED, *sorted({*files[0], *files[1]} - set(JUDGED))]:
        if not all(name in found for found in files):
            if name in LATER_TABLES:
                continue
            comparison.beyond_error.append(f"{name}.csv: only in {first if name in files[0] else second}")
            continue
        one, other = (_read(found[name], name) for found in files)
        if one.equals(other):
            continue
        if name in JUDGED:
            differences, resampled = list(_differences(name, one, other)), True
        elif resampled or _equal_but_for_rounding(one, other):
            differences = [(False, "differs, and is judged through regret.csv and claims.csv")]
        else:
            differences = [(True, "differs, although the regret and the claims are identical")]
        for beyond, text in differences:
            (comparison.beyond_error if beyond else comparison.within_error).append(f"{name}.csv: {text}")
    return comparison


def _tables_in(path: Path) -> dict[str, Path]:
    folder = path / "results" if (path / "results").is_dir() else path
    found = {file.stem: file for file in folder.glob("*.csv")}
    for name in JUDGED.keys() - found.keys():
        raise ValueError(f"{path} holds no finished study: {name}.csv is missing")
    try:
        listed = {Path(name).name for name in json.loads((folder / "manifest.json").read_bytes())["sha256"]}
    except (OSError, ValueError, KeyError, TypeError):
        return found
    # An earlier study in the same folder may have left tables behind.
    return {name: file for name, file in found.items() if file.name in listed or name in JUDGED}


def _read(path: Path, name: str) -> pd.DataFrame:
    try:
        table = read_table(path)
    except ValueError as error:
        raise ValueError(f"{path} is not a results table: {error}") from None
    keys, numbers = JUDGED.get(name, ([], []))
    for column in [*keys, *numbers, *["verdict"] * (name == "claims")]:
        if column not in table:
            raise ValueError(f"{path} has no column {column!r}")
        if column in numbers and len(table) and not pd.api.types.is_numeric_dtype(table[column]):
            raise ValueError(f"{path}: the column {column!r} holds something other than numbers")
    remarks = ["label", "can_be_negative", *["note"] * (name in ("regret", "slopes"))]
    table = table.drop(columns=remarks, errors="ignore")  # they are no results
    if name == "slopes":
        table = table.dropna(subset="slope", ignore_index=True)  # nor is a fit that was refused
    return with_settings(table) if name in SWEPT else table


def _equal_but_for_rounding(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    if one.shape != other.shape or list(one) != list(other):
        return False
    floats = one.select_dtypes("float").columns.intersection(other.select_dtypes("float").columns)
    close = np.allclose(one[floats], other[floats], rtol=ROUNDING, atol=1e-12, equal_nan=True)
    return bool(close and one.drop(columns=floats).equals(other.drop(columns=floats)))


def _by_key(table: pd.DataFrame, keys: list[str]) -> dict[tuple[Any, ...], Row]:
    keys = [*keys, "settings"] if "settings" in table else keys
    repeats = table.groupby(keys, sort=False, dropna=False).cumcount()
    return {(*(row[key] for key in keys), n): row for n, row in zip(repeats, table.to_dict("records"), strict=True)}


def _differences(name: str, first: pd.DataFrame, second: pd.DataFrame) -> Iterator[Difference]:
    ones, others = (_by_key(table, JUDGED[name][0]) for table in (first, second))
    judge = {"regret": _regret_difference, "slopes": _slope_difference, "claims": _claim_difference}[name]
    pairs = []
    for key in {**ones, **others}:
        label = ", ".join(compact(part) if isinstance(part, int) else str(part) for part in key[:-1] if part != "")
        if key not in ones or key not in others:
            yield True, f"{label}: only in the {'first' if key in ones else 'second'}"
        elif repr(ones[key]) != repr(others[key]):
            pairs.append((ones[key], others[key]))
            beyond, text = judge(ones[key], others[key], len(ones))
            yield beyond, f"{label}: {text}"
    if name == "regret":
        yield from _shifted_series(pairs, len(first.groupby(["experiment", "learner"])))


def _reach(one: Row, other: Row, tests: int) -> float:
    """How many standard errors chance allows, in a two-sample t test that is one of so many."""
    return float(-special.stdtrit(max(one["seeds"] + other["seeds"] - 2, 1), FALSE_ALARM / (6 * tests)))


def _bounded(row: Row) -> bool:
    return row.get("engine") in of_kind("bounds")


def _bounds_difference(one: Row, other: Row) -> Difference:
    """Proved bounds have no sampling error."""
    same = all(math.isclose(one[end], other[end], rel_tol=ROUNDING, abs_tol=1e-9) for end in ("low", "high"))
    return not same, " against ".join(f"{row['low']:.7g} to {row['high']:.7g}" for row in (one, other))


def _regret_difference(one: Row, other: Row, rows: int) -> Difference:
    if _bounded(one):
        for row in (one, other):
            if not row["low"] <= row["regret"] <= row["high"]:
                return True, f"regret {row['regret']:.7g} lies outside its own bounds"
        return _bounds_difference(one, other)
    for value, error in ERRORS.items():
        allowed = _reach(one, other, 3 * rows) * math.hypot(one[error], other[error]) + ROUNDING * abs(one["regret"])
        if not abs(one[value] - other[value]) <= allowed:
            return True, f"{value} {one[value]:.7g} against {other[value]:.7g}"
    return False, f"regret {one['regret']:.7g} against {other['regret']:.7g}"


def _slope_difference(one: Row, other: Row, rows: int) -> Difference:
    if _bounded(one) or _bounded(other):
        return _bounds_difference(one, other)
    errors = [(row["high"] - row["low"]) / (2 * special.stdtrit(row["seeds"] - 1, 0.975)) for row in (one, other)]
    beyond = abs(one["slope"] - other["slope"]) > _reach(one, other, rows) * math.hypot(*errors) + ROUNDING
    return bool(beyond), f"{one['slope']:.7g} against {other['slope']:.7g}"


def _claim_difference(one: Row, other: Row, rows: int) -> Difference:
    # A claim near its threshold may be decided in one run and inconclusive in the other.
    text = f"{one['measured']:.7g} ({one['verdict']}) against {other['measured']:.7g} ({other['verdict']})"
    return {one["verdict"], other["verdict"]} == {"holds", "fails"}, text


def _shifted_series(pairs: list[tuple[Row, Row]], tests: int) -> Iterator[Difference]:
    """A common factor on a learner's rows, which may be too small to show in any one of them.

    The rows share their seeds, so their errors are averaged as if they moved together.
    """
    groups = defaultdict(list)
    for one, other in pairs:
        if min(one["regret"], other["regret"]) > 0 and not _bounded(one):
            groups[one["experiment"], one["learner"]].append((one, other))
    for (experiment, learner), group in groups.items():
        shifts = np.array([math.log(other["regret"] / one["regret"]) for one, other in group])
        errors = np.array([math.hypot(*(row["regret_se"] / row["regret"] for row in pair)) for pair in group])
        if abs(shifts.mean()) > _reach(*group[0], tests) * errors.mean() + ROUNDING:
            yield (
                True,
                f"{experiment}, {learner}: the second's regret is {math.exp(shifts.mean()):.4g} times the first's",
            )
