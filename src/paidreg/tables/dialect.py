"""How a text file is divided into cells, and where its header stands."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from typing import NamedTuple

from paidreg.tables import sheet
from paidreg.tables.spellings import looks_numeric

DELIMITERS = ("\t", ";", ",", "|")
# What else may part cells, as patterns that find the cells. Such a file is rewritten with tabs.
LOOSE = {
    "\N{FULLWIDTH COMMA}": r"(?:^|(?<=\uff0c))[^\uff0c\r\n]*",
    "spaces": r'"(?:[^"\\]|\\.|"")*"|\S+',
    "wide gaps": r"\S+(?: \S+)*",
}


class Dialect(NamedTuple):
    encoding: str
    delimiter: str  # or a key of LOOSE
    names: list[str]  # as many as the rows have cells
    header_lines: int  # titles included
    above: Sequence[str] = ()  # the row over the header
    escape: str | bool = False  # what stands before a quote inside quotes, if it is not doubled


def loose_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == "spaces" and '"' not in line:
        return line.split()
    return [cell.strip('"') for cell in re.findall(LOOSE[delimiter], line)]


def dialect_of(head: bytes, encodings: Sequence[str], key: str) -> Dialect:
    """The first encoding, and the best delimiter, under which a row names the column ``key``."""
    for encoding in encodings:
        text = head.decode(encoding, errors="replace").removeprefix("\N{ZERO WIDTH NO-BREAK SPACE}")
        found = [Dialect(encoding, mark, *header) for mark in DELIMITERS for header in _delimited(text, mark, key)]
        if not any(sheet.filled(dialect.names) > 1 for dialect in found):
            found += [Dialect(encoding, mark, *header) for mark in LOOSE for header in _loose(text, mark, key)]
        if found:
            return max(found, key=lambda dialect: sheet.filled(dialect.names))
    text = head.decode(encodings[0], errors="replace")
    if "\0" in text:
        raise ValueError("the file is not text, Parquet or a workbook")
    names = max((sheet.fullest_row(_head_rows(text, mark)[0][:20]) for mark in DELIMITERS), key=sheet.words)
    if len(names) == 1:
        names = loose_cells(names[0], "spaces")
    if not names:
        raise ValueError("the file is empty")
    if not sheet.words(names):
        raise ValueError(f"there is no column {key!r}: the file has no header row")
    if sheet.matching(names, key):
        raise ValueError(f"the row that names {key!r} has {len(names)} words, which the rows under it do not match")
    raise sheet.not_found(names, key)


def _head_rows(text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The first rows, and the line on which each ends."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows, ends = [], []
    with suppress(csv.Error):  # a wrong delimiter can make one endless cell
        for row in islice(reader, sheet.HEAD_ROWS):
            rows.append(row)
            ends.append(reader.line_num)
    return rows, ends


def _delimited(text: str, delimiter: str, key: str) -> Iterator[tuple[list[str], int, list[str]]]:
    rows, ends = _head_rows(text, delimiter)
    if (header := sheet.header_row(rows, key)) is None:
        return
    names, body = [sheet.tidy(name) for name in rows[header]], _data(rows[header + 1 :])
    if names[0].startswith("# ") and not names[0].startswith("# of "):  # NumPy's header
        names[0] = names[0][2:]
    lines = list(islice(io.StringIO(text, newline=""), ends[header], ends[header] + 2))
    if _has_row_names(names, body, all(line.startswith('"') for line in lines)):
        names = ["", *names]
    # A trailing delimiter may be the header's alone, or the rows'.
    first = body[0] if body else names
    shared = min(len(names), len(first))
    if not (sheet.filled(names[shared:]) or sheet.filled(first[shared:])):
        names = names[:shared] + [""] * (len(first) - shared)
    yield names, ends[header], rows[header - 1] if header else []


def _loose(text: str, delimiter: str, key: str) -> Iterator[tuple[list[str], int]]:
    """Any sentence splits at its spaces, so here a header must also fit the rows under it."""
    lines = list(islice(io.StringIO(text, newline=None), sheet.HEAD_ROWS))
    rows = [loose_cells(line, delimiter) for line in lines]
    fitting = []
    for number in (number for number, row in enumerate(rows) if sheet.matching(row, key)):
        names, body = [sheet.tidy(name) for name in rows[number]], _data(rows[number + 1 :])
        widths = sorted(map(len, body))
        if not body or any(looks_numeric(name) for name in names[1:2]):
            continue
        width = max(set(widths), key=widths.count)
        if names[0] in ("#", "%") and len(names) > width:
            names = names[1:]
        body = [row for row in body if len(row) == width]
        names = ["", *names] if _has_row_names(names, body, True) else names
        if len(names) == width:
            fitting.append((not sheet.is_comment(rows[number][0]), -number, names))
    if fitting:
        _, before, names = max(fitting)
        yield names, 1 - before


def _data(rows: list[list[str]]) -> list[list[str]]:
    wide = [row for row in rows if sheet.filled(row) > 1 and not sheet.is_comment(row[0])]
    return [row for row in wide if any(letter.isdigit() for cell in row for letter in cell)]


def _has_row_names(names: list[str], body: list[list[str]], is_marked: bool) -> bool:
    """R gives its row names no header. An unquoted decimal comma in each row looks alike, but does not count up."""
    if (
        len(body) < 2
        or any(len(row) != len(names) + 1 for row in body[:-1])
        or not any(row[-1].strip() for row in body)
    ):
        return False
    labels = [row[0] for row in body]
    counts_up = all(map(str.isdecimal, labels)) and all(int(b) == int(a) + 1 for a, b in pairwise(labels))
    return len(set(labels)) == len(labels) and (is_marked or counts_up or not any(map(looks_numeric, labels)))
