"""CSV, TSV and their relatives, in any of the usual encodings."""

import codecs
import csv
import io
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from paidreg.support.files import unicode_encoding
from paidreg.tables import sheet
from paidreg.tables.numbers import looks_numeric
from paidreg.tables.sheet import Reading, Sheet

DELIMITERS = ("\t", ";", ",", "|")
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "cp850", "mac-roman")
HEAD_BYTES = 2**20


class Layout(NamedTuple):
    encoding: str
    delimiter: str
    names: list[str]  # as many as the rows have cells
    header_lines: int  # titles included


def read_delimited(path: Path, key: str, reading: Reading) -> Sheet:
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    layout = _layout(head, _encodings(path, head, reading.encoding), key)
    try:
        cells = _cells(path, layout)
    except UnicodeError:
        raise ValueError(f"the file is not valid {layout.encoding} text: use the encoding option") from None
    _check_quotes(cells)
    if reading.encoding is None and layout.encoding in CODE_PAGES and not "".join(layout.names).isascii():
        cells.notes.append(f"read the text as {layout.encoding}: if names look wrong, use the encoding option")
    return cells


def _encodings(path: Path, head: bytes, given: str | None) -> tuple[str, ...]:
    """The encodings to try. Digits are the same in every code page, so a wrong one can only garble names."""
    if given is not None:
        try:
            "".encode(given)
        except LookupError:
            raise ValueError(f"encoding {given!r} is unknown: try utf-8, utf-16 or cp1252") from None
        return (given,)
    if marked := unicode_encoding(head):
        return (marked,)
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        with path.open("rb") as file:
            while block := file.read(HEAD_BYTES):
                decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return CODE_PAGES
    return ("utf-8",)


def _head_rows(text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the line on which each ends."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows, ends = [], []
    with suppress(csv.Error):  # a wrong delimiter can make one endless cell
        for row in reader:
            rows.append(row)
            ends.append(reader.line_num)
            if len(rows) == sheet.HEAD_ROWS:
                break
    return rows, ends


def _layout(head: bytes, encodings: tuple[str, ...], key: str) -> Layout:
    """The first encoding, and the best delimiter, under which a row names the column ``key``."""
    for encoding in encodings:
        text, found = head.decode(encoding, errors="replace"), []
        for delimiter in DELIMITERS:
            rows, ends = _head_rows(text, delimiter)
            if (header := sheet.header_row(rows, key)) is not None:
                names = _fitted(rows[header], rows[header + 1 :])
                found.append(Layout(encoding, delimiter, names, ends[header]))
        if found:
            return max(found, key=lambda layout: sheet.filled(layout.names))
    text = head.decode(encodings[0], errors="replace")
    if "\0" in text:
        raise ValueError("the file is not CSV, TSV, Parquet or xlsx (unpack it if it is compressed)")
    names = max((sheet.fullest_row(_head_rows(text, delimiter)[0][:20]) for delimiter in DELIMITERS), key=sheet.words)
    if not names:
        raise ValueError("the file is empty")
    if not sheet.words(names):
        raise ValueError(f"there is no column {key!r}: the file has no header row")
    if len(names) == 1:
        raise ValueError(f"there is no column {key!r}: no comma, semicolon, tab or bar divides {names[0][:40]!r}")
    raise sheet.not_found(names, key)


def _fitted(header: list[str], body: list[list[str]]) -> list[str]:
    """Allow for a trailing delimiter that only the header has, or only the rows."""
    names = [sheet.tidy(name) for name in header]
    first = next((row for row in body if sheet.filled(row) > 1), names)
    shared = min(len(names), len(first))
    if sheet.filled(names[shared:]) or sheet.filled(first[shared:]):
        return names
    return names[:shared] + [""] * (len(first) - shared)


def _cells(path: Path, layout: Layout) -> Sheet:
    width, ragged = len(layout.names), []
    labels = [str(place) for place in range(width)]

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        ragged.append(row)
        return "error" if _is_data(row.text, layout.delimiter) else "skip"

    reading = arrow_csv.ReadOptions(
        use_threads=False,  # or rows would not know their numbers
        block_size=2**22,
        skip_rows=layout.header_lines,
        column_names=labels,
        encoding="utf8" if layout.encoding == "utf-8-sig" else layout.encoding,  # Arrow skips UTF-8's mark itself
    )
    parsing = arrow_csv.ParseOptions(
        delimiter=layout.delimiter, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=set_aside
    )
    as_text = arrow_csv.ConvertOptions(column_types=dict.fromkeys(labels, pa.string()))
    batches, count = [], 0
    try:
        with pa.OSFile(str(path)) as file, arrow_csv.open_csv(file, reading, parsing, as_text) as reader:
            for batch in reader:
                batches.append(batch)
                count += batch.num_rows
                sheet.check_cells(count * width)
    except pa.ArrowInvalid as error:
        if ragged and _is_data(ragged[-1].text, layout.delimiter):
            row = ragged[-1]
            raise ValueError(
                f"row {row.number} has {row.actual_columns} cells but the header has {width}: {row.text[:60]!r}"
            ) from None
        if "UTF8" in str(error):
            raise UnicodeError from None
        if "Empty CSV" not in str(error) and "Could not skip" not in str(error):
            raise ValueError(f"the file cannot be split into rows, perhaps for an unclosed quote ({error})") from None
    if not count:
        raise ValueError("the table has a header but no rows")
    numbers = np.arange(count + len(ragged)) + layout.header_lines + 1
    numbers = numbers[~np.isin(numbers, [row.number for row in ragged])]
    remarks = [row for row in ragged if row.text.strip().strip(layout.delimiter)]
    notes = []
    if remarks:
        notes.append(f"left out {len(remarks)} row(s) of text, from row {remarks[0].number}: {remarks[0].text[:40]!r}")
    return Sheet(layout.names, pa.Table.from_batches(batches).columns, numbers, notes, layout.delimiter)


def _is_data(line: str, delimiter: str) -> bool:
    """Whether a line of the wrong width is a damaged row, rather than a comment, a footnote or blank."""
    return not line.lstrip().startswith("#") and any(looks_numeric(cell.strip('" ')) for cell in line.split(delimiter))


def _check_quotes(cells: Sheet) -> None:
    """A stray quote makes one cell of the rows that follow it. In a column of text, nothing else would show that."""
    whole_row = rf"[\r\n]([^\r\n{cells.delimiter}]*[{cells.delimiter}]){{{min(len(cells.names) - 1, 100)}}}"
    for column in cells.columns:
        if not looks_numeric(column[0].as_py()):
            row = pc.index(pc.match_substring_regex(column, whole_row), True).as_py()
            if row >= 0:
                cells.notes.append(
                    f"a quoted cell in row {cells.rows[row]} runs over lines that look like rows: "
                    "if its quote is a stray one, those rows were lost"
                )
