"""Missing values: those that a user names, those that the numbers suggest, and the rows that they cost."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from paidreg.support.checks import Array
from paidreg.tables.sheet import Sheet, locate

Mask = NDArray[np.bool_]
Gaps = Mapping[str, Mask]  # for each column with gaps, which of the rows that were left out lack it

NINES = re.compile(r"-9{2,}(\.9+|\.0)?")
WORTH_KEEPING = 0.1  # more rows than this share of those in use


class NamedGaps:
    """What the missing option calls missing, as pairs of a column, or "" for all, and a value."""

    def __init__(self, sheet: Sheet, named: Sequence[tuple[str, str]]) -> None:
        self.places = [(locate(sheet.names, column) if column else None, value) for column, value in named]
        self.unseen = dict.fromkeys(self.places)

    def _values(self, place: int) -> list[tuple[int | None, str]]:
        return [entry for entry in self.places if entry[0] in (None, place)]

    def emptied(self, place: int, cells: pa.ChunkedArray) -> pa.ChunkedArray:
        """Without the cells that are spelt as one of the values."""
        for entry in self._values(place):
            is_text = cells.type == pa.string()
            found = pc.equal(pc.utf8_lower(pc.utf8_trim_whitespace(cells.cast(pa.string()))), entry[1].lower())
            if pc.any(found).as_py():
                cells = pc.if_else(found, "" if is_text else None, cells)
                self.unseen.pop(entry, None)
        return cells

    def without_numbers(self, place: int, values: Array) -> Array:
        """Without those that equal one of the values, as -200,0 does -200."""
        for entry in self._values(place):
            with suppress(ValueError):  # a word
                if (found := np.isclose(values, float(entry[1]), rtol=1e-7, atol=0)).any():
                    values = np.where(found, np.nan, values)
                    self.unseen.pop(entry, None)
        return values

    def notes(self) -> list[str]:
        return [f"--missing names {value!r}, but no cell that is used holds it" for _, value in self.unseen]


def code_notes(name: str, values: Array) -> list[str]:
    """A far value that repeats, or is spelt like -999, may be a code for a gap. It could be real, so it stays."""
    notes = []
    for end, side in ((float(values.min()), "below"), (float(values.max()), "above")):
        count, is_nines = np.count_nonzero(values == end), NINES.fullmatch(str(end))
        is_ordinary = end == 1 or 2 * count > len(values)  # the top of a scale from 0 to 1, or the usual value
        if (count == 1 or (is_ordinary and end >= 0)) and not is_nines:
            continue
        others = values[values != end]
        gap, distinct = np.abs(others - end).min(), np.unique(others[:: 1 + len(others) // 1000])
        is_far = gap > 2 * np.ptp(others) and (is_nines or len(distinct) >= 4)
        if count >= 3 and len(distinct) >= 8:
            is_only_negative = end < 0 <= others.min() and gap > 3 * np.median(np.diff(distinct))
            is_far = is_far or is_only_negative or gap > 2 * others.std()
        if is_far:
            notes.append(
                f"column {name!r} holds {end:.15g} in {count:,} row(s), far {side} its other values: if it means "
                f"missing, give --missing {end:.15g} or empty those cells"
            )
    return notes


def regained(gaps: Gaps, without: Iterable[str]) -> int:
    """How many of the rows that were left out are complete but for these columns."""
    dropped = set(without)
    lacking = [lacks for name, lacks in gaps.items() if name not in dropped]
    lost = len(next(iter(gaps.values()), ()))
    return lost - int(np.count_nonzero(np.logical_or.reduce(lacking)))


def worth_excluding(gaps: Gaps, among: Iterable[str], rows: int) -> tuple[list[str], int]:
    """Those of these columns whose gaps cost many rows, and how many. ``rows`` counts the rows in use."""
    names = [name for name in among if name in gaps]
    for name in sorted(names, key=lambda name: gaps[name].sum()):
        rest = [other for other in names if other != name]
        if regained(gaps, names) - regained(gaps, rest) <= WORTH_KEEPING * rows:
            names = rest
    return names, regained(gaps, names)
