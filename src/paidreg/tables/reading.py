"""Picks a reader by the file's first bytes, and takes out the rows that hold no data."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from paidreg.tables import sheet, spellings
from paidreg.tables.delimited import read_delimited
from paidreg.tables.headers import joined_header
from paidreg.tables.parquet import read_parquet
from paidreg.tables.sheet import Reading, Sheet
from paidreg.tables.source import plain_file
from paidreg.tables.workbook import read_workbook

READERS = {b"PAR1": read_parquet, b"PK\x03\x04": read_workbook, b"\xd0\xcf\x11\xe0": read_workbook}
UNIT_ROWS = 3  # under the header, where 1 or 1000 may be a unit

Mask = NDArray[np.bool_]


def read_sheet(path: Path, key: str, reading: Reading) -> Sheet:
    """The table whose header has the column ``key``, which holds numbers."""
    return without_text_rows(read_cells(path, key, reading), key)


def read_cells(path: Path, key: str, reading: Reading) -> Sheet:
    """The same, but with the rows that hold only words."""
    with plain_file(path) as plain:
        with plain.open("rb") as file:
            reader = READERS.get(file.read(4), read_delimited)
        if reading.sheet is not None and reader is not read_workbook:
            raise ValueError("sheet is set, but the file is not a workbook")
        cells = reader(plain, key, reading)
    cells = _without(cells, _empty_rows(cells))
    if reader is read_delimited:
        cells = _without(cells, _comments(cells), "as comments")
    if reader is not read_parquet:
        names, takes_a_row = joined_header(cells, key)
        cells = _without(cells._replace(names=names), np.arange(len(cells.rows)) < takes_a_row)
    return cells


def without_text_rows(cells: Sheet, key: str) -> Sheet:
    """Units, repeated headers, rules, headings and footnotes: rows with words and not one number."""
    place = sheet.locate(cells.names, key)
    if cells.columns[place].type == pa.string():
        suspects = np.flatnonzero(~_mask(pc.match_substring_regex(cells.columns[place], r"^[-+]?[\d.,]+(e[-+]?\d+)?$")))
    else:
        suspects = np.flatnonzero(_mask(cells.columns[place].is_null()))
    if not len(suspects):
        return cells
    has_number, has_word = np.zeros((2, len(suspects)), bool)
    is_number = _is_number(cells.columns[place].take(suspects))
    # Beside a key that is all words, such as yes and no, a 1 is a value.
    may_be_units = (suspects < UNIT_ROWS) & (len(suspects) < len(cells.rows) or is_number.any())
    for column in [cells.columns[place], *cells.columns]:
        if has_number.all():
            return cells
        part = column.take(suspects)
        if column.type != pa.string():
            has_number |= _mask(part.is_valid())
            continue
        part = spellings.rewritten(spellings.tidied(part))
        numeric = _mask(pc.match_substring_regex(part, spellings.ANY_NUMBER))
        has_word |= _mask(part.is_valid()) & ~numeric
        has_number |= numeric & ~(may_be_units & _mask(pc.match_substring_regex(part, "^1(000)*$")))
    # A row of data can name the key too, where a column called y holds y and n.
    others = [other for other, name in enumerate(cells.names) if name and other != place]
    is_named = [_mask(pc.equal(_bare(cells.columns[other].take(suspects)), cells.names[other])) for other in others]
    is_header = _repeats_header(cells, place, suspects) & (~has_number | np.logical_or.reduce(is_named))
    rows = np.zeros(len(cells.rows), bool)
    rows[suspects[is_header | (has_word & ~has_number & ~is_number)]] = True
    # A table of words is left whole, for a message about its columns.
    return cells if rows.all() else _without(cells, rows, "of text")


def _mask(flags: pa.ChunkedArray) -> Mask:
    return np.asarray(flags.fill_null(False))


def _bare(column: pa.ChunkedArray) -> pa.ChunkedArray:
    return pc.utf8_trim(column.cast(pa.string()), f" #{spellings.INVISIBLE}")


def _is_number(column: pa.ChunkedArray) -> Mask:
    if column.type != pa.string():
        return _mask(column.is_valid())
    return _mask(pc.match_substring_regex(spellings.rewritten(spellings.tidied(column)), spellings.ANY_NUMBER))


def _repeats_header(cells: Sheet, place: int, suspects: NDArray[np.intp]) -> Mask:
    """Files that were joined keep their headers. Under one in another order, every value would be misread."""
    found = np.zeros(len(suspects), bool)
    for other, column in enumerate(cells.columns):
        if column.type != pa.string():
            continue
        naming = _mask(pc.equal(_bare(column.take(suspects)), cells.names[place]))
        if other == place:
            found = naming
        for row in suspects[naming][: sheet.HEAD_ROWS].tolist():
            names = [sheet.tidy(str(one[row].as_py())) for one in cells.columns]
            if names != cells.names and sorted(names) == sorted(cells.names):
                raise ValueError(f"row {cells.rows[row]} repeats the header in another order: give all rows one order")
    return found


def _empty_rows(cells: Sheet) -> Mask:
    empty = np.ones(len(cells.rows), dtype=bool)
    for column in cells.columns:
        empty &= _mask(
            pc.equal(pc.utf8_trim_whitespace(column), "") if column.type == pa.string() else column.is_null()
        )
        if not empty.any():
            break
    return empty


def _comments(cells: Sheet) -> Mask:
    """Where most rows begin with such a sign, it is part of their labels, as in #17."""
    first = cells.columns[0]
    found = _mask(pc.match_substring_regex(first, sheet.COMMENT))
    if found.any():
        found = found & _mask(spellings.tidied(first).is_valid())  # not #N/A
        found &= ~_mask(pc.is_in(first, pa.array(cells.quoted, pa.string())))
    return found & (found.mean() < 0.5)


def _without(cells: Sheet, rows: Mask, why: str = "") -> Sheet:
    if rows.all():
        raise ValueError("the table has a header but no rows")
    if not rows.any():
        return cells
    first = int(rows.argmax())
    shown = (cells.delimiter or ",").join(str(column[first].as_py() or "") for column in cells.columns[:8])
    note = f"left out {rows.sum():,} row(s) {why}, from row {cells.rows[first]}: {shown.strip(', ;')[:40]!r}"
    for place, column in enumerate(cells.columns):  # one at a time, so that the table is never held twice
        cells.columns[place] = column.filter(pa.array(~rows))
    return cells._replace(rows=cells.rows[~rows], notes=cells.notes + [note] * bool(why))
