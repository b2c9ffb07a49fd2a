"""A price list of sources: for each way to measure a feature, its cost for each row and its error."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from paidreg.support.checks import Array
from paidreg.tables import spellings, totals
from paidreg.tables.numbers import Text, read_numbers
from paidreg.tables.parquet import read_frame
from paidreg.tables.reading import read_cells
from paidreg.tables.sheet import Reading, Sheet, listed, locate, matching, tidy

COLUMNS = ("feature", "source", "cost", "error")
MOST_SOURCES = 2000
# What people write in place of a number, or in front of it.
REWRITES = {"cost": ((r"(?i)^\s*free\s*$", "0"),), "error": ((r"(?i)^\s*exact\s*$", "0"), (r"^\s*(±|\+/?-)\s*", ""))}


class Source(NamedTuple):
    feature: str
    name: str
    cost: float  # money for each row
    error: float  # a standard deviation, in the feature's own units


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


def _words(column: pa.ChunkedArray) -> list[str]:
    return [tidy(cell or "") for cell in column.cast(pa.string()).to_pylist()]


def _sources(sheet: Sheet, reading: Reading) -> tuple[Source, ...]:
    if len(sheet.rows) > MOST_SOURCES:
        raise ValueError(f"{len(sheet.rows):,} rows are above the limit of {MOST_SOURCES:,} sources")
    places = [_place(sheet.names, name) for name in COLUMNS]
    features, names, costs, errors = (_words(sheet.columns[place]) for place in places)
    # A feature may be named once, in a heading or a merged cell, for the rows that follow.
    is_header = [bool(matching([cell], "feature")) for cell in features]
    is_total = pc.match_substring_regex(pa.array(features), totals.TOTAL).to_pylist()
    offered = []
    owners: list[str] = []
    for row, cells in enumerate(zip(features, names, costs, errors, strict=True)):
        owners.append(cells[0] or (owners[-1] if owners else ""))
        has_digit = any(letter.isdigit() for letter in cells[2] + cells[3])
        if not (is_header[row] and not has_digit) and (cells[1] or (has_digit and not is_total[row])):
            offered.append(row)
        elif any(cells):
            sheet.notes.append(f"row {sheet.rows[row]} offers no source: {', '.join(filter(None, cells))[:40]!r}")
    if not offered:
        raise ValueError("no row offers a source")
    if unnamed := [row for row in offered if owners[row] and not features[row]]:
        first = f"the first being row {sheet.rows[unnamed[0]]}"
        sheet.notes.append(f"{len(unnamed)} row(s) with no feature are taken to continue the one above, {first}")
    rows, columns = sheet.rows[offered], [sheet.columns[place].take(offered) for place in places[2:]]
    amounts = _amounts(sheet._replace(names=list(COLUMNS[2:]), columns=columns, rows=rows), reading)
    sources: dict[tuple[str, str], Source] = {}
    for row, (cost, error) in zip(offered, amounts.T.tolist(), strict=True):
        source = Source(owners[row], names[row], cost, error)
        if not (source.feature and source.name):
            raise ValueError(f"row {sheet.rows[row]} names no {'source' if source.feature else 'feature'}")
        if sources.setdefault((source.feature.casefold(), source.name), source) is not source:
            raise ValueError(
                f"row {sheet.rows[row]} lists {source.name!r} for {source.feature!r} again: "
                "remove it, or give it another name if it can be bought twice"
            )
    return tuple(sources.values())


def _amounts(sheet: Sheet, reading: Reading) -> Array:
    """[(cost, error), source]."""
    written = [_words(column) for column in sheet.columns]
    for place, name in enumerate(sheet.names):
        for pattern, number in REWRITES[name] if sheet.columns[place].type == pa.string() else ():
            sheet.columns[place] = pc.replace_substring_regex(sheet.columns[place], pattern, number)
    columns = list(sheet.columns)
    read = read_numbers(sheet, [0, 1], None)
    if reading.decimal and any(not isinstance(column, Text) and column.doubt for column in read):
        read = read_numbers(sheet._replace(columns=list(columns)), [0, 1], reading.decimal)
    amounts = []
    for name, cells, column in zip(sheet.names, written, read, strict=True):
        if isinstance(column, Text):
            row = next(
                row
                for row, cell in enumerate(cells)
                if cell[:40] == tidy(column.example) or not spellings.looks_numeric(cell)
            )
            raise ValueError(f"row {sheet.rows[row]}: the {name} must be a number, not {cells[row][:40]!r}")
        if column.doubt:
            raise ValueError(column.doubt)
        for row, (cell, value) in enumerate(zip(cells, column.values.tolist(), strict=True)):
            if fault := _fault(name, cell, value, column.faults.get(row, "")):
                raise ValueError(f"row {sheet.rows[row]}: the {name} {fault}")
        amounts.append(column.values)
    return np.array(amounts) + 0.0  # no negative zero


def _fault(name: str, cell: str, value: float, odd: str) -> str:
    if "%" in cell:
        units = "in money" if name == "cost" else "in the feature's own units"
        return f"must be {units}, not a percentage such as {cell[:40]!r}: without the sign, if they are percent"
    if not cell:
        return "is missing"
    if "decimal mark" in odd:
        return odd
    if not abs(value) < 1e50:
        return f"must be a finite number, not {cell[:40]!r}"
    return f"must not be negative, but is {cell!r}" if value < 0 else ""
