"""A price list of sources: for each way to measure a feature, its cost for each row, and its error or its readings."""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from paidreg.support.checks import Array
from paidreg.tables import money, spellings, totals
from paidreg.tables.gaps import Mask
from paidreg.tables.numbers import Text, read_numbers
from paidreg.tables.parquet import read_frame
from paidreg.tables.reading import read_cells
from paidreg.tables.sheet import Reading, Sheet, listed, locate, matching, tidy

COLUMNS = ("feature", "source", "cost", "error")
OPTIONAL = ("readings", "panel", "panel cost")
AMOUNTS, MONEY = ("cost", "error", "panel cost"), ("cost", "panel cost")
MOST_SOURCES = 2000
# What people write in place of a number, or in front of it.
_FREE = ((r"(?i)^\s*free\s*$", "0"),)
REWRITES = {"cost": _FREE, "panel cost": _FREE, "error": ((r"(?i)^\s*exact\s*$", "0"), (r"^\s*(±|\+/?-)\s*", ""))}
# In place of a name. Na is not among them, since it is sodium.
NO_NAME = re.compile(r"[-.\N{EN DASH}\N{EM DASH}]*|#?N/?A|n/?a|[Nn]one|NONE|null|NULL|nan|NaN")


class Source(NamedTuple):
    feature: str
    name: str
    cost: float  # money for each row
    error: float | None  # a standard deviation, in the feature's own units; a source with readings needs none
    readings: str = ""  # the table's column in which this source was recorded
    panel: str = ""
    panel_cost: float = 0.0  # paid once, if any of the panel's sources is bought

    @property
    def column(self) -> str:
        """What the source shows, but for its added error."""
        return self.readings or self.feature

    @property
    def added_error(self) -> float:
        """Readings have their errors in them already."""
        return 0.0 if self.readings else self.error or 0.0


class PriceList(NamedTuple):
    sources: tuple[Source, ...]
    notes: tuple[str, ...]


def read_price_list(given: Any, reading: Reading) -> PriceList:
    """From a path or a frame. The table's decimal mark and encoding settle only what this file leaves in doubt."""
    is_path = isinstance(given, str | Path)
    try:
        sheet = _cells(Path(given).expanduser(), reading) if is_path else read_frame(given)
        return PriceList(_sources(sheet, reading), tuple(f"in the sources, {note}" for note in sheet.notes))
    except ValueError as error:
        needs = f". A price list has the columns {listed(COLUMNS)}" * str(error).startswith("there is no column")
        raise ValueError(f"{given if is_path else 'sources'}: {error}{needs}") from None


def _cells(path: Path, reading: Reading) -> Sheet:
    sheet = read_cells(path, "feature", Reading())
    if sheet.is_guessed and reading.encoding and path.is_file():
        return read_cells(path, "feature", Reading(encoding=reading.encoding))
    return sheet


def _place(names: list[str], wanted: str) -> int:
    """A name may go on, as in "Cost (EUR)"."""
    first_words = [re.split(r"[\W_]", name)[0] for name in names]
    if not matching(names, wanted) and not matching(first_words, wanted):
        raise ValueError(f"there is no column {wanted!r}: the columns are {listed(names)}")
    return locate(names if matching(names, wanted) else first_words, wanted)


def _optional_place(names: list[str], wanted: str) -> int | None:
    """Only a remark in brackets or a currency may follow the name, since "readings per hour" is something else."""
    bare = [re.sub(rf"(?i)\s*[(\[].*|[ _]({spellings.CURRENCIES}|[$€£¥])$|[-_ ]", "", name) for name in names]
    return locate(bare, wanted.replace(" ", "")) if matching(bare, wanted.replace(" ", "")) else None


def _places(sheet: Sheet) -> dict[str, int]:
    """The columns that are used, with a note on the others."""
    places = {name: place for name in OPTIONAL if (place := _optional_place(sheet.names, name)) is not None}
    if not ("panel" in places and "panel cost" in places):  # either is of no use alone
        places = {name: place for name, place in places.items() if name == "readings"}
    for name in COLUMNS:
        try:
            places[name] = _place(sheet.names, name)
        except ValueError as error:
            if not (name == "error" and "readings" in places and str(error).startswith("there is no column")):
                raise
    if "readings" in places and "error" in places:
        readings, errors = (_words(sheet.columns[places[name]]) for name in ("readings", "error"))
        filled = [(cell, error) for cell, error in zip(readings, errors, strict=True) if cell]
        if filled and all(cell.isdecimal() and error for cell, error in filled):  # how many were taken, and not where
            del places["readings"]
    unused = [
        place for place, column in enumerate(sheet.columns) if place not in places.values() and any(_words(column))
    ]
    if names := [sheet.names[place] for place in unused if sheet.names[place]]:
        sheet.notes.append(
            f"the column(s) {listed(names)} are not used: only {listed(COLUMNS + OPTIONAL)} are, the last two together"
        )
    return places


def _words(column: pa.ChunkedArray) -> list[str]:
    return [tidy(cell or "") for cell in column.cast(pa.string()).to_pylist()]


def _name(cell: str) -> str:
    return "" if NO_NAME.fullmatch(cell) else cell


def _offering_rows(sheet: Sheet, places: dict[str, int]) -> tuple[list[int], list[str]]:
    """The rows that offer a source, and the feature of each."""
    features, *others = (_words(sheet.columns[places[name]]) for name in COLUMNS if name in places)
    # A feature may be named once, in a heading, for the rows that follow.
    is_header = [bool(matching([cell], "feature")) for cell in features]
    is_total = pc.match_substring_regex(pa.array(features), totals.TOTAL).to_pylist()
    offered = []
    owners: list[str] = []
    for row, cells in enumerate(zip(features, *others, strict=True)):
        owners.append(cells[0] or (owners[-1] if owners else ""))
        has_digit = any(letter.isdigit() for letter in "".join(cells[2:]))
        if not (is_header[row] and not has_digit) and (cells[1] or (has_digit and not is_total[row])):
            offered.append(row)
        elif any(cells):
            sheet.notes.append(f"row {sheet.rows[row]} offers no source: {', '.join(filter(None, cells))[:40]!r}")
    if not offered:
        raise ValueError("no row offers a source")
    if unnamed := [row for row in offered if owners[row] and not features[row]]:
        first = f"the first being row {sheet.rows[unnamed[0]]}"
        sheet.notes.append(f"{len(unnamed)} row(s) with no feature are taken to continue the one above, {first}")
    return offered, [owners[row] for row in offered]


def _sources(sheet: Sheet, reading: Reading) -> tuple[Source, ...]:
    if len(sheet.rows) > MOST_SOURCES:
        raise ValueError(f"{len(sheet.rows):,} rows are above the limit of {MOST_SOURCES:,} sources")
    places = _places(sheet)
    offered, features = _offering_rows(sheet, places)
    sheet = sheet._replace(columns=[column.take(offered) for column in sheet.columns], rows=sheet.rows[offered])
    _check_one_unit(sheet, places)
    empty = pa.chunked_array([[""] * len(offered)])
    columns = {name: sheet.columns[places[name]] if name in places else empty for name in COLUMNS + OPTIONAL}
    names, readings = _words(columns["source"]), list(map(_name, _words(columns["readings"])))
    may_lack = np.array([[False, bool(column), True] for column in readings]).T
    numbers = Sheet(list(AMOUNTS), [columns[name] for name in AMOUNTS], sheet.rows, sheet.notes, sheet.delimiter)
    costs, errors, panel_costs = _amounts(numbers, reading, may_lack).tolist()
    panels = _panels(sheet.rows.tolist(), _words(columns["panel"]), panel_costs)
    if alone := [name for name, cost in panels if name and panels.count((name, cost)) == 1]:
        sheet.notes.append(f"only one row names the panel(s) {listed(alone)}: name a panel in each row that needs it")
    sources: dict[tuple[str, str], Source] = {}
    for place, row in enumerate(sheet.rows):
        error = None if math.isnan(errors[place]) else errors[place]
        source = Source(features[place], names[place], costs[place], error, readings[place], *panels[place])
        if not (source.feature and source.name):
            raise ValueError(f"row {row} names no {'source' if source.feature else 'feature'}")
        if sources.setdefault((source.feature.casefold(), source.name), source) is not source:
            raise ValueError(
                f"row {row} lists {source.name!r} for {source.feature!r} again: "
                "remove it, or give it another name if it can be bought twice"
            )
    if both := [source.name for source in sources.values() if source.readings and source.error]:
        sheet.notes.append(f"the readings of {listed(both)} are used as they are, so the stated error is not added")
    return tuple(sources.values())


def _panels(rows: list[int], names: list[str], costs: list[float]) -> list[tuple[str, float]]:
    """Each row's panel and its cost, which one of the panel's rows may state for all."""
    stated: dict[str, tuple[str, float, int]] = {}
    for row, name, cost in zip(rows, names, costs, strict=True):
        if cost > 0 and not _name(name):
            raise ValueError(f"row {row} has a panel cost but names no panel")
        if _name(name) and not math.isnan(cost):
            _, first, where = stated.setdefault(name.casefold(), (name, cost, row))
            if cost != first:
                raise ValueError(
                    f"rows {where} and {row} disagree on the cost of the panel {name!r}: {first:.10g} and {cost:.10g}"
                )
    for row, name in zip(rows, names, strict=True):
        if _name(name) and name.casefold() not in stated:
            raise ValueError(f"row {row}: the panel {name!r} has no panel cost in any of its rows")
    return [stated[name.casefold()][:2] if _name(name) else ("", 0.0) for name in names]


def _check_one_unit(sheet: Sheet, places: dict[str, int]) -> None:
    """A unit may stand in a cell, a heading, a workbook's number format, or a column of its own."""
    priced = [places[name] for name in MONEY if name in places]
    cells = [cell for place in priced for cell in _words(sheet.columns[place])]
    marks = money.marks_in(cells) + [mark for place, mark in sheet.currencies if place in priced]
    headed = money.marks_in(sheet.names[place].replace("_", " ") for place in priced)
    for place in set(range(len(sheet.names))) - set(places.values()):
        words = {word for word in _words(sheet.columns[place]) if word}
        spelt = money.marks_in(f"0 {word}" for word in sorted(words))
        if words <= set(spelt) and not all(len(word) == 1 and word.isascii() and word.isalpha() for word in words):
            headed += spelt
    if len(units := money.units(marks, headed)) > 1:
        raise ValueError(f"the costs are in more than one unit, {listed(units)}: convert them all to one")
    if units and units[0].lower() in money.SMALL_CHANGE:
        bare = [cell for cell in cells if re.search("[1-9]", cell) and not money.marks_in([cell])]
        if bare and not headed:
            raise ValueError(f"some costs are in {units[0]!r}, and {bare[0]!r} has no unit: write them all in one")
        sheet.notes.append(f"the costs are in {units[0]!r}, so a budget and the costs in the answer are too")


def _amounts(sheet: Sheet, reading: Reading, may_lack: Mask) -> Array:
    """[column, source], with NaN for a gap where ``may_lack`` allows one."""
    written = [_words(column) for column in sheet.columns]
    for place, name in enumerate(sheet.names):
        for pattern, number in REWRITES[name] if sheet.columns[place].type == pa.string() else ():
            sheet.columns[place] = pc.replace_substring_regex(sheet.columns[place], pattern, number)
    columns, places = list(sheet.columns), range(len(sheet.columns))
    read = read_numbers(sheet, places, None)
    if reading.decimal and any(not isinstance(column, Text) and column.doubt for column in read):
        read = read_numbers(sheet._replace(columns=list(columns)), places, reading.decimal)
    amounts = []
    for name, cells, column, optional in zip(sheet.names, written, read, may_lack, strict=True):
        if isinstance(column, Text):
            row = next(
                row
                for row, cell in enumerate(cells)
                if cell[:40] == tidy(column.example) or (_name(cell) and not spellings.looks_numeric(cell))
            )
            raise ValueError(f"row {sheet.rows[row]}: the {name} must be a number, not {cells[row][:40]!r}")
        if column.doubt:
            raise ValueError(column.doubt)
        sheet.notes.extend(column.cautions if name not in MONEY else ())
        for row, (cell, value) in enumerate(zip(cells, column.values.tolist(), strict=True)):
            if (_name(cell) or not optional[row]) and (fault := _fault(name, cell, value, column.faults.get(row, ""))):
                raise ValueError(f"row {sheet.rows[row]}: the {name} {fault}")
        amounts.append(column.values)
    return np.array(amounts) + 0.0  # no negative zero


def _fault(name: str, cell: str, value: float, odd: str) -> str:
    if "%" in cell:
        units = "in money" if name in MONEY else "in the feature's own units"
        return f"must be {units}, not a percentage such as {cell[:40]!r}: without the sign, if they are percent"
    if not cell:
        return "is missing"
    if "decimal mark" in odd:
        return odd
    if not abs(value) < 1e50:
        return f"must be a finite number, not {cell[:40]!r}"
    return f"must not be negative, but is {cell!r}" if value < 0 else ""
