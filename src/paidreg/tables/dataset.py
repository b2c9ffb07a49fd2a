"""From a file or a frame to features and a target, with a note on everything that is left out."""

from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from paidreg.support.checks import Array
from paidreg.tables import columns as kinds
from paidreg.tables import gaps, rows
from paidreg.tables.origin import Origin, hidden_note, index_labels, labels_of
from paidreg.tables.parquet import read_frame
from paidreg.tables.reading import read_sheet, without_text_rows
from paidreg.tables.selection import Roles, Selection
from paidreg.tables.sheet import MAX_FEATURES, Reading, Sheet, listed, locate
from paidreg.tables.source import STANDARD_INPUT

__all__ = ["Dataset", "Record", "Roles", "collinear_note", "frame_dataset", "load_dataset"]

MIN_ROWS = 3


class Record(NamedTuple):
    """A column that says how each row was measured."""

    name: str
    values: Array  # payments, or places among the levels
    levels: list[str]  # the names of sources


class Dataset(NamedTuple):
    names: tuple[str, ...]
    features: Array  # [row, feature]
    target_name: str
    target: Array
    notes: tuple[str, ...] = ()
    free_names: tuple[str, ...] = ()
    free: Array | None = None  # [row, free column], with a 0/1 column for each category but the first
    origin: Origin | None = None
    records: tuple[Record, ...] = ()
    lacking: gaps.Gaps | None = None

    def take(self, rows: NDArray[np.intp]) -> "Dataset":
        """These rows in this order, for arithmetic: they lose their numbers and labels."""
        free = None if self.free is None else self.free[rows]
        records = tuple(record._replace(values=record.values[rows]) for record in self.records)
        features, target = self.features[rows], self.target[rows]
        return self._replace(features=features, target=target, free=free, origin=None, records=records)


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
    dataset = _dataset(without_text_rows(read_frame(frame), roles.target), roles, reading)
    assert dataset.origin is not None
    return dataset._replace(origin=index_labels(dataset.origin, frame.index))


@lru_cache(maxsize=2)
def _load(path: Path, version: object, roles: Roles, reading: Reading) -> Dataset:
    return _dataset(read_sheet(path, roles.target, reading), roles, reading)


def _dataset(sheet: Sheet, roles: Roles, reading: Reading) -> Dataset:
    chosen, keep = Selection(sheet, roles, reading), np.ones(len(sheet.rows), bool)
    chosen.read()
    chosen.read_records()
    chosen.notes += chosen.gaps.notes()
    chosen.drop_counters(keep)  # first, as a counter runs on through a total
    if not reading.keep_totals:
        numbers = {place: column for place, column in chosen.columns.items() if place not in chosen.levels}
        keep = rows.data_rows(sheet, numbers, chosen.notes) if numbers else keep
    if not keep.all():
        chosen.drop_counters(keep)
    chosen.drop_lookalikes(keep)
    chosen.drop_sparse(keep)
    for place in set(chosen.columns) & set(chosen.optional):
        locate([name * (other in chosen.columns) for other, name in enumerate(sheet.names)], sheet.names[place])
    among, keep = keep, _complete_rows(chosen, keep)
    lacking = rows.gaps_of(sheet, chosen.columns | chosen.records, among & ~keep)
    if roles.for_sale is None:  # with a price list, the purchase shows which features can be spared
        chosen.notes += _spare_note(chosen, lacking, int(keep.sum()))
    values = {}
    for place in list(chosen.columns):
        chosen.notes += chosen.columns[place].cautions
        values[place] = chosen.columns.pop(place).values[keep]
        if place not in chosen.levels:
            chosen.notes += gaps.code_notes(sheet.names[place], values[place])
    records = tuple(
        Record(sheet.names[place], column.values[keep], chosen.levels.get(place, []))
        for place, column in chosen.records.items()
    )
    hidden = np.flatnonzero(np.isin(sheet.rows[keep], sheet.hidden))
    if len(hidden):
        chosen.notes.append(hidden_note(sheet.rows[keep][hidden]))
    origin = Origin(sheet.rows[keep], labels_of(sheet, keep), hidden)
    return _assembled(chosen, values)._replace(origin=origin, records=records, lacking=lacking)


def _spare_note(chosen: Selection, lacking: gaps.Gaps, kept: int) -> list[str]:
    features = [chosen.sheet.names[place] for place in chosen.columns if place not in (chosen.target, *chosen.free)]
    names, count = gaps.worth_excluding(lacking, features, kept)
    if count < MIN_ROWS or len(names) == len(features):
        return []
    return [f"if you can do without {listed(names)}, --exclude keeps {count:,} of those rows"]


def _complete_rows(chosen: Selection, among: rows.Mask) -> rows.Mask:
    """A column that is constant in the complete rows is left out, and then costs no rows either."""
    while True:
        notes: list[str] = []
        keep = rows.complete_rows(chosen.sheet, chosen.columns | chosen.records, among, notes)
        if keep.sum() < MIN_ROWS:
            short = f"the table needs at least {MIN_ROWS} complete rows but has {keep.sum()}"
            raise ValueError("; ".join([short, *chosen.notes, *notes]))
        kept = slice(None) if keep.all() else keep
        constant = [place for place, column in chosen.columns.items() if kinds.is_constant(column.values[kept])]
        if not constant:
            chosen.notes += notes
            return keep
        # The emptiest goes first, since the rows that it frees may let the others vary.
        empty = {place: np.isnan(chosen.columns[place].values).sum() for place in constant}
        chosen.leave_out(max(empty, key=empty.__getitem__), "is constant in the rows that are kept")


def _assembled(chosen: Selection, values: dict[int, Array]) -> Dataset:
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
        if place in chosen.optional and len(values) > 1 and kinds.may_be_counter(names[place], column):
            notes.append(f"column {names[place]!r} may only number the rows, but is used: --exclude leaves it out")
    features, known = (np.array(list(part.values())).T for part in (values, free))
    bought = tuple(names[place] for place in values)
    return Dataset(bought, features, names[chosen.target], target, tuple(notes), tuple(free), known if free else None)


def collinear_note(names: tuple[str, ...], covariance: Array) -> list[str]:
    spread = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    values, vectors = np.linalg.eigh(covariance / np.outer(spread, spread))
    involved = np.linalg.norm(vectors[:, values < 1e-6], axis=1) > 1e-2
    if not involved.any():
        return []
    return [
        f"the columns {listed([name for name, among in zip(names, involved, strict=True) if among])} are collinear; "
        "all are kept, as each gets its own noise"
    ]
