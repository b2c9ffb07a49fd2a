"""How do the learners fare on ``correlated``, and on the instances that a configuration defines?"""

import math

import pandas as pd
from matplotlib.figure import Figure

from paidreg.analysis.results import Results
from paidreg.figures import parts, style
from paidreg.study.outputs import is_other


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    found = {family: study.by_learner(family) for family in study.worst.family.unique() if is_other(family)}
    found = {family: curves for family, curves in found.items() if curves}
    figure, axes = style.new_figure(len(found), 2, height=0.6 + 2.3 * len(found), sharex="row")
    for (left, right), (family, curves) in zip(axes, found.items(), strict=True):
        for points in curves.values():
            study.plot_with_slope(left, points)
            study.plot_local_slopes(right, points)
        parts.level(right, 1 / 2, "1/2")
        parts.level(right, 1, "linear")
        parts.log_axes(left, parts.HORIZON, "regret", style.literal(family))
        parts.log_axes(right, parts.HORIZON, "local slope", log_y=False)
        parts.slope_legend(left, columns=math.ceil(len(curves) / 2))
    drawn = pd.concat(points for curves in found.values() for points in curves.values())
    parts.legend(figure, drawn.learner.unique(), study.colours, drawn.engine)
    return figure
