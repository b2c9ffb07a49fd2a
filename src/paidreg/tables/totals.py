"""Rows that sum up other rows.

A label alone proves nothing, since Total is also a company, and the labels of all languages cannot be listed. So the
numbers decide, and a label only lowers the evidence that they must give.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paidreg.support.checks import Array

Rows = NDArray[np.intp]

TOTAL = (
    r"(?i)(^|[^\pL])((sub|sous|grand)?-?total(s|e|es|i|t|en)?|totaal|totaux|sum(ma|me|a)?|soma|somme|overall"
    r"|\pL*summe|(ins)?gesamt\pL*|razem|ogółem|celkem|yhteensä|összesen|toplam|jumlah|итого|всего|σύνολο)($|[^\pL])"
    r"|^\s*all\b|[合小総总總][計计]|^計$|합계|소계|총계|المجموع|कुल"
)
STATISTIC = (
    r"(?i)^\s*(average|avg|mean|median|count|min(imum)?|max(imum)?|var(iance)?|sd|std|(std?\.? ?|standard )dev\w*"
    r"|moyenne|mittel(wert)?|durchschnitt|m[eé]dia|promedio|среднее|平均|평균)\.?:?\s*$"
)
EDGE = 10  # rows at either end, where a total is expected
LONGEST_GROUP = 5000  # rows between two unlabelled subtotals


class Labelled(NamedTuple):
    totals: Rows
    statistics: Rows


class _Block(NamedTuple):
    """Each column's statistics over some rows."""

    rows: int
    total: Array
    largest: Array


def _near(values: Array, goals: Array, tolerance: float) -> NDArray[np.bool_]:
    return (np.abs(values - goals) <= tolerance * np.abs(goals)) & (goals != 0)


class _Table:
    def __init__(self, columns: Sequence[Array]) -> None:
        self.columns, self.length = columns, len(columns[0])
        self.is_data = np.ones(self.length, bool)

    def cells(self, rows: Rows | slice | int) -> Array:
        """[row, column], or [column] for one row."""
        return np.stack([column[rows] for column in self.columns], axis=-1)

    def block(self, rows: Rows) -> _Block:
        parts = ((np.nansum(part), np.nanmax(np.abs(part), initial=0)) for part in (one[rows] for one in self.columns))
        return _Block(len(rows), *np.transpose(list(parts)))

    def is_statistic(self, row: int, rows: Rows) -> bool:
        """Whether one statistic of these rows gives every cell of that row."""
        matches = []
        for column in self.columns:
            part = column[rows][~np.isnan(column[rows])]
            if len(part) > 1 and not np.isnan(value := column[row]):
                goals = np.array([part.mean(), np.median(part), part.min(), part.max(), len(part)])
                spreads = np.array([part.std(), part.std(ddof=1), part.var(), part.var(ddof=1)])
                rounding = 0.5 * (value % 1 == 0) * (part.std() > 2)
                matches.append([*(abs(value - goals) <= 0.03 * part.std() + rounding), *_near(value, spreads, 0.05)])
        return bool(np.all(matches, axis=0).any())


def summary_rows(columns: Sequence[Array], labelled: Labelled) -> Rows:
    table = _Table(columns)
    confirmed = list(_labelled_totals(table, labelled.totals))
    # Where most rows with such a label add up nothing, it is a category, and the few that do are chance.
    if len(labelled.totals) <= 3 or len(confirmed) >= 0.6 * len(labelled.totals):
        table.is_data[confirmed] = False
    table.is_data[_subtotals(table)] = False
    table.is_data[list(_grand_totals(table))] = False
    table.is_data[_afterthoughts(table)] = False
    at_edge = [row for row in labelled.statistics.tolist() if min(row, table.length - 1 - row) < EDGE]
    if at_edge:
        others = np.setdiff1d(np.flatnonzero(table.is_data), at_edge, assume_unique=True)
        table.is_data[[row for row in at_edge if table.is_statistic(row, others)]] = False
    return np.flatnonzero(~table.is_data)


def _labelled_totals(table: _Table, labelled: Rows) -> Iterator[int]:
    """Those that about add up the rows since the last label, or up to the next, or that dwarf all plain rows."""
    if not 0 < len(labelled) <= table.length // 2:
        return
    everything = table.block(np.setdiff1d(np.arange(table.length), labelled, assume_unique=True))
    bounds = [-1, *labelled.tolist(), table.length]
    for before, row, after in zip(bounds, bounds[1:], bounds[2:], strict=False):
        values = table.cells(row)
        is_total = row in (0, table.length - 1) and bool((np.abs(values) > 3 * everything.largest).any())
        for rows in (np.arange(before + 1, row), np.arange(row + 1, after), None):
            if not is_total and (rows is None or len(rows)):
                block = everything if rows is None else table.block(rows)
                above = np.abs(values) > 1.2 * block.largest
                close, rough = (_near(values, block.total, tolerance) & above for tolerance in (0.05, 0.25))
                exact = _near(values, block.total, 1e-3)
                is_total = bool((close.any() and block.rows > 2) or rough.sum() > 1 or exact.sum() > 1)
        if is_total:
            yield row


def _subtotals(table: _Table) -> Rows:
    """Any one row can match a sum by chance, but not a chain of them that runs through the whole table."""
    rows = np.flatnonzero(table.is_data)
    steps = np.diff(table.cells(rows[:LONGEST_GROUP]), axis=0)
    usable = np.asarray((steps < 0).any(axis=0) & (steps > 0).any(axis=0))  # a series that doubles is all subtotals
    if not usable.any():
        return rows[:0]
    chains = (_chain(table, order, usable, needed) for needed in (2, 1) for order in (rows, rows[::-1]))
    return np.array(next(filter(None, chains), []), np.intp)


def _chain(table: _Table, order: Rows, usable: NDArray[np.bool_], needed: int) -> list[int]:
    """Each subtotal ends its group, and sums ``needed`` columns or more. The others must look like the group's."""
    found, start, evidence, groups = [], 0, 0, 0
    sums = np.zeros((2, len(table.columns)))  # since the last total of totals, and since the start
    while start < len(order):
        if groups > 1 and (_near(table.cells(order[start]), sums, 0.02).sum(axis=1) >= needed).any():
            found.append(int(order[start]))
            start, sums[0] = start + 1, 0
            continue
        links = (_link(table.cells(order[start : start + size]), usable, needed) for size in (64, LONGEST_GROUP))
        if not (link := next(filter(None, links), None)):
            break
        count, summed, total = link
        found.append(int(order[start + count]))
        start, sums = start + count + 1, sums + total
        evidence, groups = evidence + summed * (count > 1), groups + (count > 1)
    is_whole = len(order) - start <= min(3, len(order) // 10) and len(found) <= 2 * groups
    return found if is_whole and groups >= 2 and evidence >= 4 and len(order) >= 8 else []


def _link(cells: Array, usable: NDArray[np.bool_], needed: int) -> tuple[int, int, Array] | None:
    """The first group's length, how many columns its subtotal sums, and the sums."""
    members, values = cells[:-1], cells[1:]
    totals, low, high = np.nancumsum(members, axis=0), np.fmin.accumulate(members), np.fmax.accumulate(members)
    close = _near(values, totals, 0.02 if needed > 1 else 0.005)
    summed = close & usable & (np.abs(values) > 1.02 * np.fmax(-low, high))
    summed[:1] = usable & _near(values[:1], totals[:1], 1e-6)
    inside = (values >= np.floor(low)) & (values <= np.ceil(high))
    fits = np.asarray((close | np.isnan(values) | ~usable | inside).all(axis=1))
    fits[:1] &= summed[:1].sum() > 1  # a group of one row is simply repeated
    if not (ends := np.flatnonzero(fits & (summed.sum(axis=1) >= needed))).size:
        return None
    return int(ends[0]) + 1, int(summed[ends[0]].sum()), totals[ends[0]]


def _grand_totals(table: _Table) -> Iterator[int]:
    """Each row that adds up all the others, or near an end all those on its longer side."""
    rows = np.flatnonzero(table.is_data)
    kept = slice(None) if len(rows) == table.length else rows
    whole = np.array([np.nansum(column[kept]) for column in table.columns])
    peaks = [rows[np.argmax(np.fmax(column[kept], -np.inf))] for column in table.columns]
    suspects = np.unique([*rows[:EDGE], *rows[-EDGE:], *peaks])
    for row, values in zip(suspects.tolist(), table.cells(suspects), strict=True):
        twins = suspects[np.isclose(table.cells(suspects), values, equal_nan=True).all(axis=1)]
        tail, head = rows[-EDGE:][rows[-EDGE:] >= row], rows[:EDGE][rows[:EDGE] <= row]
        for others in (twins, *(part for part in (tail, head) if row in part and len(part) > 1)):
            if _near(values, whole - np.nansum(table.cells(others), axis=0), 0.15).any():
                members = np.setdiff1d(rows, others, assume_unique=True)
                if _adds_up(table, values, members, is_at_edge=row in (rows[0], rows[-1]), is_whole=others is twins):
                    yield row
                    break


def _adds_up(table: _Table, values: Array, members: Rows, *, is_at_edge: bool, is_whole: bool) -> bool:
    block = table.block(members)
    if block.rows < (4 if is_whole else 10):
        return False
    towering = np.abs(values) > 2.5 * block.largest
    exact, close = _near(values, block.total, 1e-4), _near(values, block.total, 0.03) & towering
    rough = _near(values, block.total, 0.15) & (np.abs(values) > 5 * block.largest) & is_at_edge
    if (close | rough).sum() > 1 or (exact.sum() >= max(2, len(values) - 1) and (block.rows >= 10 or is_at_edge)):
        return bool((close | rough).any() or len(np.unique(table.columns[int(exact.argmax())][members])) > 3)
    if not (close.any() and is_at_edge and block.rows >= 8):
        return False
    # One column is summed, so the others must be averaged or left blank.
    parts = [column[members] for column in table.columns]
    means, spreads = np.transpose([(np.nanmean(part), np.nanstd(part)) for part in parts])
    return bool((close | np.isnan(values) | (np.abs(values - means) <= 0.1 * spreads)).all())


def _afterthoughts(table: _Table) -> list[int]:
    """Under a total stand further statistics, or rows that were added later and look like the rest."""
    below = np.arange(np.flatnonzero(~table.is_data).max(initial=-1) + 1, table.length)
    if not 0 < len(below) < min(EDGE, table.length / 2):
        return []
    above = np.flatnonzero(table.is_data[: below[0]])
    low, high = np.transpose([(np.nanmin(column[above]), np.nanmax(column[above])) for column in table.columns])
    unlike = (np.abs(table.cells(below) - (low + high) / 2) > high - low).any(axis=1)
    return [row for row, odd in zip(below.tolist(), unlike, strict=True) if odd or table.is_statistic(row, above)]
