"""On the pair of Theorem 2, how far is regret above the lower bound?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg import theory
from paidreg.figures import parts
from paidreg.figures.card import CURVES, FigureCard, has, on
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(results: Results) -> Figure:
    figure, bounded = parts.regret_panels.draw(parts.Curves(results), parts.theorems.KNOWN, height=3.3)
    horizons = sorted(set(bounded.horizon))
    least = [theory.bayes_floor(int(horizon)) / horizon**0.5 for horizon in horizons]
    parts.reference(figure.axes[1], horizons, least, "least possible (exact)", "-.")
    return parts.finish(figure)


CARD = FigureCard(
    "1 Theorems",
    CURVES,
    has("two_arm"),
    r"On the two instances of Theorem~2, how far is regret above $\sqrt{T}/240$? Each point is the worse sign of "
    r"$\epsilon = \pm 1/(2\sqrt{T})$, with its 95\% interval. The least possible regret is computed exactly, as a "
    "mean over the two signs. Dashed lines are controls, which do not learn the payment. The upper bound is dotted "
    "where no policy could lose as much. The gap shrinks with $T$, so even a fixed payment has a slope near 1/2: "
    "these instances test the lower bound, and no learner's rate.",
    experiments=on(two_arm=["known-pair"]),
)
