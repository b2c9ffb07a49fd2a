"""The layout of the two figures that put regret between the paper's floor and its upper bound."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from paidreg.figures import parts
from paidreg.figures.parts import style
from paidreg.learners import catalog

FLOOR_LABELS = {"two_arm": r"floor $\sqrt{T}/240$", "k_profile": r"floor $T^{2/3}/256$"}


def floor_and_bound(axis: Axes, curves: dict[str, pd.DataFrame], family: str, printed: str) -> list[Line2D]:
    floors = pd.concat(curves.values()).dropna(subset="floor").sort_values("horizon")
    floor = parts.reference(axis, floors.horizon, floors.floor, FLOOR_LABELS[family], "--")
    handles = [] if floors.empty else [floor]
    if printed in curves:
        bound = curves[printed]
        # Dotted where no policy could lose as much: the bound is true there, but says nothing.
        empty = bound.bound >= bound.most_possible
        joined = empty | empty.shift(fill_value=False)
        for rows, label, linestyle in (
            (joined, "upper bound, above any possible regret", ":"),
            (~empty, "upper bound", "-"),
        ):
            if rows.any():
                handles.append(parts.reference(axis, bound.horizon, bound.bound.where(rows), label, linestyle))
    return handles


def draw_between(study: parts.Curves, family: str, told_noise: bool, title: str) -> tuple[Figure, Axes, list[Line2D]]:
    """Regret on the left; on the right, which is returned, regret over the floor."""
    curves = study.by_learner(family)
    figure, ((left, right),) = style.new_figure(1, 2, height=3.5)
    for points in curves.values():
        study.plot_with_slope(left, points, with_payment=True)
        study.plot(right, points, points.floor)
    handles = floor_and_bound(left, curves, family, catalog.printed(told_noise).name)
    parts.level(right, 1, "floor")
    right.set_visible(any(points.floor.notna().any() for points in curves.values()))  # not if all are told the noise
    parts.log_axes(left, parts.HORIZON, "regret", title)
    parts.log_axes(right, parts.HORIZON, "regret / floor", "How far above the floor")
    left.set_ylim(top=left.get_ylim()[1] * 300)
    parts.slope_legend(left, "fitted slope (of payment regret alone)", columns=3)
    return figure, right, handles


def finish(figure: Figure, study: parts.Curves, family: str, handles: list[Line2D]) -> Figure:
    curves = study.by_learner(family)
    parts.legend(figure, curves, study.colours, pd.concat(curves.values()).engine, handles)
    return figure
