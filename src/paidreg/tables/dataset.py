"""From a file to features and a target, with a note on everything that is left out."""

from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paidreg.support.checks import Array
from paidreg.tables.numbers import Text, check_finite, read_numbers
from paidreg.tables.reading import read_sheet
from paidreg.tables.sheet import MAX_FEATURES, Reading, Sheet, listed, locate

MIN_ROWS = 3


class Dataset(NamedTuple):
    names: tuple[str, ...]
    features: Array  # [row, feature]
    target_name: str
    target: Array
    notes: tuple[str, ...] = ()
    free_names: tuple[str, ...] = ()
    free: Array | None = None  # [row, free column], with a 0/1 column for each category but the first


def load_dataset(
    path: str | Path, target: str, features: tuple[str, ...] | None = None, reading: Reading | None = None
) -> Dataset:
    """By default the features are all other columns of numbers. An unchanged file is read once in a process."""
    file = Path(path).expanduser().resolve()
    status = file.stat() if file.is_file() else None
    version = status and (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    try:
        return _load(file, version, target, features, reading or Reading())
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


@lru_cache(maxsize=2)
def _load(path: Path, version: object, target: str, features: tuple[str, ...] | None, reading: Reading) -> Dataset:
    sheet = read_sheet(path, target, reading)
    notes, chosen = list(sheet.notes), features is not None
    places = _places(sheet, target, features)
    target_name = sheet.names[places[0]]

    def leave_out(name: str, why: str) -> None:
        if chosen or name == target_name:
            raise ValueError(f"column {name!r} {why}")
        notes.append(f"left out column {name!r}, which {why}")

    if not chosen:
        notes += [f"left out column {place + 1}, which has no name" for place in _unnamed(sheet)]
    columns: dict[str, Array] = {}
    for place, values in zip(places, read_numbers(sheet, places, reading.decimal), strict=True):
        name = sheet.names[place]
        if isinstance(values, Text):
            leave_out(name, f"holds text such as {values.example!r}")
        elif np.isnan(values).all():
            leave_out(name, "is empty")
        elif _is_constant(values):
            leave_out(name, "is constant")
        else:
            check_finite(sheet, name, values)
            columns[name] = values

    keep = _usable_rows(sheet, columns, notes)
    for name in list(columns):
        columns[name] = columns[name][keep]
        if _is_constant(columns[name]):
            leave_out(name, "is constant in the rows that are kept")
            del columns[name]
    values = columns.pop(target_name)
    if not columns:
        raise ValueError("; ".join([f"no column of numbers is left beside {target_name!r}", *notes]))
    if len(columns) > MAX_FEATURES:
        raise ValueError(f"{len(columns)} features are above the limit of {MAX_FEATURES}: use the features option")
    return Dataset(tuple(columns), np.array(list(columns.values())).T, target_name, values, tuple(notes))


def _places(sheet: Sheet, target: str, features: tuple[str, ...] | None) -> list[int]:
    """The target's column, then the features'."""
    first = locate(sheet.names, target)
    if features is None:
        features = tuple(name for place, name in enumerate(sheet.names) if name and place != first)
    places = [first, *(locate(sheet.names, name) for name in features)]
    if len(set(places)) < len(places):
        raise ValueError("features must not name the target, or a column twice")
    return places


def _unnamed(sheet: Sheet) -> list[int]:
    """Columns with cells but no name, such as the row numbers that pandas and R write."""
    nameless = (place for place, name in enumerate(sheet.names) if not name)
    return [place for place in nameless if set(sheet.columns[place].unique()[:3].to_pylist()) - {None, ""}]


def _is_constant(values: Array) -> bool:
    low, high = np.nanmin(values), np.nanmax(values)
    return bool(np.isfinite(low) and np.isfinite(high) and high - low <= 1e-15 * abs(high))


def _usable_rows(sheet: Sheet, columns: dict[str, Array], notes: list[str]) -> NDArray[np.bool_]:
    keep, gaps = np.ones(len(sheet.rows), dtype=bool), []
    for name, values in columns.items():
        if (missing := np.isnan(values)).any():
            keep &= ~missing
            gaps.append(f"{missing.sum():,} in {name!r}")
    if gaps:
        notes.append(
            f"left out {(~keep).sum():,} of {len(keep):,} rows for missing values ({', '.join(gaps)}), "
            f"the first being row {sheet.rows[np.argmin(keep)]}"
        )
    if (total := _row_of_sums(list(columns.values()), len(keep))) is not None:
        keep[total:] = False
        below = f", and the {len(keep) - total - 1} below it" if total < len(keep) - 1 else ""
        notes.append(f"left out row {sheet.rows[total]}, which is the sum of the rows above it{below}")
    if keep.sum() < MIN_ROWS:
        raise ValueError("; ".join([f"the table needs at least {MIN_ROWS} complete rows but has {keep.sum()}", *notes]))
    return keep


def _row_of_sums(columns: list[Array], rows: int) -> int | None:
    """Which of the last few rows, if any, adds up those above it. Further statistics often follow such a row."""
    # In a short table, or one with a zero sum, a row can be the others' sum by chance.
    first = max(rows - 10, 10)
    sums = np.array([np.nansum(values[:first]) for values in columns])
    for row in range(first, rows):
        cells = np.array([values[row] for values in columns])
        if sums.all() and np.allclose(cells, sums, rtol=1e-6, atol=0):
            return row
        sums += np.nan_to_num(cells)
    return None


def collinear_note(names: tuple[str, ...], covariance: Array) -> list[str]:
    spread = np.sqrt(np.diag(covariance))
    values, vectors = np.linalg.eigh(covariance / np.outer(spread, spread))
    involved = np.linalg.norm(vectors[:, values < 1e-6], axis=1) > 1e-2
    if not involved.any():
        return []
    return [
        f"the columns {listed([name for name, among in zip(names, involved, strict=True) if among])} are collinear; "
        "all are kept, as each gets its own noise"
    ]
