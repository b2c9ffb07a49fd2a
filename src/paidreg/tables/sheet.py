"""A table's cells before they are read as numbers, and how its header is found."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

MAX_FILE_BYTES = 10**9  # on disk, and again once unpacked
MAX_WORKBOOK_BYTES = 3 * 10**8  # unpacked
MAX_CELLS = 5 * 10**7
MAX_FEATURES = 100

# The header is looked for in this many rows.
HEAD_ROWS = 200
COMMENT = r"^\s*(#|//)"


class Reading(NamedTuple):
    """What a user can say where a file is ambiguous."""

    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    keep_totals: bool = False
    missing: tuple[tuple[str, str], ...] = ()  # a column, or "" for all, and a value that marks a gap in it
    not_missing: tuple[str, ...] = ()  # categories that are spelt like gaps


class Sheet(NamedTuple):
    names: list[str]
    columns: list[pa.ChunkedArray]  # of text, or of doubles where the file marks numbers as such
    rows: NDArray[np.int64]  # each row's number in the file, for messages
    notes: list[str]
    delimiter: str | None = None
    categories: frozenset[int] = frozenset()  # the columns that the source marks as such
    above: Sequence[str] = ()  # the row over the header, which may name groups of columns
    hidden: Sequence[int] = ()  # the numbers of the rows that a workbook does not show
    quoted: Sequence[str] = ()  # first cells that begin like comments, but stand in quotes
    is_guessed: bool = False  # whether the text's encoding is
    currencies: Sequence[tuple[int, str]] = ()  # a column, and a sign that a workbook shows beside some of its numbers


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise ValueError(f"the table has more than the limit of {MAX_CELLS:,} cells: use a sample of its rows")


def tidy(name: str) -> str:
    """Without stray spaces, line breaks or invisible characters."""
    spaced = " ".join(unicodedata.normalize("NFC", name).split())
    return "".join(filter(str.isprintable, spaced)).strip()


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", tidy(name)).casefold().replace("_", " ").removeprefix("#").strip()


def matching(names: Sequence[str], wanted: str) -> list[int]:
    """Where ``wanted`` stands: spelt exactly if it is, or else in any case."""
    for form in (tidy, _folded):
        goal = form(wanted)
        if goal and (found := [place for place, name in enumerate(names) if form(name) == goal]):
            return found
    return []


def locate(names: Sequence[str], wanted: str, kind: str = "column") -> int:
    found = matching(names, wanted)
    if len(found) > 1:
        raise ValueError(f"{kind}s {found[0] + 1} and {found[1] + 1} are both named {wanted!r}: rename one")
    if not found:
        raise not_found(names, wanted, kind)
    return found[0]


def not_found(names: Sequence[str], wanted: str, kind: str = "column") -> ValueError:
    close = get_close_matches(wanted, names, 1)
    hint = f"did you mean {close[0]!r}?" if close else f"the {kind}s are {listed(names)}"
    return ValueError(f"there is no {kind} {wanted!r}: {hint}")


def listed(names: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(repr(name[:40]) for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")


def is_comment(cell: str) -> bool:
    return re.match(COMMENT, cell) is not None


def filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def words(row: Sequence[str]) -> int:
    """How many cells could be names."""
    return sum(cell.strip()[:1] not in "0123456789+-.," for cell in row)


def header_row(head: Sequence[Sequence[str]], key: str) -> int | None:
    """The row that names the column ``key``. A title or a row of data may hold that word too, among fewer words."""
    naming = [number for number, row in enumerate(head) if matching(row, key)]
    if any(words(head[row]) == filled(head[row]) > 1 and not is_comment(head[row][0]) for row in naming):
        naming = [row for row in naming if not is_comment(head[row][0])]
    return max(naming, key=lambda number: (filled(head[number]) > 1, words(head[number])), default=None)


def fullest_row(head: Sequence[Sequence[str]]) -> list[str]:
    """The likeliest header when no row has the wanted name."""
    return [tidy(cell) for cell in max(head, key=filled, default=[]) if cell.strip()]
