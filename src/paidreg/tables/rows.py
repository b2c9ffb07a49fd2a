"""Which rows of a table are data."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from paidreg.support.checks import Array
from paidreg.tables import totals
from paidreg.tables.gaps import Gaps
from paidreg.tables.numbers import Numbers
from paidreg.tables.sheet import Sheet
from paidreg.tables.spellings import looks_numeric

Mask = NDArray[np.bool_]
BEYOND_LIMIT = "put a number in each such cell, such as the limit, or half of a lower limit"


def data_rows(sheet: Sheet, numbers: Mapping[int, Numbers], notes: list[str]) -> Mask:
    """All but totals and the like. ``numbers`` holds the columns of numbers, by place."""
    labelled, keep = _labelled(sheet), np.ones(len(sheet.rows), bool)
    keep[totals.summary_rows([column.values for column in numbers.values()], labelled)] = False
    # Where a label takes a number's place, the row is no data whatever it adds up to.
    for column in numbers.values():
        keep[np.intersect1d(column.odd, np.concatenate(labelled))] = False
    if (found := np.flatnonzero(~keep)).size:
        rows = ", ".join(map(str, sheet.rows[found[:8]])) + f" and {len(found) - 8:,} more" * (len(found) > 8)
        notes.append(f"left out row{'s' * (len(found) > 1)} {rows} as totals or the like (--keep-totals keeps them)")
    if (kept := labelled.totals[keep[labelled.totals]]).size:
        notes.append(
            f"{len(kept):,} row(s) are labelled like totals but are not the sums or means of others, "
            f"and are used as data, the first being row {sheet.rows[kept[0]]}: delete them if they are totals"
        )
    return keep


def _labelled(sheet: Sheet) -> totals.Labelled:
    found = np.zeros((2, len(sheet.rows)), bool)
    texts = [column for column in sheet.columns if column is not None and column.type == pa.string()]
    # Labels stand on the left, or in the first columns of words.
    wordy = [column for column in texts[2:] if not looks_numeric(column[len(column) // 2].as_py())]
    for column in [*texts[:2], *wordy[:3]]:
        for flags, pattern in zip(found, (totals.TOTAL, totals.STATISTIC), strict=True):
            flags |= np.asarray(pc.match_substring_regex(column, pattern).fill_null(False))
    return totals.Labelled(*map(np.flatnonzero, found))


def filled_rows(column: Numbers) -> Mask:
    filled = ~np.isnan(column.values)
    filled[column.odd] = True
    return filled


def complete_rows(sheet: Sheet, columns: Mapping[int, Numbers], among: Mask, notes: list[str]) -> Mask:
    """Those without a missing value. An odd cell is an error, unless its row is left out anyway."""
    keep, gaps = among.copy(), []
    for place, column in columns.items():
        missing = among & ~filled_rows(column)
        if missing.any():
            keep &= ~missing
            gaps.append(f"{missing.sum():,} in {sheet.names[place]!r}")
            if column.absent:
                notes.append(
                    f"{column.absent!r} in column {sheet.names[place]!r} is read as a missing value: "
                    "if it means zero, write 0"
                )
    if gaps:
        notes.append(
            f"left out {(among & ~keep).sum():,} of {among.sum():,} rows for missing values ({', '.join(gaps)}), "
            f"the first being row {sheet.rows[np.argmax(among & ~keep)]}"
        )
    for place, column in columns.items():
        # Squares of larger numbers would overflow in the moments.
        faults = {row: f"{column.values[row]} is infinite or too large" for row in _huge(column.values, keep)}
        faults |= {row: column.faults.get(row, "this is not a number") for row in column.odd[keep[column.odd]][:1]}
        for row, fault in faults.items():
            if column.limit and row in column.faults:
                raise ValueError(
                    f"row {sheet.rows[row]}, column {sheet.names[place]!r}: {column.limit!r} is a detection limit: "
                    f"{BEYOND_LIMIT}, or leave the column out with --exclude"
                )
            raise ValueError(
                f"row {sheet.rows[row]}, column {sheet.names[place]!r}: {fault}: "
                "correct or empty the cell, or leave the column out with --exclude or the features option"
            )
    return keep


def gaps_of(sheet: Sheet, columns: Mapping[int, Numbers], lost: Mask) -> Gaps:
    if not lost.any():
        return {}
    lacking = {sheet.names[place]: ~filled_rows(column)[lost] for place, column in columns.items()}
    return {name: lacks for name, lacks in lacking.items() if lacks.any()}


def _huge(values: Array, among: Mask) -> list[int]:
    return np.flatnonzero((np.abs(values) > 1e100) & among)[:1].tolist()
