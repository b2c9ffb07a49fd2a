"""On the instances of Theorem 4, how far is regret above the lower bound?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, FigureCard, has, on
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(results: Results) -> Figure:
    figure, _ = parts.regret_panels.draw(parts.Curves(results), parts.theorems.UNKNOWN, height=2.8)
    return parts.finish(figure)


CARD = FigureCard(
    "1 Theorems",
    CURVES,
    has("k_profile"),
    "On the instances of Theorem~4, how far is regret above $T^{2/3}/256$? Each point is a mean over runs whose dips "
    r"are spread across the $K = \lceil 2T^{1/3} \rceil$ intervals, which can only understate the worst one, with its "
    r"95\% interval, or its proved bounds where it is bracketed. "
    "Lines that coincide share a stack of labels. Slopes are fitted to the exactly sampled points. "
    "Dashed lines are controls, which do not learn the payment. The upper bound is dotted where no policy could lose "
    "as much. The dip shrinks with $T$, so even the controls tend to the slope 2/3, once the cost of learning the "
    "predictor has faded: these instances test the lower bound, and no learner's rate.",
    experiments=on(k_profile=["unknown-cells", "unknown-far"]),
)
