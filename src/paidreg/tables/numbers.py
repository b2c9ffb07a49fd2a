"""Columns as numbers: which decimal mark they use, and which of their cells are no numbers."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from paidreg.support.checks import Array
from paidreg.tables import money, spellings
from paidreg.tables.sheet import Sheet, listed
from paidreg.tables.spellings import ANY_NUMBER, FLAG, NUMBER, OTHER_MARK, SPACERS, rewritten, tidied

MOST_FAULTS = 1000  # that are remembered of one column


class Text(NamedTuple):
    """A column that does not hold numbers."""

    example: str
    is_limit: bool = False  # all that is no number is a detection limit, such as <15


class Numbers(NamedTuple):
    values: Array  # NaN where a cell is missing or odd
    odd: NDArray[np.intp]  # the cells that hold something else
    faults: dict[int, str]  # what is wrong with the first of them
    doubt: str = ""  # why the values cannot be used, if they are needed
    rival: str = ""  # what else the cells may be, if that is as likely as numbers
    absent: str = ""  # a word that is read as missing but can mean more, such as none
    limit: str = ""  # the first odd cell, if all of them are detection limits
    cautions: tuple[str, ...] = ()  # notes on how the cells were read, in case the column is used


class _Parsed(NamedTuple):
    cells: pa.ChunkedArray  # each is a number under all of the marks, or null
    marks: list[str]
    odd: NDArray[np.intp]
    faults: dict[int, str]


_NONE = np.empty(0, np.intp)


def read_numbers(sheet: Sheet, places: Sequence[int], decimal: str | None) -> list[Numbers | Text]:
    """The columns at these places. The sheet lets go of its copy of each that holds numbers alone."""
    read, proven, remarks = [], [], []
    for place in places:
        plain = _plain_column(sheet.columns[place], decimal)
        column, mark = plain or _read_column(sheet, place, decimal)
        read.append(column)
        proven.append(mark)
        remarks.append({} if isinstance(column, Text) else _remarks(sheet.columns[place], column, mark))
        if not isinstance(column, Text) and (cautions := _cautions(sheet, place, is_plain=bool(plain))):
            remarks[-1]["cautions"] = cautions
        if isinstance(column, Numbers) and not column.faults and not remarks[-1]:
            sheet.columns[place] = None
    # Lists of answers prove no decimal comma. They are taken for decimals where the file speaks for that mark.
    marks = {mark for mark, remark in zip(proven, remarks, strict=True) if mark and "listed" not in remark}
    has_commas = decimal == "," or "," in marks or not (marks or sheet.delimiter == ",")
    if has_commas and "," in proven:
        marks.add(",")
    columns: list[Numbers | Text] = []
    for place, column, remark in zip(places, read, remarks, strict=True):
        if (answers := remark.pop("listed", "")) and not has_commas:
            remark["rival"] = f"lists such as {answers!r}"
        # A column that cannot tell its own decimal mark follows the others.
        column = _settled(sheet, place, column, marks) if isinstance(column, _Parsed) else column
        columns.append(column._replace(**remark))
    if len(marks) > 1:
        comma, point = (sheet.names[places[proven.index(mark)]] for mark in ",.")
        sheet.notes.append(f"read column {comma!r} with decimal commas, although {point!r} has decimal points")
    return columns


def _remarks(written: pa.ChunkedArray, column: Numbers | _Parsed, mark: str | None) -> dict[str, Any]:
    """What the spelling of a column shows, and its numbers do not."""
    if written.type != pa.string():
        return {}
    blank = np.isnan(column.values) if isinstance(column, Numbers) else column.cells.is_null().to_numpy()
    remarks, gaps = {}, np.setdiff1d(np.flatnonzero(blank), column.odd, assume_unique=True)
    filled = written.filter(pa.array(~np.isin(np.arange(len(written)), gaps))) if len(gaps) else written
    words = [word.strip() for word in pc.unique(written.take(gaps)).to_pylist()] if len(gaps) else []
    if telling := [word for word in words if word.lower() in spellings.TELLING]:
        remarks["absent"] = min(telling)
    if len(column.odd) and _all_match(odd := written.take(column.odd), "(?i)" + spellings.LIMIT):
        remarks["limit"] = odd[0].as_py().strip()
    if len(filled) and _all_match(filled, "(?i)" + spellings.GLUED_CODE):
        remarks["rival"] = f"codes such as {filled[0].as_py().strip()!r}"
    elif mark == "," and _all_match(filled, spellings.SHORT_LIST):
        lists = [list(map(int, cell.split(","))) for cell in pc.unique(filled).to_pylist() if "," in cell]
        if lists and all(answers == sorted(set(answers)) for answers in lists):
            remarks["listed"] = ",".join(map(str, min(lists)))
    return remarks


def _cautions(sheet: Sheet, place: int, is_plain: bool) -> tuple[str, ...]:
    """Where making numbers of the cells dropped a unit or guessed a sign."""
    written, name, notes = sheet.columns[place], sheet.names[place], []
    marks = [mark for column, mark in sheet.currencies if column == place]
    if not is_plain:
        dressed = written.filter(pc.match_substring_regex(written, r"[^-+\d.,eE ]|\d ?-\s*$"))
        marks += money.marks(dressed)
        signed = dressed.filter(pc.match_substring_regex(dressed, r"^\s*\d[^-]*-\s*$"))
        if not len(signed) and _all_match(written, r"^\s*(\(.*\d.*\))?\s*$"):
            signed = dressed
        if len(signed):
            notes.append(
                f"read values such as {signed[0].as_py().strip()[:40]!r} in column {name!r} as negative numbers: "
                "if they are bands or labels, write a plain number for each, or leave the column out with --exclude"
            )
    if len(units := money.units(marks)) > 1:
        notes.append(f"column {name!r} mixes the units {listed(units)}, but its numbers are read as they stand")
    return tuple(notes)


def _plain_column(written: pa.ChunkedArray, decimal: str | None) -> tuple[Numbers, str | None] | None:
    """The same as ``_read_column`` for a column of bare numbers and gaps, as most are."""
    if written.type != pa.string():
        return Numbers(written.to_numpy(), _NONE, {}), None
    plain = _plainly_written(written, decimal) or _plainly_written(tidied(written), decimal)
    return plain and (Numbers(plain[0], _NONE, {}), plain[1])


def _read_column(sheet: Sheet, place: int, decimal: str | None) -> tuple[Numbers | Text | _Parsed, str | None]:
    """The column, and the decimal mark that it proves the file to use."""
    cells = tidied(sheet.columns[place])
    if not (marks := _fitting_marks(cells, decimal)):
        marks = _fitting_marks(cells := rewritten(cells), decimal)
    parsed = _Parsed(cells, marks, _NONE, {}) if marks else _with_odd_cells(sheet, place, cells, decimal)
    if isinstance(parsed, Text):
        return parsed, None
    if len(parsed.marks) > 1 and pc.any(pc.match_substring_regex(parsed.cells, "[.,]")).as_py():
        return parsed, None
    proven = parsed.marks[0] if len(parsed.marks) == 1 else None
    return Numbers(_converted(parsed.cells, parsed.marks[0]), parsed.odd, parsed.faults), proven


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


def _settled(sheet: Sheet, place: int, column: _Parsed, marks: set[str]) -> Numbers:
    """A column of cells such as 1.234, which either decimal mark fits."""
    if len(marks) == 1:
        return Numbers(_converted(column.cells, next(iter(marks))), column.odd, column.faults)
    numbers = Numbers(_converted(column.cells, "."), column.odd, column.faults)
    marked = pc.match_substring_regex(column.cells, "[.,]").fill_null(True).to_numpy()
    # A program that writes three decimals writes them always, so 811 beside 1.429 speaks for thousands.
    is_plain = not pc.any(pc.match_substring(column.cells, ",")).as_py() and (abs(numbers.values[~marked]) < 10).all()
    if is_plain and not marks and sheet.delimiter != ";":
        return numbers
    row = pc.index(pc.match_substring_regex(column.cells, "[.,]"), True).as_py()
    return numbers._replace(
        doubt=f"row {sheet.rows[row]}, column {sheet.names[place]!r}: {column.cells[row].as_py()!r} may have a "
        "decimal mark or a thousands separator: give '.' or ',' as the decimal option (--decimal)"
    )


def _with_odd_cells(sheet: Sheet, place: int, cells: pa.ChunkedArray, decimal: str | None) -> _Parsed | Text:
    """A column that is mostly text is text. In one that is mostly numbers, the odd cell is a fault or a label."""
    written, numeric = sheet.columns[place], pc.match_substring_regex(cells, ANY_NUMBER)
    if pc.mean(numeric).as_py() < 0.5:
        words = written.filter(pc.invert(numeric))
        return Text(words[0].as_py()[:40], _all_match(words, "(?i)" + spellings.LIMIT))
    bare = pc.replace_substring_regex(cells, FLAG, r"\1")
    flagged = pc.and_(pc.not_equal(bare, cells), pc.match_substring_regex(bare, ANY_NUMBER))
    if (row := pc.index(flagged, True).as_py()) >= 0:
        cells, example = pc.if_else(flagged, bare, cells), written[row].as_py()[:40]
        sheet.notes.append(f"read values such as {example!r} in column {sheet.names[place]!r} without their flags")
    fits = {mark: pc.match_substring_regex(cells, NUMBER[mark]) for mark in decimal or OTHER_MARK}
    mark = max(fits, key=lambda mark: pc.sum(fits[mark]).as_py())
    odd, faults = np.flatnonzero(~fits[mark].fill_null(True).to_numpy()), {}
    for row in odd[:MOST_FAULTS].tolist():
        fault = f"does not fit the decimal mark {mark!r}" if numeric[row].as_py() else "is not a finite number"
        faults[row] = f"{written[row].as_py()[:40]!r} {fault}"
    cells = pc.if_else(fits[mark], cells, None)
    return _Parsed(cells, _fitting_marks(cells, decimal), odd, faults)
