"""Do two runs of a study agree?"""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from scipy import special

from paidreg.analysis.results import read_table
from paidreg.notation import compact

# The chance of calling two honest runs different, shared out over all rows.
FALSE_ALARM = 0.01
ROUNDING = 1e-6

# For each judged table: the columns that name a row, and the value that is compared.
JUDGED = {
    "regret": (["experiment", "learner", "instance", "engine", "dimension", "horizon"], "regret"),
    "slopes": (["experiment", "learner", "dimension", "quantity", "kind", "first_horizon", "last_horizon"], "slope"),
    "claims": (["claim", "learner"], "measured"),
}


class Comparison(NamedTuple):
    beyond_error: list[str]
    within_error: list[str]

    @property
    def outcome(self) -> str:
        return "different" if self.beyond_error else "within sampling error" if self.within_error else "identical"


def compare_studies(first: Path, second: Path) -> Comparison:
    folders = [_results_folder(path) for path in (first, second)]
    comparison = Comparison([], [])
    others = sorted({path.stem for folder in folders for path in folder.glob("*.csv")} - set(JUDGED))
    for name in [*JUDGED, *others]:
        paths = [folder / f"{name}.csv" for folder in folders]
        if not all(path.is_file() for path in paths):
            comparison.beyond_error.append(f"{name}.csv: only in {next(p.parent for p in paths if p.is_file())}")
            continue
        tables = [_read(path, name) for path in paths]
        if tables[0].equals(tables[1]):
            continue
        if name in JUDGED:
            for beyond, text in _differences(name, *tables):
                (comparison.beyond_error if beyond else comparison.within_error).append(f"{name}.csv: {text}")
        elif any(comparison):
            comparison.within_error.append(f"{name}.csv: differs, and is judged through regret.csv and claims.csv")
        else:
            comparison.beyond_error.append(f"{name}.csv: differs, although the regret and the claims are identical")
    return comparison


def _results_folder(path: Path) -> Path:
    folder = path / "results" if (path / "results").is_dir() else path
    for name in JUDGED:
        if not (folder / f"{name}.csv").is_file():
            raise ValueError(f"{path} holds no finished study: {name}.csv is missing")
    return folder


def _read(path: Path, name: str) -> pd.DataFrame:
    try:
        table = read_table(path)
    except ValueError as error:
        raise ValueError(f"{path} is not a results table: {error}") from None
    if name in JUDGED:
        keys, value = JUDGED[name]
        spread = {"regret": ["regret_se", "seeds"], "slopes": ["low", "high"], "claims": ["verdict"]}[name]
        for column in [*keys, value, *spread]:
            if column not in table:
                raise ValueError(f"{path} has no column {column!r}")
        for column in {value, *spread} - {"verdict"}:
            if len(table) and not pd.api.types.is_numeric_dtype(table[column]):
                raise ValueError(f"{path}: the column {column!r} holds something other than numbers")
    return table


def _by_key(table: pd.DataFrame, keys: list[str]) -> dict[tuple[Any, ...], dict[str, Any]]:
    repeats = table.groupby(keys, sort=False, dropna=False).cumcount()
    return {(*(row[key] for key in keys), n): row for n, row in zip(repeats, table.to_dict("records"), strict=True)}


def _differences(name: str, first: pd.DataFrame, second: pd.DataFrame) -> Iterator[tuple[bool, str]]:
    keys, value = JUDGED[name]
    ones, others = _by_key(first, keys), _by_key(second, keys)
    for key in {**ones, **others}:
        label = ", ".join(compact(part) if isinstance(part, int) else part for part in key[:-1] if part != "")
        if key not in ones or key not in others:
            yield True, f"{label}: only in the {'first' if key in ones else 'second'}"
            continue
        one, other = ones[key], others[key]
        if repr(one) == repr(other):
            continue
        text = f"{label}: {one[value]:.7g} against {other[value]:.7g}"
        if name == "claims":
            # A claim near its threshold may be decided in one run and inconclusive in the other.
            verdicts = (one["verdict"], other["verdict"])
            yield set(verdicts) == {"holds", "fails"}, f"{text} ({verdicts[0]}, {verdicts[1]})"
        elif name == "slopes":
            errors = [(row["high"] - row["low"]) / 4 for row in (one, other)]
            # The intervals come from as few as two seeds, so the tails are taken to be heavy.
            yield not _close(one[value], other[value], errors, 3, len(ones), ROUNDING), text
        else:
            errors, freedom = [one["regret_se"], other["regret_se"]], min(one["seeds"], other["seeds"]) - 1
            yield not _close(one[value], other[value], errors, freedom, len(ones), ROUNDING * abs(one[value])), text


def _close(one: float, other: float, errors: list[float], freedom: int, rows: int, rounding: float) -> bool:
    reach = -special.stdtrit(max(freedom, 1), FALSE_ALARM / (4 * rows))
    return bool(abs(one - other) <= reach * math.hypot(*errors) + rounding)
