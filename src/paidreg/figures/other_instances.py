"""How do the learners fare on ``correlated``, and on the instances that a configuration defines?"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, Card, curves
from paidreg.problem.families import FAMILIES
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def is_other(family: str) -> bool:
    """Whether a family has no figure of its own."""
    return family not in FAMILIES or family == "correlated"


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    found = {family: study.by_learner(family) for family in study.worst.family.unique() if is_other(family)}
    found = {family: learners for family, learners in found.items() if learners}
    figure, axes = parts.new_figure(len(found), 2, height=0.6 + 2.3 * len(found), sharex="row")
    for (left, right), (family, learners) in zip(axes, found.items(), strict=True):
        for points in learners.values():
            study.plot_with_slope(left, points)
            study.plot_local_slopes(right, points)
        parts.level(right, 1 / 2, "1/2")
        parts.level(right, 1, "linear")
        parts.log_axes(left, parts.HORIZON, "regret", parts.literal(family))
        parts.log_axes(right, parts.HORIZON, "local slope", log_y=False)
        parts.slope_legend(left, columns=math.ceil(len(learners) / 2))
    drawn = parts.joined(*(learners.values() for learners in found.values()))
    parts.legend(figure, drawn.learner.unique(), study.colours, drawn.engine)
    return figure


CARD = Card(
    "2 Learners",
    CURVES,
    lambda plan: any(is_other(one.family) for one in curves(plan)),
    "How do the learners fare away from the paper's hard families? Regret and its local slope, with 95% intervals, "
    "on the correlated instance and on any instance that the configuration defines.",
)
