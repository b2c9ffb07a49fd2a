"""How does regret grow with the number of features?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, Card, has_dimensions
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    rows = parts.dimensions.widest_experiment(study, "averaging")
    figure, (axes,) = parts.new_figure(1, 2, height=3.3)
    told = rows.told_noise
    handles = []
    for axis, side, title in zip(axes, (rows[told], rows[~told]), ("Known noise", "Unknown noise"), strict=True):
        axis.set_visible(len(side) > 0)
        if side.empty:
            continue
        for learner, points in side.groupby("learner", sort=False):
            values = (points.regret, points.low, points.high, points.engine)
            parts.band(
                axis,
                points.dimension,
                *values,
                study.colours[learner],
                parts.dimensions.exponent_label(results, points, "regret"),
            )
            if points.bound.notna().all():
                handles.append(parts.reference(axis, points.dimension, points.bound, "upper bound", ":"))
                handles.append(
                    parts.reference(
                        axis, points.dimension, points.most_possible, "the most that any policy can lose", "-."
                    )
                )
        parts.dimensions.finish_panel(axis, side, "regret", f"{title}: averaging")
    parts.legend(figure, rows.learner.unique(), study.colours, rows.engine, handles)
    return figure


CARD = Card(
    "1 Theorems",
    (*CURVES, "dimension_slopes"),
    lambda plan: has_dimensions(plan, "averaging"),
    "How does regret grow with the number of features? The averaging instance has the same optimum in every "
    "dimension. The theorems allow exponents of 1 and 2/3, up to logarithms. At this horizon the bounds exceed what "
    "any policy could lose, and the printed algorithms are still in their linear phase. Bands and brackets are 95% "
    "intervals.",
)
