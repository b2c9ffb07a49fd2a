"""How learners and methods look, the same in every figure."""

import math
import re
import zlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from paidreg.engines.card import MethodLook
from paidreg.engines.catalog import ENGINES, of_kind
from paidreg.figures.parts.style import literal
from paidreg.learners import catalog
from paidreg.support import palette

# In order of preference, where two engines cover one horizon.
METHODS = {name: card.look for name, card in ENGINES.items()}
EXACT = of_kind("sampled")
CONTROL_DASHES = (0, (3, 2))
_STROKES = {"printed": ("-", 1.9), "control": (CONTROL_DASHES, 1.1)}  # by role; the others are plain
# So many hues cannot suit every eye, so neighbours differ in their dashes too.
_OWN_COLOURS = (
    *(palette.BLACK, palette.WINE, palette.INDIGO, "#117733", "#ee3377", "#00b5c8"),
    *("#7f4f1f", "#8f3fff", "#7fbf00", "#cc0000", "#4477aa", "#777777"),
)
_OWN_DASHES = ("-", (0, (5, 1, 1, 1)), (0, (1, 1)), (0, (7, 1.5)))
# Turns of the palette for each unit of a value's logarithm. It gives distinct colours to 1, 2, 4, 8, 16, to
# 1, 2, 3, 4, 5, to 1, 2, 5, 10, 20, to 1, 3, 10, 30, 100, and to any multiple of those.
_TURNS = 0.537


class Look(NamedTuple):
    label: str
    colour: str
    dashes: Any = "-"
    width: float = 1.3

    @property
    def line(self) -> dict[str, Any]:
        """Thinner lines lie on top, so that two which coincide both show."""
        return {"color": self.colour, "linestyle": self.dashes, "linewidth": self.width, "zorder": 4 - self.width}

    def saying(self, more: str) -> "Look":
        return self._replace(label=self.label + more)


def in_users_paper(label: str) -> str:
    """There "ours" would mean the user's."""
    return re.sub(r"\b[Oo]urs?\b", "paidreg's", label)


def looks_for(learners: Iterable[str], labels: Mapping[str, str] | None = None, users: bool = False) -> dict[str, Look]:
    """The built-in learners' looks, then those of the users' learners among ``learners``."""
    own = sorted(set(learners) - set(catalog.BUILT_IN))
    looks = {
        name: Look(
            (in_users_paper if own or users else str)(card.label.removesuffix(" (control)")),
            card.colour,
            *_STROKES.get(card.role, ()),
        )
        for name, card in catalog.BUILT_IN.items()
    }
    entries = sorted({name.partition("[")[0] for name in own})
    for name in own:
        entry, _, swept = name.removesuffix("]").partition("[")
        turn, place = divmod(entries.index(entry), len(_OWN_COLOURS))
        if swept:  # by its values alone, so that it keeps its look whichever others are swept
            turn = zlib.crc32(swept.encode())
            place = (place + int(len(_OWN_COLOURS) * _place_on_palette(swept))) % len(_OWN_COLOURS)
        looks[name] = Look(
            literal((labels or {}).get(name, name)), _OWN_COLOURS[place], _OWN_DASHES[(turn + place) % len(_OWN_DASHES)]
        )
    return looks


def _place_on_palette(swept: str) -> float:
    """From 0 to 1, for a text such as ``caution=2,shy=true``. Later keys count for more, so that swaps differ."""
    place = 0.0
    for weight, choice in enumerate(swept.split(","), 1):
        try:
            place += weight * _TURNS * math.log(float(choice.partition("=")[2])) % 1
        except ValueError:
            place += zlib.crc32(choice.encode()) / 2**32
    return place % 1 if math.isfinite(place) else 0.0


def marker(method: MethodLook, colour: str) -> dict[str, Any]:
    face, size = colour if method.filled else "white", method.size
    return {
        "linestyle": "",
        "marker": method.marker,
        "color": colour,
        "markerfacecolor": face,
        "markersize": size,
    }
