"""The ways to measure each feature that are worth considering, and what a purchase costs and achieves."""

import copy
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paidreg.advice.optimum import least_errors
from paidreg.support.checks import Array
from paidreg.tables.price_list import Source

Choice = NDArray[np.intp]  # [..., feature]: the place of its kit

UNSEEN = 1e30  # the noise of a feature with no source, in units of its variance
MOST_KITS = 256  # of one feature
MOST_SHELVES = 2048  # that are remembered


class Kit(NamedTuple):
    """Some of one feature's sources. Their errors are independent, so their precisions add."""

    cost: float  # without the panels'
    precision: float  # one over the variance of their best average
    sources: tuple[Source, ...]
    panels: frozenset[str] = frozenset()  # that must be paid for

    def with_source(self, source: Source) -> "Kit":
        precision = source.added_error**-2 if source.added_error > 1e-150 else np.inf
        panels = self.panels | {source.panel} if source.panel_cost else self.panels
        return Kit(self.cost + source.cost, self.precision + precision, (*self.sources, source), panels)

    def is_as_good_as(self, other: "Kit") -> bool:
        return self.precision >= other.precision and self.cost <= other.cost and self.panels <= other.panels


class Shelf(NamedTuple):
    """The kits worth buying once some panels are paid for and some refused, by [feature, place from the cheapest].

    Each other panel's cost is shared out among its features. No purchase then costs more here than it truly does.
    """

    kits: Choice
    costs: Array  # infinite past a feature's last kit
    last: Choice
    paid: float  # for the panels, which is not in the costs


def kits_of(sources: Sequence[Source]) -> list[Kit]:
    """The sets of one feature's sources that no other beats on cost, precision and panels. The first costs nothing."""
    kept = [Kit(0.0, 0.0, ())]
    for source in sorted(sources, key=lambda source: (source.feature, source.name)):
        both = [*kept, *(kit.with_source(source) for kit in kept)]
        kept = []
        for kit in sorted(both, key=lambda kit: (len(kit.panels), kit.cost, -kit.precision, len(kit.sources))):
            if not any(other.is_as_good_as(kit) for other in reversed(kept)):
                kept.append(kit)
        if len(kept) > MOST_KITS:
            raise ValueError(
                f"the {len(sources)} sources of {source.feature!r} make more than the limit of {MOST_KITS} "
                "combinations worth buying: remove some"
            )
    return kept


class Market:
    """Costs and noise variances by [feature, kit]. A feature with fewer kits is padded with infinite costs."""

    def __init__(self, offers: Sequence[Sequence[Source]], units: Array) -> None:
        """The variances are for features that were divided by their ``units``."""
        self.kits = [kits_of(sources) for sources in offers]
        self.features = np.arange(len(offers))
        self.panels = {source.panel: source.panel_cost for own in offers for source in own if source.panel_cost}
        self.panels = dict(sorted(self.panels.items()))
        self.panel_costs = np.array(list(self.panels.values()))
        self.costs = np.full((len(offers), max(map(len, self.kits))), np.inf)
        self.precisions = np.zeros_like(self.costs)
        self.needs = np.zeros((*self.costs.shape, len(self.panels)), bool)  # [feature, kit, panel]
        for feature, kits in enumerate(self.kits):
            self.costs[feature, : len(kits)] = [kit.cost for kit in kits]
            self.precisions[feature, : len(kits)] = [kit.precision for kit in kits]
            self.needs[feature, : len(kits)] = [[panel in kit.panels for panel in self.panels] for kit in kits]
        self.everything: Choice = self.precisions.argmax(axis=1)
        self.nothing: Choice = np.zeros_like(self.everything)  # but for the sources that cost nothing
        self.variances = 1 / np.maximum(self.precisions * units[:, None] ** 2, 1 / UNSEEN)
        self.shares = self.panel_costs / np.maximum(self.needs.any(axis=1).sum(axis=0), 1)
        self.full_cost = float(self.cost(self.everything))
        self.shelf = lru_cache(MOST_SHELVES)(self._shelf)

    def with_errors(self, factor: float) -> "Market":
        """The same kits, if every stated error were larger by this factor."""
        other = copy.copy(self)
        other.variances = self.variances * factor**2
        return other

    def _shelf(self, paid: frozenset[int], refused: frozenset[int]) -> Shelf:
        shares = self.shares.copy()
        shares[list(paid)] = 0
        costs = np.where(self.needs[..., list(refused)].any(axis=2), np.inf, self.costs + self.needs @ shares)
        rows, order = self.features[:, None], np.lexsort((-self.precisions, costs))
        costs, best = costs[rows, order], np.maximum.accumulate(self.precisions[rows, order], axis=1)
        costs[:, 1:][best[:, 1:] <= best[:, :-1]] = np.inf  # a cheaper kit is as precise
        last = np.isfinite(costs).sum(axis=1) - 1
        front = np.argsort(costs, axis=1, kind="stable")[:, : last.max() + 1]
        return Shelf(order[rows, front], costs[rows, front], last, float(self.panel_costs[list(paid)].sum()))

    def panels_of(self, choice: Choice) -> NDArray[np.bool_]:
        return np.asarray(self.needs[self.features, choice].any(axis=-2))

    def unpaid(self, choice: Choice, paid: frozenset[int]) -> Array:
        """For each panel, the part of its cost that a shelf does not charge this purchase."""
        users = self.needs[self.features, choice].sum(axis=0)
        rest = self.panel_costs - users * self.shares
        rest[list(paid)] = 0
        return np.where((users > 0) & (rest > 1e-9 * self.panel_costs), rest, 0)

    def cheapest(self) -> float:
        """The least that buys anything."""
        return float((self.costs + self.needs @ self.panel_costs)[:, 1:].min(initial=np.inf))

    def cost(self, choice: Choice) -> Array:
        return self.costs[self.features, choice].sum(axis=-1) + self.panels_of(choice) @ self.panel_costs

    def noise(self, choice: Choice) -> Array:
        return self.variances[self.features, choice][..., None] * np.eye(len(self.features))

    def error(self, covariance: Array, choice: Choice) -> Array:
        """The least mean squared error, for the covariance of (features, target)."""
        return least_errors(covariance, self.noise(choice))

    def errors(self, covariance: Array, choices: Choice) -> Array:
        """The same for any number of purchases, a few megabytes at a time."""
        parts = np.array_split(choices, 1 + len(choices) * len(self.features) ** 2 // 10**6)
        return np.concatenate([self.error(covariance, part) for part in parts])
