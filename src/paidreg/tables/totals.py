"""Rows that surely sum up other rows. Every other row is data.

A total has a label that says so, or stands first or last, or is one of a complete chain of subtotals. In each case,
every column that it fills is a sum or a mean of the rows that it covers, within rounding. Small whole numbers often
match by chance, so each match comes with the chance that a real row would do as well, and that must be small.
"""

import warnings
from collections.abc import Sequence
from functools import cached_property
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
# A row is surely a total if a real one would match as well with less than this chance.
WITH_LABEL, WITHOUT_LABEL = 0.05, 1e-4
ONE_COLUMN = 1e-3  # the least chance that one column can claim: a dose that doubles is the sum of those before it
SAMPLE = 2000  # cells that show how a column's values are spread and rounded
LONGEST_GROUP = 5000  # rows between two unlabelled subtotals
MOST_MISSES = 100  # labelled rows that add up nothing, after which the label is taken for a category
NEAREST_LABELS = 100  # a labelled total covers the rows up to one of these, or all rows
_TENTHS = 10.0 ** -np.arange(25)


class Labelled(NamedTuple):
    totals: Rows
    statistics: Rows


def last_place(values: Array) -> Array:
    """The unit of each number's last digit. The zeros that end 190200 may be rounding, but three digits are real."""
    size = np.abs(np.nan_to_num(values, posinf=0, neginf=0))
    coarsest = 10 ** np.maximum(np.floor(np.log10(np.maximum(size, 1))) - 2, 0)
    units = coarsest[..., None] * _TENTHS
    counts = size[..., None] / units
    divides = (np.abs(counts - counts.round()) <= 1e-13 * counts) | (counts > 1e11)
    return np.take_along_axis(units, divides.argmax(axis=-1)[..., None], axis=-1)[..., 0]


class _Table:
    def __init__(self, columns: Sequence[Array]) -> None:
        self.columns, self.length = columns, len(columns[0])
        self.sample = self.cells(slice(None, None, 1 + self.length // SAMPLE))
        self.unit = last_place(self.sample[:50]).min(axis=0)

    def cells(self, rows: Rows | slice | int) -> Array:
        """[row, column], or [column] for one row."""
        return np.stack([column[rows] for column in self.columns], axis=-1)

    @cached_property
    def spread(self) -> Array:
        return np.nanmean(np.abs(self.sample - np.nanmedian(self.sample, axis=0)), axis=0)

    def is_sum(self, values: Array, sums: Array, counts: Array | Rows) -> NDArray[np.bool_]:
        """The rows' own rounding adds up too, to three standard deviations, but never to more than 1%."""
        theirs = np.minimum(3 * self.unit * np.sqrt(counts / 12), 0.01 * np.abs(sums))
        return np.abs(values - sums) <= 0.501 * last_place(values) + theirs

    def is_rounded(self, values: Array, goals: Array) -> NDArray[np.bool_]:
        return np.abs(values - goals) <= 0.501 * last_place(values) + 1e-12 * np.abs(goals)

    def luck(self, values: Array, goals: Array, means: Array) -> Array:
        """For each column, about how often a real value comes this near to the goal."""
        window = np.maximum(2 * np.abs(values - goals), last_place(values))
        others = (np.abs(self.sample - values) <= window / 2).sum(axis=0) - 1
        reach = np.fmax(self.spread, np.abs(goals - means))
        return np.clip(np.fmax(window / reach, others / len(self.sample)), ONE_COLUMN, 1)

    def chance(self, row: int, members: Rows, needs_sum: bool = True) -> float:
        """That a real row would match these rows' sums and means as well. It is infinite if the row does not match."""
        values = self.cells(row)
        parts = (column[members] for column in self.columns)
        sums, counts = np.transpose([(np.nansum(part), np.count_nonzero(part == part)) for part in parts])
        means, summed = sums / counts, self.is_sum(values, sums, counts)
        averaged = ~summed & self.is_rounded(values, means)
        for place in np.flatnonzero(~(summed | averaged | np.isnan(values))).tolist():
            if not self._is_weighted_mean(values[place], place, members, summed):
                return np.inf
        if not (summed if needs_sum else summed | averaged).any():
            return np.inf
        return float(self.luck(values, np.where(summed, sums, means), means)[summed | averaged].prod())

    def _is_weighted_mean(self, value: float, place: int, members: Rows, summed: NDArray[np.bool_]) -> bool:
        """As a country's income per head is that of its regions, weighted by their people."""
        part = self.columns[place][members] if summed.any() else np.empty(0)
        for other in np.flatnonzero(summed).tolist():
            weights = self.columns[other][members]
            miss = abs(value - np.nansum(weights * part) / np.nansum(weights * np.isfinite(part)))
            if miss <= 0.501 * (last_place(np.array(value)) + self.unit[place]):
                return True
        return False

    def chance_as_statistic(self, row: int, members: Rows) -> float:
        """The same for a row whose cells are all the mean, or all the median, the maximum and so on."""
        values, goals = self.cells(row), []
        for part in (column[members] for column in self.columns):
            part = part[np.isfinite(part)] if np.isfinite(part).any() else np.array([np.nan])
            spreads = [part.var(ddof=ddof) ** power for ddof in (0, 1) for power in (0.5, 1)]
            goals.append([part.mean(), np.median(part), part.min(), part.max(), len(part), *spreads])
        filled, by_kind = ~np.isnan(values), np.array(goals, float).T
        fitting = by_kind[self.is_rounded(values, by_kind)[:, filled].all(axis=1)]
        return min((float(self.luck(values, goal, by_kind[0])[filled].prod()) for goal in fitting), default=np.inf)


def summary_rows(columns: Sequence[Array], labelled: Labelled) -> Rows:
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of empty or infinite columns
        return _summary_rows(_Table(columns), labelled)


def _summary_rows(table: _Table, labelled: Labelled) -> Rows:
    is_data, is_plain = np.ones((2, table.length), bool)
    is_plain[np.concatenate(labelled)] = False
    is_data[_labelled_totals(table, labelled.totals, is_plain)] = False
    # A label may be a real row's name, so the totals without one are sought among all rows, and among the plain ones.
    for among in (is_data, is_plain)[: 1 + (is_data != is_plain).any()]:
        rows = np.flatnonzero(is_data & among)
        is_data[_chain(table, rows) or _chain(table, rows[::-1]) or _at_either_end(table, rows)] = False
    if 0 < len(labelled.statistics) <= MOST_MISSES:
        members = np.flatnonzero(is_data & is_plain)
        for row in labelled.statistics.tolist():
            is_data[row] &= table.chance_as_statistic(row, members) > WITH_LABEL / len(labelled.statistics)
    return np.flatnonzero(~is_data)


def _labelled_totals(table: _Table, labelled: Rows, is_plain: NDArray[np.bool_]) -> list[int]:
    """Each covers the plain rows from itself to another label or to an end of the table, or all of them."""
    if not len(labelled) or not is_plain.any():
        return []
    plain = np.flatnonzero(is_plain)
    bounds = np.searchsorted(plain, [0, *labelled, table.length])
    running = np.transpose([np.append(0, np.nancumsum(column[plain]))[bounds] for column in table.columns])
    chances: dict[int, float] = {}
    for own, row in enumerate(labelled.tolist(), 1):
        others = np.r_[0, max(own - NEAREST_LABELS, 0) : min(own + NEAREST_LABELS, len(bounds)), len(bounds) - 1]
        first, last = np.r_[np.minimum(own, others), 0], np.r_[np.maximum(own, others), len(bounds) - 1]
        values, sums = table.cells(row), running[last] - running[first]
        counts = (bounds[last] - bounds[first])[:, None]
        hits = (table.is_sum(values, sums, counts) | table.is_rounded(values, sums / counts)).sum(axis=1)
        likeliest = np.argsort(-hits * (counts[:, 0] > 0), kind="stable")[:3]
        spans = [plain[bounds[first[span]] : bounds[last[span]]] for span in likeliest if hits[span] * counts[span, 0]]
        if (chance := min((table.chance(row, span, needs_sum=False) for span in spans), default=np.inf)) <= 1:
            chances[row] = chance
        elif own - len(chances) > max(MOST_MISSES, len(chances)):
            break
    # A label that most often adds up nothing is a category, and says nothing.
    if 2 * len(chances) >= len(labelled) and np.prod(list(chances.values())) < WITH_LABEL ** len(chances) ** 0.5:
        return list(chances)
    return [row for row, chance in chances.items() if chance < WITHOUT_LABEL / len(labelled)]


def _at_either_end(table: _Table, rows: Rows) -> list[int]:
    if len(rows) < 4:
        return []
    for ends, members in (([-1], rows[:-1]), ([0], rows[1:]), ([0, -1], rows[1:-1])):
        if all(_may_add_up(table, row, members) and table.chance(row, members) < WITHOUT_LABEL for row in rows[ends]):
            return rows[ends].tolist()
    return []


def _may_add_up(table: _Table, row: int, members: Rows) -> bool:
    """Spares a long table its sums: there, a total outweighs the sampled rows in some column."""
    values = table.cells(row)
    return len(members) < 10 * SAMPLE or bool((np.abs(values) >= np.nanmax(np.abs(table.sample[1:-1]), axis=0)).any())


def _chain(table: _Table, order: Rows) -> list[int]:
    """Subtotals that each end a group, from the first row in this order to the last, with any totals of several."""
    found: list[int] = []
    groups: list[Rows] = []
    start, part, chance = 0, 0, 1.0  # part counts the groups before the last total of several
    while start < len(order):
        row = int(order[start])
        several = [groups[since:] for since in {part, 0} if len(groups) - since > 1]
        if any(_sums_groups(table, row, found, covered) for covered in several):
            start, part = start + 1, len(groups)
            found.append(row)
            continue
        links = (_link(table, order[start : start + size]) for size in (64, LONGEST_GROUP))
        if not (link := next(filter(None, links), None)):
            return []
        count, luck = link
        groups.append(order[start : start + count])
        found.append(int(order[start + count]))
        # A longer group had more places to end in. A group of one row is a mere repeat, and proves nothing.
        start, chance = start + count + 1, chance * (min(luck * count, 1) if count > 1 else 1)
    return found if sum(len(group) > 1 for group in groups) > 1 and chance < WITHOUT_LABEL else []


def _sums_groups(table: _Table, row: int, found: list[int], groups: list[Rows]) -> bool:
    # A total of several groups outweighs the last subtotal, which saves adding them all up after each.
    if not (np.abs(table.cells(row)) > np.abs(table.cells(found[-1]))).any():
        return False
    return table.chance(row, np.concatenate(groups)) < WITH_LABEL


def _roughly(values: Array, sums: Array, low: Array, high: Array) -> NDArray[np.bool_]:
    """A quick look, which every subtotal passes: some of its cells are near the sums, and the others could be means."""
    slack = np.where(values % 1 == 0, 0.5, 0.05)
    near = np.abs(values - sums) <= 0.02 * np.abs(sums) + slack
    outside = np.abs(values - np.clip(values, low, high)) > 0.01 * np.abs(values) + slack
    return np.asarray((near & (sums != 0)).any(axis=1) & (near | ~outside).all(axis=1))


def _link(table: _Table, rows: Rows) -> tuple[int, float] | None:
    """How many of these rows come before the first that adds them up, and the chance of that match."""
    cells = table.cells(rows)
    sums = np.nancumsum(cells[:-1], axis=0)
    near = np.flatnonzero(_roughly(cells[1:], sums, np.fmin.accumulate(cells[:-1]), np.fmax.accumulate(cells[:-1])))
    for count in (near[:MOST_MISSES] + 1).tolist():
        if (chance := table.chance(int(rows[count]), rows[:count])) <= 1:
            return count, chance
    return None
