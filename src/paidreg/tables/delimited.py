"""CSV, TSV and their relatives, read into cells."""

import csv
import re
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from paidreg.tables import encodings, sheet
from paidreg.tables.dialect import LOOSE, Dialect, dialect_of, loose_cells
from paidreg.tables.sheet import Reading, Sheet
from paidreg.tables.spellings import looks_numeric

HEAD_BYTES = 2**20
LONGEST_LINE = 2**22
MOST_REMARKS = 10**5
_QUOTED_LABEL = re.compile(r'"(\s*(?:#|//)(?:[^"]|"")*)"')


def read_delimited(path: Path, key: str, reading: Reading) -> Sheet:
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    candidates, is_guess = encodings.candidates(path, head, reading.encoding)
    dialect = dialect_of(head, candidates, key)
    try:
        if is_guess or dialect.delimiter in LOOSE:
            with tempfile.TemporaryDirectory() as scratch:
                copy = Path(scratch, "cells")
                cells = _split(copy, _rewrite(path, copy, dialect, is_guess), is_aligned=dialect.delimiter in LOOSE)
        else:
            cells = _split(path, dialect, is_aligned=False)
    except UnicodeError:
        raise ValueError(f"the file is not valid {dialect.encoding} text: use the encoding option") from None
    _check_quotes(cells)
    if is_guess and not "".join(dialect.names).isascii():
        cells.notes.append(f"read the text as {dialect.encoding}: if names look wrong, use the encoding option")
    if pc.any(pc.match_substring_regex(cells.columns[0], sheet.COMMENT)).as_py():
        cells = cells._replace(quoted=_quoted_labels(path, dialect.encoding))
    return cells._replace(above=dialect.above, is_guessed=is_guess)


def _quoted_labels(path: Path, encoding: str) -> list[str]:
    """The first cells that would begin a comment, but for their quotes."""
    with path.open(encoding=encoding, errors="replace") as file:
        return [found[1].replace('""', '"') for found in map(_QUOTED_LABEL.match, file) if found]


def _split(path: Path, dialect: Dialect, is_aligned: bool) -> Sheet:
    """Some programs write a quote inside quotes as \\", which can also end a path. The way with more rows wins."""
    escaped = dialect._replace(escape="\\")
    try:
        cells = _cells(path, dialect, is_aligned)
    except ValueError as error:
        if not _has_escapes(path, dialect.encoding, sheet.MAX_FILE_BYTES):
            raise
        try:
            return _cells(path, escaped, is_aligned)
        except ValueError:
            raise error from None
    if _has_escapes(path, dialect.encoding, HEAD_BYTES):
        with suppress(ValueError):
            return max(cells, _cells(path, escaped, is_aligned), key=lambda read: len(read.rows))
    return cells


def _has_escapes(path: Path, encoding: str, within: int) -> bool:
    with path.open(encoding=encoding, errors="replace") as file:
        return any('\\"' in file.read(HEAD_BYTES) for _ in range(within // HEAD_BYTES))


def _rewrite(path: Path, copy: Path, dialect: Dialect, is_guess: bool) -> Dialect:
    """As UTF-8 with a plain delimiter. Under a guessed encoding, a byte that does not fit spoils only its own cell."""
    is_loose, errors = dialect.delimiter in LOOSE, "replace" if is_guess else "strict"
    with (
        path.open(encoding=dialect.encoding, errors=errors, newline="") as source,
        copy.open("w", encoding="utf-8", newline="") as target,
    ):
        writer = csv.writer(target, delimiter="\t")
        while line := source.readline(LONGEST_LINE):
            if is_loose:
                writer.writerow(loose_cells(line.partition(" # ")[0] or line, dialect.delimiter))
            else:
                target.write(line)
    return dialect._replace(encoding="utf-8", delimiter="\t" if is_loose else dialect.delimiter)


class _Ragged:
    """The rows that have another number of cells than the header."""

    def __init__(self, dialect: Dialect, is_aligned: bool) -> None:
        self.width, self.delimiter, self.is_aligned = len(dialect.names), dialect.delimiter, is_aligned
        self.numbers: list[int] = []
        self.mended: dict[int, list[str]] = {}
        self.remarks: dict[int, str] = {}
        self.short: list[int] = []
        self.fault = ""

    def __call__(self, row: arrow_csv.InvalidRow) -> str:
        self.numbers.append(row.number)
        cells = next(csv.reader([row.text[: csv.field_size_limit()]], delimiter=self.delimiter), [""])
        extra = [cell for cell in cells[self.width - 1 :] if cell.strip()]
        if sheet.is_comment(row.text) or not any(looks_numeric(cell) for cell in cells):
            self.remarks[row.number] = row.text
        elif self.is_aligned and not looks_numeric(cells[0]) and sheet.words(cells) > len(cells) / 2:
            self.remarks[row.number] = row.text
        elif len(cells) < self.width and not self.is_aligned:  # where spaces part the cells, any one may be missing
            self.short.append(row.number)
            self.mended[row.number] = cells + [""] * (self.width - len(cells))
        elif len(cells) > self.width and not (sheet.filled(cells[self.width :]) and any(map(looks_numeric, extra))):
            # Trailing delimiters, or unquoted ones in a last column of remarks.
            self.mended[row.number] = [*cells[: self.width - 1], self.delimiter.join(extra)]
        else:
            self.fault = f"row {row.number} has {len(cells)} cells but the header has {self.width}: {row.text[:60]!r}"
        if len(self.mended) * self.width > sheet.MAX_CELLS // 5 or len(self.remarks) > MOST_REMARKS:
            self.fault = f"too many rows have another number of cells than the header's {self.width}"
        return "error" if self.fault else "skip"

    def notes(self) -> list[str]:
        remarks = [(row, text) for row, text in self.remarks.items() if text.strip().strip(self.delimiter)]
        notes = [f"left out {len(remarks)} row(s) of text, from row {row}: {text[:40]!r}" for row, text in remarks[:1]]
        ends = f"{len(self.short):,} row(s) end early, and their last cells are read as empty"
        return notes + [f"{ends}, the first being row {row}" for row in self.short[:1]]


def _cells(path: Path, dialect: Dialect, is_aligned: bool) -> Sheet:
    ragged, labels = _Ragged(dialect, is_aligned), [str(place) for place in range(len(dialect.names))]
    reading = arrow_csv.ReadOptions(
        use_threads=False,  # or rows would not know their numbers
        block_size=LONGEST_LINE,
        skip_rows=dialect.header_lines,
        column_names=labels,
        encoding="utf8" if dialect.encoding == "utf-8-sig" else dialect.encoding,  # Arrow skips UTF-8's mark itself
    )
    parsing = arrow_csv.ParseOptions(
        delimiter=dialect.delimiter,
        escape_char=dialect.escape,
        newlines_in_values=True,
        ignore_empty_lines=False,
        invalid_row_handler=ragged,
    )
    as_text = arrow_csv.ConvertOptions(column_types=dict.fromkeys(labels, pa.string()))
    batches, count = [], 0
    try:
        with pa.OSFile(str(path)) as file, arrow_csv.open_csv(file, reading, parsing, as_text) as reader:
            for batch in reader:
                batches.append(batch)
                count += batch.num_rows
                sheet.check_cells(count * len(labels))
    except pa.ArrowInvalid as error:
        if ragged.fault:
            raise ValueError(ragged.fault) from None
        if "UTF8" in str(error):
            raise UnicodeError from None
        if "Empty CSV" not in str(error) and "Could not skip" not in str(error):
            raise ValueError(f"the file cannot be split into rows, perhaps for an unclosed quote ({error})") from None
    if not count and not ragged.mended:
        raise ValueError("the table has a header but no rows")
    numbers = np.arange(count + len(ragged.numbers)) + dialect.header_lines + 1
    numbers = numbers[~np.isin(numbers, ragged.numbers)]
    if ragged.mended:
        batches.append(pa.record_batch([list(cells) for cells in zip(*ragged.mended.values(), strict=True)], labels))
        numbers = np.append(numbers, list(ragged.mended))
    table = pa.Table.from_batches([batch for batch in batches if batch.num_rows])
    if ragged.mended:
        table, numbers = table.take(np.argsort(numbers)), np.sort(numbers)
    return Sheet(dialect.names, table.columns, numbers, ragged.notes(), dialect.delimiter)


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
