"""Each feature's own grid of payments, and what the rounds at each payment say of the feature's variance."""

import numpy as np

from paidreg.learners import refinement
from paidreg.learners.refinement import TINY
from paidreg.problem.payment_search import Choice
from paidreg.support.checks import Array

_FIELDS = _PAYMENT, _GOAL, _PULLS, _XX, _XY, _YY = range(6)


class FeatureGrids:
    """Arrays of shape [feature, cell], in the order of the payments. Shorter grids end in cells that have no rounds.

    A cell pays its upper end, and stands for the payments down to the cell before it. The first is the payment 0.
    Cell k's lower half, which is not in the grid until it has been played, has the number ``width + k``.
    """

    def __init__(self, dim: int) -> None:
        self._table = np.zeros((len(_FIELDS), dim, 2))
        self._table[_PAYMENT, :, 1] = 1.0
        self._rows = np.arange(dim)
        self._surprises, self._surprise_counts = np.zeros((2, dim))

    @property
    def width(self) -> int:
        return self._table.shape[2]

    @property
    def high(self) -> Array:
        return self._table[_PAYMENT]

    @property
    def low(self) -> Array:
        return before(self.high)

    @property
    def last(self) -> Choice:
        """Each feature's cell that pays 1."""
        return self.high.argmax(axis=1)

    @property
    def pulls(self) -> Array:
        return self._table[_PULLS]

    @property
    def goal(self) -> Array:
        """The rounds of the cell that each was split from, which it hurries to catch up with."""
        return self._table[_GOAL]

    @property
    def dispersion(self) -> Array:
        """Var(e^2) / E(e^2)^2 for each feature's scatter e, which heavy tails raise."""
        return np.array(list(map(refinement.dispersion_from, self._surprises.tolist(), self._surprise_counts.tolist())))

    def payments(self, cells: Choice) -> Array:
        """For cells[block, feature], lower halves included."""
        return np.hstack([self.high, (self.low + self.high) / 2])[self._rows, cells]

    def scatter(self, slope: Array) -> Array:
        """The mean square of a feature less ``slope`` times the target. It differs from its noise by a constant."""
        return _about(slope, self._table[_XX:]) / np.maximum(self.pulls, 1.0)

    def add(self, cells: Choice, rounds: Array, sums: Array, slope: Array) -> Choice:
        """Learn from blocks at cells[block, feature], and return the place that each old cell has now."""
        (dim, width), flat = self.high.shape, (cells + self._rows * 2 * self.width).ravel()
        parts = np.empty((4, *cells.shape))
        parts[0], parts[1] = rounds[:, None], np.diagonal(sums, axis1=1, axis2=2)[:, :-1]
        parts[2], parts[3] = sums[:, -1, :-1], sums[:, -1, -1:]
        totals = [np.bincount(flat, part.ravel(), 2 * dim * width) for part in parts]
        added = np.array(totals, dtype=float).reshape(4, dim, -1)
        self._note_surprises(added[..., :width], slope)
        self._table[_PULLS:] += added[..., :width]
        split = added[0, :, width:] > 0
        places = np.arange(width) + split.cumsum(axis=1)
        if split.any():
            feature, parent = split.nonzero()
            wider = np.zeros((len(_FIELDS), dim, places[:, -1].max() + 1))
            wider[_PAYMENT] = 1.0
            wider[:, self._rows[:, None], places] = self._table
            middles = (self.high[feature, parent - 1] + self.high[feature, parent]) / 2
            new = middles, self.pulls[feature, parent], *added[:, feature, width + parent]
            wider[:, feature, places[feature, parent] - 1] = new
            self._table = wider[..., : np.count_nonzero(wider[_PULLS], axis=1).max()].copy()
        return places

    def _note_surprises(self, added: Array, slope: Array) -> None:
        """Sums hold no fourth moments, but heavy tails show in how far a cell's blocks differ from each other."""
        earlier, block = _about(slope, self._table[_XX:]), _about(slope, added[1:])
        usable = (self.pulls > 0) & (added[0] > 0) & (earlier + block > 1e-9 * (self._table[_XX] + added[1]) + TINY)
        surprises = refinement.surprise(*(part[usable] for part in (earlier, self.pulls, block, added[0])))
        self._surprises += np.bincount(usable.nonzero()[0], surprises, len(slope))
        self._surprise_counts += usable.sum(axis=1)


def before(values: Array) -> Array:
    """Each cell's lower neighbour's value. The first keeps its own."""
    return np.concatenate([values[:, :1], values[:, :-1]], axis=1)


def _about(slope: Array, sums: Array) -> Array:
    xx, xy, yy = sums
    return np.maximum(xx + slope[:, None] * (slope[:, None] * yy - 2 * xy), 0.0)
