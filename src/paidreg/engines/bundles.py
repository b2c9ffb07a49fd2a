"""Finds the rungs of a ladder that can share one vectorised loop, and packs them for it."""

from collections.abc import Callable

import numpy as np

from paidreg.engines import packing
from paidreg.engines.kernels import lanes
from paidreg.learners.card import Card
from paidreg.learners.cards.known import GridCard
from paidreg.problem.instance import Instance
from paidreg.problem.noise import CurveNoise
from paidreg.support.checks import Array

# Empty lanes cost as much as full ones, so fewer runs than this are faster one by one.
FEWEST = 8


def column_of(instance: Instance, learner: Card, horizon: int) -> Array | None:
    """A fresh run's lane, or None if it cannot have one."""
    greedy = isinstance(learner, GridCard) and not learner.regularize
    if not greedy or instance.dim > 1 or not isinstance(instance.noise, CurveNoise):
        return None
    quotes = packing.corner_quotes(instance, packing.grid_of(instance, horizon))
    if quotes is None or len(quotes.payment) != 2:
        return None
    column, population = np.zeros(lanes.ROWS), instance.population
    column[lanes.SHIFT], column[lanes.SPREAD] = population.shift[0], population.factor[0, 0]
    column[lanes.THETA], column[lanes.RADIUS] = population.theta[0], instance.radius
    for row, pair in (
        (lanes.PAYMENT, quotes.payment),
        (lanes.COST, instance.price * quotes.payment),
        (lanes.VARIANCE, quotes.noise),
        (lanes.BLUR, quotes.factor),
        (lanes.GAP, quotes.gap),
        (lanes.TARGET, quotes.nu),
        (lanes.HESSIAN, quotes.hessian),
        (lanes.MULTIPLIER, quotes.multiplier),
    ):
        column[lanes.LOW + row], column[lanes.HIGH + row] = pair.ravel()
    return column


class Bundle:
    """Runs that see the same draws, played together."""

    def __init__(self, columns: dict[int, Array]) -> None:
        self.numbers = list(columns)
        self._table = np.resize(list(columns.values()), (lanes.LANES, lanes.ROWS)).T.copy()

    def play(self, seen: int, base: Array, residual: Array, noise: Array) -> Array:
        """What these rounds add to each run's totals."""
        totals = [lanes.GAPS, lanes.EXCESS, lanes.PAID]
        self._table[totals] = 0.0
        lanes.play_lanes(self._table.reshape(-1), seen, base, residual, noise)
        return self._table[totals, : len(self.numbers)].T


def bundle(instances: dict[int, Instance], column: Callable[[Instance], Array | None]) -> list[Bundle]:
    """From each run's number and instance. Runs that end in no bundle are for the caller to play."""
    if len(instances) < FEWEST:
        return []
    able = [(number, lane) for number, instance in instances.items() if (lane := column(instance)) is not None]
    groups = (able[first : first + lanes.LANES] for first in range(0, len(able), lanes.LANES))
    return [Bundle(dict(group)) for group in groups if len(group) >= FEWEST]
