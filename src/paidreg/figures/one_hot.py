"""With one non-zero coordinate at a time, does regret grow as sqrt(T d)?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, Card, has_dimensions
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    rows = parts.dimensions.widest_experiment(study, "one_hot")
    table = results.table("regret").astype({"horizon": float})
    rungs = table[(table.experiment == rows.experiment.iloc[0]) & (table.horizon == rows.horizon.iloc[0])]
    figure, (axes,) = parts.new_figure(1, 2, height=2.9)
    handles = []
    for axis, part in zip(axes, ("payment", "prediction"), strict=True):
        quantity = f"{part}_regret"
        for learner, points in rungs.groupby("learner", sort=False):
            worst = points.loc[points.groupby("dimension")[quantity].idxmax()]
            values, margin = worst[quantity], 1.96 * worst[f"{part}_se"]
            label = parts.dimensions.exponent_label(results, worst, quantity)
            parts.band(
                axis,
                worst.dimension,
                values,
                values - margin,
                values + margin,
                worst.engine,
                study.colours[learner],
                label,
            )
        guide = values.iloc[0] * (worst.dimension / worst.dimension.iloc[0]) ** 0.5
        handles.append(parts.reference(axis, worst.dimension, guide, r"growth as $\sqrt{d}$, the paper's remark", "--"))
        parts.dimensions.finish_panel(axis, rows, f"{part} regret", r"one_hot at its worst $\epsilon$")
    parts.legend(figure, rows.learner.unique(), study.colours, rows.engine, handles)
    return figure


CARD = Card(
    "4 Open questions",
    (*CURVES, "dimension_slopes"),
    lambda plan: has_dimensions(plan, "one_hot"),
    "With one non-zero coordinate at a time, does regret grow as sqrt(T d)? All coordinates share one epsilon and "
    "one payment, and the noise is independent of the features. Each point is the worst epsilon of the ladder for "
    "that part of the regret. Bands and brackets are 95% intervals.",
)
