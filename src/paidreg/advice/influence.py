"""Names the few rows that decide the advice: a total that was kept, a "World" row, a slipped decimal point.

On a small table, leaving out any three well-chosen rows moves the advice, and the interval says so. The rows named
here also stand apart from all the others. They are found in a fixed number of passes over the table.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paidreg.support.checks import Array
from paidreg.tables.dataset import Dataset

Rows = NDArray[np.intp]

MOST_ROWS = 10  # and at most a fifth of the table
POOL = 200  # the farthest rows, among which those that stand apart are sought
# A row stands apart if it is this many standard deviations from the others, and this many times as far as any of them.
FAR, APART = 6.0, 2.0
MOVED = 0.1  # a payment that moves this much has changed
RESCALED = 2.0  # and so has an error that grows or shrinks by this factor
CHUNK = 2**14  # rows held at once


class Decision(NamedTuple):
    choice: NDArray[np.floating] | NDArray[np.intp]  # payments, or the places of kits
    rmse: float
    words: str

    def differs_from(self, other: "Decision") -> bool:
        low, high = sorted((self.rmse, other.rmse))
        return bool(np.abs(self.choice - other.choice).max() >= MOVED or high > RESCALED * low > 0)

    def __str__(self) -> str:
        return f"{self.words}, with a typical error of {self.rmse:.4g}"


def deciding_notes(data: Dataset, answer: Callable[[Dataset], Decision]) -> list[str]:
    """Both answers, for the rows that a workbook hides and for rows that stand apart and change the advice."""
    apart, hidden = rows_apart(data), data.origin.hidden if data.origin else np.empty(0, np.intp)
    if not len(apart) and not len(hidden):
        return []
    whole, notes = answer(data), []

    def without(rows: Rows) -> Decision:
        rest = np.delete(np.arange(len(data.target)), rows)
        try:
            return answer(data.take(rest)) if len(rest) > 2 else whole
        except ValueError:  # the rest is constant within its clipping range, and has no advice
            return whole

    if len(hidden) and (shown := without(hidden)) is not whole:
        notes.append(f"without the hidden rows, {shown}; with them, {whole}")
    if len(apart) and not np.isin(apart, hidden).all() and (other := without(apart)).differs_from(whole):
        # One that makes no difference by itself is not to blame.
        needed = np.array([row for row in apart if without(apart[apart != row]).differs_from(other)], np.intp)
        if 0 < len(needed) < len(apart) and not (fewer := without(needed)).differs_from(other):
            apart, other = (needed, fewer) if fewer.differs_from(whole) else (apart, other)
        stand, decide, them = ("stands", "decides", "it") if len(apart) == 1 else ("stand", "decide", "them")
        notes.append(
            f"{_named(data, np.sort(apart))} {stand} far from the rest and {decide} the advice: without {them}, "
            f"{other}; with {them}, {whole}. Check for a total or a typing slip"
        )
    return notes


def _named(data: Dataset, rows: Rows) -> str:
    names = []
    for row in rows.tolist():
        number, label = (data.origin.numbers[row], data.origin.label(row)) if data.origin else (row + 1, "")
        names.append(f"{number} ({repr(label) if label else f'{data.names[0]} = {data.features[row, 0]:.10g}'})")
    return f"row {names[0]}" if len(names) == 1 else f"rows {', '.join(names[:-1])} and {names[-1]}"


def _has_middle(values: Array) -> bool:
    return bool(((values.min() < values) & (values < values.max())).any())


class _Points:
    """The rows, in the columns that have more than two values: a rare yes among many noes is no slip."""

    def __init__(self, data: Dataset) -> None:
        columns = [data.target, *data.features.T, *([] if data.free is None else data.free.T)]
        self.columns = [one for one in columns if len(set(one[:50].tolist())) > 2 or _has_middle(one)]
        self.count = len(data.target)

    def cells(self, rows: Rows | slice) -> Array:
        return np.array([column[rows] for column in self.columns]).T

    def chunks(self) -> Iterator[slice]:
        return (slice(start, start + CHUNK) for start in range(0, self.count, CHUNK))

    def moments(self, keep: NDArray[np.bool_]) -> tuple[Array, Array]:
        """The mean of these rows, and their sums of products about it."""
        mean = np.array([column.mean(where=keep) for column in self.columns])
        parts = ((self.cells(rows) - mean) * keep[rows, None] for rows in self.chunks())
        return mean, np.sum([part.T @ part for part in parts], axis=0)


def _whitening(covariance: Array, rows: int) -> Array:
    """A matrix after which squared lengths are Mahalanobis distances.

    Correlations are shrunk a little, or few rows and nearly collinear columns would make every direction look tight.
    """
    spread = np.sqrt(np.diag(covariance))
    spread = np.where(spread > 0, spread, np.inf)
    values, vectors = np.linalg.eigh(covariance / np.outer(spread, spread))
    shrunk = np.maximum(values, 0) + max((2 * len(spread) / rows) ** 2, 1e-3)
    return vectors / np.sqrt(shrunk) / spread[:, None]


def rows_apart(data: Dataset) -> Rows:
    """Peels off the farthest row again and again, and returns the most rows that stand apart from what is left."""
    points, most = _Points(data), min(MOST_ROWS, len(data.target) // 5)
    pool, core = np.arange(points.count), np.zeros(points.count, bool)
    if not points.columns or points.count < 10:
        return pool[:0]
    mean: Array = np.zeros(len(points.columns))
    products: Array = np.zeros((len(mean), len(mean)))
    if points.count > POOL:
        core[:] = True
        mean, products = points.moments(core)
        for _ in range(2):  # a huge row hides a large one until it is set aside
            whitening = _whitening(products / core.sum(), points.count)
            lengths = np.concatenate([_squares(points.cells(rows) - mean, whitening) for rows in points.chunks()])
            if lengths.max() < FAR**2 + len(mean) and points.count > 100 * MOST_ROWS:
                return pool[:0]  # in so many rows, a few cannot hide each other
            pool = np.argpartition(lengths, -POOL // 2)[-POOL // 2 :]
            core = ~np.isin(np.arange(points.count), pool)
            mean, products = points.moments(core)
    cells, left, apart = points.cells(pool) - mean, np.ones(len(pool), bool), pool[:0]
    for peeled in range(most + 1):
        count = points.count - peeled
        centre = cells[left].sum(axis=0) / count  # the core's rows add up to 0
        scatter = products + core.sum() * np.outer(centre, centre) + (cells[left] - centre).T @ (cells[left] - centre)
        squares = _squares(cells - centre, _whitening(scatter / count, count))
        squares[left] /= np.maximum(1 - squares[left] / count, 1e-9)  # as if each too had no part in the covariance
        beyond = squares - len(mean) + 1  # a typical row's square is the number of columns
        if peeled and beyond[~left].min() > max(FAR**2, APART**2 * beyond[left].max()):
            apart = pool[~left]
        left[np.where(left, beyond, -np.inf).argmax()] = False
    return apart


def _squares(deviations: Array, whitening: Array) -> Array:
    whitened = deviations @ whitening
    return np.einsum("ij,ij->i", whitened, whitened)
