"""On the worst instance of each ladder, do the learners reach the paper's rates while the controls do not?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, LADDERS, Card, has
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(results: Results) -> Figure:
    return parts.ladders.draw_ladders(results, ("step", "exact"), headline=False)


CARD = Card(
    "1 Theorems",
    CURVES,
    has(*LADDERS, engines=("step", "exact")),
    "On the worst instance of each ladder, do the practical learners reach the paper's rates while the controls do "
    "not? Every round is played. Fitted slopes use the window that the configuration fixes; bands are 95% "
    "intervals. At these horizons the printed algorithms are near linear, like the controls.",
)
