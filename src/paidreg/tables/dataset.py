"""From a file or a frame to features and a target, with a note on everything that is left out."""

from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from paidreg.support.checks import Array
from paidreg.tables import columns as kinds
from paidreg.tables import rows
from paidreg.tables.numbers import Numbers, Text, read_numbers
from paidreg.tables.parquet import read_frame
from paidreg.tables.reading import read_sheet, without_text_rows
from paidreg.tables.sheet import MAX_FEATURES, Reading, Sheet, listed, locate, matching, not_found
from paidreg.tables.source import STANDARD_INPUT

MIN_ROWS = 3


class Dataset(NamedTuple):
    names: tuple[str, ...]
    features: Array  # [row, feature]
    target_name: str
    target: Array
    notes: tuple[str, ...] = ()
    free_names: tuple[str, ...] = ()
    free: Array | None = None  # [row, free column], with a 0/1 column for each category but the first


class Roles(NamedTuple):
    """By default the features are all the columns of numbers that have no other role."""

    target: str
    features: tuple[str, ...] | None = None
    free: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()


def load_dataset(path: str | Path, roles: Roles, reading: Reading | None = None) -> Dataset:
    """An unchanged file is read once in a process. The path ``-`` is standard input."""
    file, reading = Path(path).expanduser(), reading or Reading()
    try:
        if str(path) == str(STANDARD_INPUT) or not file.is_file():
            return _dataset(read_sheet(file, roles.target, reading), roles, reading)
        status = file.stat()
        return _load(file.resolve(), (status.st_size, status.st_mtime_ns, status.st_ctime_ns), roles, reading)
    except ValueError as error:
        raise ValueError(f"{'standard input' if path == '-' else path}: {error}") from None


def frame_dataset(frame: Any, roles: Roles, reading: Reading) -> Dataset:
    return _dataset(without_text_rows(read_frame(frame), roles.target), roles, reading)


@lru_cache(maxsize=2)
def _load(path: Path, version: object, roles: Roles, reading: Reading) -> Dataset:
    return _dataset(read_sheet(path, roles.target, reading), roles, reading)


class _Selection:
    """The columns that are still in use, by place. One that was asked for by name is never just left out."""

    def __init__(self, sheet: Sheet, roles: Roles) -> None:
        self.sheet, self.notes = sheet, sheet.notes
        self.target, self.free = locate(sheet.names, roles.target), [locate(sheet.names, name) for name in roles.free]
        features = [locate(sheet.names, name) for name in roles.features or ()]
        excluded = []
        for name in roles.exclude:
            if not (found := matching(sheet.names, name)):
                raise not_found(sheet.names, name)
            excluded += found
        self.asked = [self.target, *self.free, *features]
        if len({self.target, *features}) <= len(features):
            raise ValueError("features must not name the target, or a column twice")
        for place in self.asked:
            if self.asked.count(place) > 1 or place in excluded:
                raise ValueError(f"column {sheet.names[place]!r} has two roles: target, feature, free or excluded")
        others = [place for place in range(len(sheet.names)) if place not in {*self.asked, *excluded}]
        self.optional = [place for place in others if sheet.names[place] and roles.features is None]
        for place in others if roles.features is None else ():
            # Such as the row numbers that pandas and R write.
            if not sheet.names[place] and set(sheet.columns[place].unique()[:3].to_pylist()) - {None, ""}:
                self.notes.append(f"left out column {place + 1}, which has no name: give it one to use it")
        self.columns: dict[int, Numbers] = {}
        self.written = {place: sheet.columns[place] for place in self.free}
        self.levels: dict[int, list[str]] = {}  # of the free columns that hold categories

    def leave_out(self, place: int, why: str, remedy: str = "") -> None:
        name, hint = self.sheet.names[place], f": {remedy}" * bool(remedy and place != self.target)
        if place in self.asked:
            raise ValueError(f"column {name!r} {why}{hint}")
        self.notes.append(f"left out column {name!r}, which {why}{hint}")
        self.columns.pop(place, None)

    def as_text(self, place: int, example: str) -> None:
        if place in self.free:
            codes, self.levels[place] = kinds.category_codes(self.written[place])
            self.columns[place] = Numbers(codes, np.empty(0, np.intp), {})
        else:
            self.leave_out(place, f"holds text such as {example}", "--free takes it as categories")

    def read(self, decimal: str | None) -> None:
        marked = [place for place in self.free if place in self.sheet.categories]
        places = [place for place in [*self.asked, *self.optional] if place not in marked]
        for place, column in zip(places, read_numbers(self.sheet, places, decimal), strict=True):
            if isinstance(column, Text):
                self.as_text(place, repr(column.example))
            elif place in self.free and np.isnan(column.values).all():  # x and - may be its categories
                marked.append(place)
            elif np.isnan(column.values).all():
                self.leave_out(place, "is empty")
            else:
                self.columns[place] = column
        for place in marked:
            self.as_text(place, "")

    def drop_lookalikes(self, keep: rows.Mask) -> None:
        """Codes, constants and row counters."""
        for place, column in list(self.columns.items()):
            faults = [fault for row, fault in column.faults.items() if keep[row]]
            values = column.values if keep.all() else column.values[keep]
            if place not in set(self.asked) - set(self.free) and kinds.are_codes(column, len(keep), faults):
                self.as_text(place, faults[0].removesuffix(" is not a finite number"))
            elif np.isnan(values).all() or (not faults and kinds.is_constant(values)):
                self.leave_out(place, "is constant")
            elif place in self.optional and kinds.is_counter(self.sheet.names[place], values):
                self.leave_out(place, "only numbers the rows", "--features or --free brings it in")
            elif column.doubt:
                raise ValueError(column.doubt)


def _dataset(sheet: Sheet, roles: Roles, reading: Reading) -> Dataset:
    chosen, keep = _Selection(sheet, roles), np.ones(len(sheet.rows), bool)
    chosen.read(reading.decimal)
    if not reading.keep_totals:
        numbers = {place: column for place, column in chosen.columns.items() if place not in chosen.levels}
        keep = rows.data_rows(sheet, numbers, chosen.notes)
    chosen.drop_lookalikes(keep)
    for place in set(chosen.columns) & set(chosen.optional):
        locate([name * (other in chosen.columns) for other, name in enumerate(sheet.names)], sheet.names[place])
    keep = rows.complete_rows(sheet, chosen.columns, keep, chosen.notes)
    if keep.sum() < MIN_ROWS:
        short = f"the table needs at least {MIN_ROWS} complete rows but has {keep.sum()}"
        raise ValueError("; ".join([short, *chosen.notes]))
    values = {}
    for place in list(chosen.columns):
        column = chosen.columns.pop(place).values[keep]
        if kinds.is_constant(column):
            chosen.leave_out(place, "is constant in the rows that are kept")
        else:
            values[place] = column
            chosen.notes += rows.sentinel_note(sheet.names[place], column)
    return _assembled(chosen, values)


def _assembled(chosen: _Selection, values: dict[int, Array]) -> Dataset:
    names, notes, target = chosen.sheet.names, chosen.notes, values.pop(chosen.target)
    free: dict[str, Array] = {}
    for place in chosen.free:
        column = values.pop(place)
        codes = np.unique(column)[1:] if place in chosen.levels else None
        if len(free) + (1 if codes is None else len(codes)) > min(MAX_FEATURES, len(target) - 2):
            raise ValueError(
                f"with column {names[place]!r}, the free columns and their categories are above the limit of "
                f"{MAX_FEATURES}, or as many as the rows: merge some categories"
            )
        if codes is None:
            free[names[place]] = column
        else:
            free |= {f"{names[place]}={chosen.levels[place][int(code)]}": 1.0 * (column == code) for code in codes}
    if not values:
        raise ValueError("; ".join([f"no column of numbers is left beside {names[chosen.target]!r}", *notes]))
    if len(values) > MAX_FEATURES:
        raise ValueError(f"{len(values)} features are above the limit of {MAX_FEATURES}: use the features option")
    for place, column in values.items():
        if place in chosen.optional and len(values) > 1 and len(column) >= 20 and kinds.counts_up(column):
            notes.append(f"column {names[place]!r} counts up by one, and is used: --exclude it if it only numbers rows")
    features, known = (np.array(list(part.values())).T for part in (values, free))
    bought = tuple(names[place] for place in values)
    return Dataset(bought, features, names[chosen.target], target, tuple(notes), tuple(free), known if free else None)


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
