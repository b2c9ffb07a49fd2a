"""The ways to measure each feature that are worth considering, and what a purchase costs and achieves."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paidreg.advice.optimum import least_errors
from paidreg.support.checks import Array
from paidreg.tables.price_list import Source

Choice = NDArray[np.intp]  # [..., feature]: the place of its kit, from the cheapest

UNSEEN = 1e30  # the noise of a feature with no source, in units of its variance
MOST_KITS = 256  # of one feature


class Kit(NamedTuple):
    """Some of one feature's sources. Their errors are independent, so their precisions add."""

    cost: float
    precision: float  # one over the variance of their best average
    sources: tuple[Source, ...]

    def with_source(self, source: Source) -> "Kit":
        precision = source.error**-2 if source.error > 1e-150 else np.inf
        return Kit(self.cost + source.cost, self.precision + precision, (*self.sources, source))


def kits_of(sources: Sequence[Source]) -> list[Kit]:
    """The sets of one feature's sources that no other set beats on both cost and precision, from the cheapest."""
    kept = [Kit(0.0, 0.0, ())]
    for source in sorted(sources):
        both = [*kept, *(kit.with_source(source) for kit in kept)]
        kept = []
        for kit in sorted(both, key=lambda kit: (kit.cost, -kit.precision, len(kit.sources))):
            if not kept or kit.precision > kept[-1].precision:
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
        self.everything: Choice = np.array([len(kits) - 1 for kits in self.kits])
        self.nothing: Choice = np.zeros_like(self.everything)  # but for the sources that cost nothing
        self.costs = np.full((len(offers), self.everything.max() + 1), np.inf)
        precisions = np.zeros_like(self.costs)
        for feature, kits in enumerate(self.kits):
            self.costs[feature, : len(kits)] = [kit.cost for kit in kits]
            precisions[feature, : len(kits)] = [kit.precision for kit in kits]
        self.variances = 1 / np.maximum(precisions * units[:, None] ** 2, 1 / UNSEEN)
        self.full_cost = float(self.cost(self.everything))

    def cost(self, choice: Choice) -> Array:
        return self.costs[self.features, choice].sum(axis=-1)

    def noise(self, choice: Choice) -> Array:
        return self.variances[self.features, choice][..., None] * np.eye(len(self.features))

    def error(self, covariance: Array, choice: Choice) -> Array:
        """The least mean squared error, for the covariance of (features, target)."""
        return least_errors(covariance, self.noise(choice))

    def errors(self, covariance: Array, choices: Choice) -> Array:
        """The same for any number of purchases, a few megabytes at a time."""
        parts = np.array_split(choices, 1 + len(choices) * len(self.features) ** 2 // 10**6)
        return np.concatenate([self.error(covariance, part) for part in parts])
