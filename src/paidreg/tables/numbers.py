"""Cells as numbers: decimal marks, thousands, percentages, and the words for a missing value."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from paidreg.support.checks import Array
from paidreg.tables.sheet import Sheet

MISSING = (
    *("", "na", "n/a", "n.a.", "nan", "-nan", "null", "none", "<na>", "missing", r"\n", ".", "?", "-", "--"),
    *("\N{EN DASH}", "\N{EM DASH}", "#n/a", "#div/0!", "#value!", "#num!", "#ref!", "#name?", "#null!"),
)
OTHER_MARK = {".": ",", ",": "."}
SPACERS = " '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\N{RIGHT SINGLE QUOTATION MARK}"
INVISIBLE = "\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}\N{LEFT-TO-RIGHT MARK}"

# Spellings of spreadsheets, rewritten in this order.
REWRITES = (
    (rf"\s*[$€£¥{INVISIBLE}]\s*", ""),
    (r'^=?"(.*)"$|^\'(.*)$', r"\1\2"),
    ("^[\N{MINUS SIGN}\N{EN DASH}]", "-"),
    (r"^\((.*)\)$|^(\d[^-]*)-$", r"-\1\2"),
    (f"[{SPACERS}]?%$", "e-2"),
    ("^true$", "1"),
    ("^false$", "0"),
)


def _pattern(mark: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}([{OTHER_MARK[mark]}{SPACERS}]\d{{3}})+"
    return rf"^[+-]?(({grouped}|\d+)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?$"


NUMBER = {mark: _pattern(mark) for mark in OTHER_MARK}
ANY_NUMBER = "|".join(NUMBER.values())


class Text(NamedTuple):
    """A column that does not hold numbers."""

    example: str


class _Unsettled(NamedTuple):
    """A column of cells such as 1.234, which either decimal mark fits."""

    cells: pa.ChunkedArray
    place: int


def looks_numeric(cell: str) -> bool:
    return re.match(ANY_NUMBER, cell.strip()) is not None


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def read_numbers(sheet: Sheet, places: Sequence[int], decimal: str | None) -> list[Array | Text]:
    """The columns at these places, with NaN for a missing value. The sheet's own copies are let go."""
    read = []
    for place in places:
        read.append(_read_column(sheet, place, decimal))
        sheet.columns[place] = None
    # A column that cannot tell its own decimal mark follows the others.
    marks = {mark for _, mark in read if mark}
    return [_settled(sheet, column, marks) if isinstance(column, _Unsettled) else column for column, _ in read]


def _read_column(sheet: Sheet, place: int, decimal: str | None) -> tuple[Array | Text | _Unsettled, str | None]:
    """The column, and the decimal mark that it proves the file to use."""
    written = sheet.columns[place]
    if written.type != pa.string():
        return written.to_numpy(), None
    if plain := _plainly_written(written, decimal):
        return plain
    cells = pc.utf8_lower(pc.utf8_trim_whitespace(written))
    cells = pc.if_else(pc.is_in(cells, pa.array(MISSING)), None, cells)
    if plain := _plainly_written(cells, decimal):
        return plain
    if not (fitting := _fitting_marks(cells, decimal)):
        cells = _rewritten(cells)
        fitting = _fitting_marks(cells, decimal)
    if not fitting:
        return _text_or_fault(sheet, place, cells, decimal), None
    if len(fitting) == 1:
        return _converted(cells, fitting[0]), fitting[0]
    if pc.any(pc.match_substring_regex(cells, "[.,]")).as_py():
        return _Unsettled(cells, place), None
    return _converted(cells, "."), None


def _plainly_written(cells: pa.ChunkedArray, decimal: str | None) -> tuple[Array, str | None] | None:
    """The fast path, for whole numbers and for columns whose first cells leave no doubt about the mark."""
    fitting = _fitting_marks(cells[:1000], decimal)
    try:
        if len(fitting) == 2:
            cells.cast(pa.int64())  # raises at a decimal mark further down
            return cells.cast(pa.float64()).to_numpy(), None
        if fitting == ["."]:
            return cells.cast(pa.float64()).to_numpy(), "."
        if fitting == [","] and not pc.any(pc.match_substring(cells, ".")).as_py():
            return pc.replace_substring(cells, ",", ".").cast(pa.float64()).to_numpy(), ","
    except pa.ArrowInvalid:
        pass
    return None


def _rewritten(cells: pa.ChunkedArray) -> pa.ChunkedArray:
    for pattern, replacement in REWRITES:
        # Looking is several times faster than replacing.
        if pc.any(pc.match_substring_regex(cells, pattern)).as_py():
            cells = pc.replace_substring_regex(cells, pattern, replacement)
    return pc.utf8_trim_whitespace(cells)


def _fitting_marks(cells: pa.ChunkedArray, decimal: str | None) -> list[str]:
    return [mark for mark in decimal or OTHER_MARK if _all_match(cells, NUMBER[mark])]


def _all_match(cells: pa.ChunkedArray, pattern: str) -> bool:
    # Most patterns that fail do so in the first cells.
    parts = (cells[:1000], cells[1000:])
    return all(pc.all(pc.match_substring_regex(part, pattern), min_count=0).as_py() for part in parts)


def _converted(cells: pa.ChunkedArray, mark: str) -> Array:
    cells = pc.replace_substring(pc.replace_substring(cells, OTHER_MARK[mark], ""), ",", ".")
    try:
        return cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return pc.replace_substring_regex(cells, f"[{SPACERS}]", "").cast(pa.float64()).to_numpy()


def _settled(sheet: Sheet, column: _Unsettled, marks: set[str]) -> Array:
    if len(marks) == 1:
        return _converted(column.cells, next(iter(marks)))
    has_comma = pc.any(pc.match_substring(column.cells, ",")).as_py()
    if not marks and not has_comma and sheet.delimiter != ";":
        return _converted(column.cells, ".")
    row = pc.index(pc.match_substring_regex(column.cells, "[.,]"), True).as_py()
    raise ValueError(
        f"row {sheet.rows[row]}, column {sheet.names[column.place]!r}: {column.cells[row].as_py()!r} may have a "
        "decimal mark or a thousands separator: give '.' or ',' as the decimal option"
    )


def _text_or_fault(sheet: Sheet, place: int, cells: pa.ChunkedArray, decimal: str | None) -> Text:
    """A column that is mostly text is text. In one that is mostly numbers, the odd cell is a fault."""
    written = sheet.columns[place]
    numeric = pc.match_substring_regex(cells, ANY_NUMBER)
    if pc.mean(numeric).as_py() < 0.5:
        return Text(written[pc.index(numeric, False).as_py()].as_py()[:40])
    fits = {mark: pc.match_substring_regex(cells, NUMBER[mark]) for mark in decimal or OTHER_MARK}
    mark = max(fits, key=lambda mark: pc.sum(fits[mark]).as_py())
    row = pc.index(fits[mark], False).as_py()
    fault = f"does not fit the decimal mark {mark!r}" if numeric[row].as_py() else "is not a finite number"
    raise ValueError(
        f"row {sheet.rows[row]}, column {sheet.names[place]!r}: {written[row].as_py()[:40]!r} {fault}: "
        "correct or empty the cell, or name the other columns in the features option"
    )


def check_finite(sheet: Sheet, name: str, values: Array) -> None:
    # Squares of larger numbers would overflow in the moments.
    if (huge := np.flatnonzero(np.abs(values) > 1e100)).size:
        raise ValueError(f"row {sheet.rows[huge[0]]}, column {name!r}: {values[huge[0]]} is infinite or too large")
