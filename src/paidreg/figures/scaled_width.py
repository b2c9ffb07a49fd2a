"""Does Algorithm 2 follow its forecast through the bend and into the rate 2/3?"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paidreg.agenda.agenda import Agenda
from paidreg.figures import parts
from paidreg.figures.card import CURVES, FigureCard, on
from paidreg.learners import catalog
from paidreg.store.results import Results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


FAMILY = "k_profile_ladder"
NARROWED = [name for name, card in catalog.BUILT_IN.items() if "divisor" in card.parameters]
LINEAR_BELOW = 1e-4  # T / w^3: the rescaled panel leaves out the flat start


def _applies(agenda: Agenda) -> bool:
    return any(one.learner in NARROWED and one.family == FAMILY and len(one.horizons) > 1 for one in agenda.series)


def draw(results: Results) -> Figure:
    import pandas as pd

    study, setting = parts.Curves(results), parts.theorems.UNKNOWN
    rows = pd.concat([study.checked, study.worst])
    rows = rows[(rows.family == FAMILY) & (rows.density == 1)]
    curves = {name: rows[rows.learner == name] for name in (*NARROWED, setting.printed) if name in set(rows.learner)}
    if (printed := parts.printed.joined(study, setting)) is not None:
        curves[setting.printed] = printed
    figure, ((apart, together),) = parts.new_figure(1, 2, height=2.6)
    for name, points in curves.items():
        look = study.looks[name]
        look = look._replace(label=look.label.partition(", ")[2] or "width as printed", dashes="-")
        width, rate = np.array([width_at(name, int(T)) for T in points.horizon]), points.horizon**setting.rate
        _plot(apart, points, points.horizon, rate, look)
        shown = points.horizon / width**3 >= LINEAR_BELOW
        _plot(together, points[shown], (points.horizon / width**3)[shown], (rate * width)[shown], look)
    parts.log_axes(apart, parts.HORIZON, setting.divided, "A narrower width bends sooner")
    rescaled = rf"${parts.REGRET}\,/\,(w\,{setting.power})$"
    parts.log_axes(together, r"$T\,/\,w^3$", rescaled, "Rescaled by the width $w$", log_y=False)
    parts.headroom(together, above=0.14)
    return parts.finish(figure)


def width_at(learner: str, horizon: int) -> float:
    """The w of the last round's index, ``mean loss - w / sqrt(pulls)``. It is the same on every rung."""
    from paidreg.engines.runs import setting_of
    from paidreg.problem.named import k_profile

    return float(catalog.BUILT_IN[learner].schedule(np.array([horizon - 1.0]))(setting_of(k_profile(1, 1), horizon))[0])


def _plot(axis: Axes, points: pd.DataFrame, x: pd.Series, divisor: pd.Series, look: parts.Look) -> None:
    """At each horizon the line takes the roughest method and the marker the most exact, so a miss would show."""
    scaled = points.assign(x=x, y=points.regret / divisor, low=points.low / divisor, high=points.high / divisor)
    ranked = parts.most_exact_first(scaled)
    marked, line = (ranked.drop_duplicates("horizon", keep=keep).sort_values("horizon") for keep in ("first", "last"))
    axis.plot(line.x, line.y, label=look.label, **look.line)
    axis.fill_between(marked.x, marked.low, marked.high, color=look.colour, alpha=0.2, linewidth=0)
    parts.marks(axis, marked.x, marked.y, marked.engine, look)


CARD = FigureCard(
    "1 Theorems",
    CURVES,
    _applies,
    "Does Algorithm~2 follow its forecast through the bend and into the rate $T^{2/3}$? Its index subtracts "
    r"$w/\sqrt{N}$ from the mean loss of a payment tried $N$ times. Dividing the width $w$ by $m$, and changing "
    "nothing else, brings the bend about $m^3$ times sooner, within reach of simulation. (a)~Regret on the worst "
    "instance of the ladder, divided by the rate. For the narrowed widths, lines are the forecast and markers are "
    r"simulated runs, in their 95\% intervals. (b)~The same points, rescaled by the width of the last round: they "
    "fall close to one curve, which the printed width continues, there between proved bounds.",
    experiments=on(k_profile_ladder=["fluid-late", "unknown-ladder", "unknown-long", "unknown-forecast"]),
)
