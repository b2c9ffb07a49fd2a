"""Do the printed algorithms reach the rates that the paper proves, and when?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, LADDERS, Card, has
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(results: Results) -> Figure:
    return parts.ladders.draw_ladders(results, parts.MARKERS, headline=True)


CARD = Card(
    "1 Theorems",
    CURVES,
    has(*LADDERS, engines=("leap", "fluid")),
    "Do the printed algorithms reach the rates that the paper proves, and when? Top: regret on the worst instance "
    "of each ladder, between the paper's floor and the explicit bound that ends its proof. Each horizon is its own "
    "run. Bottom: the slope between neighbouring horizons. Bands are 95% intervals. Hollow triangles are the leap "
    "approximation, and hollow squares the fluid forecast.",
)
