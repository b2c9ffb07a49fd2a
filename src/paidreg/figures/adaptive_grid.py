"""Does a grid that refines itself do better than a fixed one?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.agenda.agenda import Agenda
from paidreg.figures import parts
from paidreg.figures.card import CURVES, FigureCard, curves, on
from paidreg.learners import catalog
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


FAMILY = "k_profile_ladder"
ADAPTIVE = [name for name in catalog.named("variant", told_noise=False) if catalog.BUILT_IN[name].plans]


def _applies(agenda: Agenda) -> bool:
    return any(one.learner in ADAPTIVE and one.family == FAMILY for one in curves(agenda))


def draw(results: Results) -> Figure:
    study, setting = parts.Curves(results), parts.theorems.UNKNOWN
    figure, ((axis,),) = parts.new_figure(height=2.7)
    for name, points in study.by_learner(FAMILY).items():
        if not points.told_noise.any() and name != setting.printed:
            study.plot(axis, points, setting.rate)
    parts.theorems.divided_axes(axis, setting, "", floor=False, below=0.0)
    return parts.finish(figure)


CARD = FigureCard(
    "2 Learners",
    CURVES,
    _applies,
    "Does a grid of payments that refines itself do better than a fixed one? The paper leaves this open; the "
    "refining grid is ours, and has no theorem. It is set against Algorithm~2 with our smaller bonus and against "
    "controls (dashed), on the worst instance of the ladder of dips. Regret is divided by $T^{2/3}$, so lower is "
    "better and flat is the right rate. Each learner is shown on the densest ladder that it ran, and more rungs can "
    r"only raise a line. Bands are 95\% intervals.",
    experiments=on(k_profile_ladder=["unknown-dense", "unknown-ladder", "tuned-long"]),
)
