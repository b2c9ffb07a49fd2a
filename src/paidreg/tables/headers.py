"""Headers of two rows, in which a name such as Morning spans the columns temp and wind."""

from collections.abc import Sequence

import pyarrow as pa

from paidreg.tables import sheet
from paidreg.tables.sheet import Sheet
from paidreg.tables.spellings import MISSING, looks_numeric


def joined_header(cells: Sheet, key: str) -> tuple[list[str], bool]:
    """The columns' names, and whether the first row of cells is part of them.

    Only the columns that one row leaves without a name of their own get a name of two parts.
    """
    names = cells.names
    below = [sheet.tidy(column[0].as_py()) if column.type == pa.string() else "" for column in cells.columns]
    has_number = any(column[0].is_valid for column in cells.columns if column.type != pa.string())
    if not has_number and not any(map(looks_numeric, below)):
        below = ["" if name.lower() in MISSING else name for name in below]
        groups = [group if name else own for group, name, own in zip(_spanning(names), below, names, strict=True)]
        if joined := _joined(names, groups, groups, below, key):
            return joined, True
    above = [*map(sheet.tidy, cells.above), *[""] * len(names)][: len(names)]
    return _joined(names, names, _spanning(above), names, key) or names, False


def _spanning(names: Sequence[str]) -> list[str]:
    """A merged cell is saved as its name and then blanks."""
    spanning: list[str] = []
    for name in names:
        spanning.append(name or (spanning[-1] if spanning else ""))
    return spanning


def _joined(names: list[str], alike: list[str], upper: list[str], lower: list[str], key: str) -> list[str] | None:
    """Both parts for the columns that ``alike`` does not tell apart, if that does and the key keeps its name."""
    shared = [place for place, name in enumerate(alike) if name and alike.count(name) > 1]
    joined = list(names)
    for place in shared:
        joined[place] = f"{upper[place]} {lower[place]}".strip()
    is_distinct = all(joined.count(joined[place]) == 1 for place in shared)
    return joined if shared and is_distinct and sheet.matching(joined, key) else None
