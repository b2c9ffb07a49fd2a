"""Lays the features' turns side by side, as blocks in which no payment changes."""

import numpy as np

from paidreg.problem.payment_search import Choice
from paidreg.support.checks import Array

Turns = tuple[Choice, Array]  # cells[block, feature] and rounds[block]


def timetable(index: Array, cells: Choice, wanted: Array, fallback: Choice, length: float) -> Turns:
    """Blocks of ``length`` rounds in all.

    Each feature gives its ``cells`` the rounds ``wanted[feature, cell]``, lowest ``index`` first, and ``fallback`` what
    is left. Turns are powers of two and the longest come first, so that they end together and the blocks are few.
    """
    rows = np.arange(len(index))[:, None]
    order = np.argsort(np.where(wanted > 0, index, np.inf), axis=1, kind="stable")
    order = order[:, : np.count_nonzero(wanted, axis=1).max()]
    cells, asked = (
        np.column_stack([cells[rows, order], fallback]),
        np.full((len(index), order.shape[1] + 1), 2 * length),
    )
    asked[:, :-1] = np.ldexp(*_nearest_power(wanted[rows, order]))
    given = np.clip(length - (asked.cumsum(axis=1) - asked), 0, asked)
    turns = np.argsort(np.where(given == asked, -given, 0), axis=1, kind="stable")
    cells, ends = cells[rows, turns], given[rows, turns].cumsum(axis=1)
    edges = np.unique(ends[ends > 0])
    playing = np.array([own[np.searchsorted(end, edges)] for own, end in zip(cells, ends, strict=True)]).T
    return playing, edges - np.append(0, edges[:-1])


def _nearest_power(values: Array) -> tuple[Array, Array]:
    """As a mantissa and an exponent of two. Zero stays zero."""
    mantissa, exponent = np.frexp(values * 2**0.5)
    return 0.5 * (mantissa > 0), exponent
