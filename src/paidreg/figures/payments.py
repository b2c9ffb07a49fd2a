"""What does each learner pay as the rounds go by?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import Card
from paidreg.store.results import Results
from paidreg.support.notation import compact

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_PANELS = 8


def draw(results: Results) -> Figure:
    table = results.table("payments")
    table = table[table.horizon == table.groupby("experiment").horizon.transform("max")].astype({"t": float})
    panels = list(table.groupby(["experiment", "instance", "dimension"], sort=False))[:MOST_PANELS]
    columns = min(len(panels), 2)
    rows = -(-len(panels) // columns)
    figure, axes = parts.new_figure(rows, columns, height=0.7 + 2.4 * rows, sharey=True)
    figure.set_figwidth(parts.PAGE)
    colours = parts.colours_for(table.learner)
    for axis in axes.flat[len(panels) :]:
        axis.set_visible(False)
    for axis, ((_, instance, dimension), panel) in zip(axes.flat, panels, strict=False):
        for learner, points in panel.groupby("learner", sort=False):
            axis.plot(points.t, points.payment, **parts.line_look(colours[learner]))
            axis.fill_between(points.t, points.low, points.high, color=colours[learner], alpha=0.15, linewidth=0)
        axis.axhline(panel.optimum.iloc[0], color="black", linestyle=(0, (1, 2)), linewidth=1.2)
        title = f"{parts.literal(instance)}, d = {dimension}, T = {compact(panel.horizon.iloc[0])}"
        title += "" if panel.engine.isin(["exact", "step"]).all() else f", {parts.METHODS[panel.engine.iloc[0]]}"
        parts.log_axes(axis, "round $t$", "payment", title, log_y=False)
    (best,) = axes[0, 0].plot([], [], color="black", linestyle=(0, (1, 2)), label="best payment")
    parts.legend(figure, table.learner.unique(), colours, more=[best])
    return figure


CARD = Card(
    "2 Learners",
    ("payments",),
    lambda plan: any(point.trajectories for point in plan.points.values()),
    "What does each learner pay as the rounds go by? Lines are the mean payment between checkpoints, and bands hold "
    "the middle 80% of seeds. The regulariser keeps Algorithm 1's predictor near zero, so clean features seem "
    "worthless to it. Algorithm 2's bonus makes it follow round-robin.",
)
