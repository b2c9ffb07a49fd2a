"""How learners and methods look, the same in every figure."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

from paidreg.figures.parts.style import literal
from paidreg.learners import catalog
from paidreg.support import palette

# In order of preference, where two methods cover one horizon.
MARKERS = {"exact": "o", "step": "o", "leap": "^", "fluid": "s"}
METHODS = {"exact": "exact", "step": "exact", "leap": "leap (approximation)", "fluid": "fluid (forecast)"}
CONTROL_COLOURS = [catalog.BUILT_IN[name].colour for name in catalog.named("control")]
_OWN_COLOURS = (palette.BLACK, palette.ORANGE, palette.BROWN, palette.PINK, palette.YELLOW)


def colours_for(learners: Iterable[str]) -> dict[str, str]:
    built_in = {name: card.colour for name, card in catalog.BUILT_IN.items()}
    return built_in | dict(zip(sorted(set(learners) - set(built_in)), cycle(_OWN_COLOURS), strict=False))


def label_of(learner: str) -> str:
    return (catalog.BUILT_IN[learner].label if learner in catalog.BUILT_IN else "") or literal(learner)


def line_look(colour: str) -> dict[str, Any]:
    """Controls are dashed, because an algorithm in its linear phase lies right under them."""
    return {"color": colour, "linestyle": (0, (2.5, 1.5)) if colour in CONTROL_COLOURS else "-"}


def marker(engine: str, colour: str) -> dict[str, Any]:
    face = colour if MARKERS[engine] == "o" else "white"
    return {
        "linestyle": "",
        "marker": MARKERS[engine],
        "markerfacecolor": face,
        "markeredgecolor": colour,
        "markeredgewidth": 0.8,
    }
