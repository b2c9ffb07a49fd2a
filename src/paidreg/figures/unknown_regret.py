"""On the paper's hard profiles, does regret lie between T^(2/3)/256 and the upper bound?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, Card, has
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    figure, _, handles = parts.between.draw_between(
        study, "k_profile", False, "Unknown noise: k_profile, mean over cells"
    )
    return parts.between.finish(figure, study, "k_profile", handles)


CARD = Card(
    "1 Theorems",
    CURVES,
    has("k_profile"),
    "On the paper's hard profiles, does regret lie between T^(2/3)/256 and the upper bound? Each point is a mean "
    "over seeds spread across the ceil(2 T^(1/3)) cells, which can only understate the worst cell, with its 95% "
    "interval. The dip shrinks with T, so even the controls' payment regret has slope 2/3 here, and prediction "
    "regret drags the total's below that: the ladder is the test of the rate.",
)
