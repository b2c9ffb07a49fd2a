"""Picks a reader by the file's first bytes, and trims what is not data."""

import re
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from paidreg.tables import sheet
from paidreg.tables.delimited import read_delimited
from paidreg.tables.numbers import is_missing, looks_numeric
from paidreg.tables.parquet import read_parquet
from paidreg.tables.sheet import Reading, Sheet
from paidreg.tables.workbook import read_workbook

READERS = {b"PAR1": read_parquet, b"PK\x03\x04": read_workbook, b"\xd0\xcf\x11\xe0": read_workbook}
TOTALS = r"(grand |sub[- ]?)?(totals?|sum|summe|gesamt)"
SUMMARY = re.compile(
    rf"({TOTALS}|average|avg|mean|median|count|min(imum)?|max(imum)?|var(iance)?|sd|std|(std?\.? ?|standard )dev\w*)"
    r"\.?:?",
    re.IGNORECASE,
)


def read_sheet(path: Path, key: str, reading: Reading) -> Sheet:
    """The table whose header has the column ``key``, without empty rows and without a footer."""
    if not path.is_file():
        raise ValueError("this is not a regular file" if path.exists() else "there is no such file")
    if (size := path.stat().st_size) > sheet.MAX_FILE_BYTES:
        raise ValueError(
            f"the file has {size / 1e6:.0f} MB, above the limit of {sheet.MAX_FILE_BYTES / 1e6:.0f} MB: "
            "use a sample of its rows"
        )
    with path.open("rb") as file:
        reader = READERS.get(file.read(4), read_delimited)
    if reading.sheet is not None and reader is not read_workbook:
        raise ValueError("sheet is set, but the file is not a workbook")
    return _noting_subtotals(_without_footer(_without_empty_rows(reader(path, key, reading))))


def _without_empty_rows(cells: Sheet) -> Sheet:
    empty = np.ones(len(cells.rows), dtype=bool)
    for column in cells.columns:
        blank = pc.equal(pc.utf8_trim_whitespace(column), "") if column.type == pa.string() else column.is_null()
        empty &= blank.to_numpy()
        if not empty.any():
            return cells
    if empty.all():
        raise ValueError("the table has a header but no rows")
    for place, column in enumerate(cells.columns):  # one at a time, so that the table is never held twice
        cells.columns[place] = column.filter(pa.array(~empty))
    return cells._replace(rows=cells.rows[~empty])


def _without_footer(cells: Sheet) -> Sheet:
    end, notes = len(cells.rows), list(cells.notes)
    while end > max(len(cells.rows) - sheet.HEAD_ROWS, 1):
        row = {place: column[end - 1].as_py() for place, column in enumerate(cells.columns)}
        row = {place: str(cell).strip() for place, cell in row.items() if cell is not None and str(cell).strip()}
        place, first = next(iter(row.items()))
        is_footnote = len(row) == 1 and not looks_numeric(first) and not is_missing(first)
        # A label that earlier rows have too is a category.
        is_total = SUMMARY.fullmatch(first) and not pc.any(pc.equal(cells.columns[place][: end - 1], first)).as_py()
        if not (is_footnote or is_total):
            break
        end -= 1
        notes.append(f"left out row {cells.rows[end]} as a footer: {first[:40]!r}")
    return cells._replace(columns=[column[:end] for column in cells.columns], rows=cells.rows[:end], notes=notes)


def _noting_subtotals(cells: Sheet) -> Sheet:
    """Among the data such a label may be a category, so its row is kept."""
    labels = cells.columns[0]
    if labels.type != pa.string():
        return cells
    found = pc.match_substring_regex(labels, rf"(^|\s){TOTALS}:?\s*$", ignore_case=True).fill_null(False).to_numpy()
    if not found.any():
        return cells
    first = int(found.argmax())
    note = (
        f"{found.sum():,} row(s) with a label such as {labels[first].as_py().strip()[:40]!r} are used as data, "
        f"the first being row {cells.rows[first]}: delete them if they are totals"
    )
    return cells._replace(notes=[*cells.notes, note])
