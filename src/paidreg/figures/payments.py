"""What does each learner pay as the rounds go by?"""

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from paidreg.analysis.results import Results
from paidreg.figures import parts, style
from paidreg.notation import compact

MOST_PANELS = 8


def draw(results: Results) -> Figure:
    table = results.table("payments")
    table = table[table.horizon == table.groupby("experiment").horizon.transform("max")].astype({"t": float})
    panels = list(table.groupby(["experiment", "instance", "dimension"], sort=False))[:MOST_PANELS]
    columns = min(len(panels), 2)
    rows = -(-len(panels) // columns)
    figure, axes = style.new_figure(rows, columns, height=0.7 + 2.4 * rows, sharey=True)
    figure.set_figwidth(style.PAGE)
    colours = parts.colours_for(table.learner)
    for axis in axes.flat[len(panels) :]:
        axis.set_visible(False)
    for axis, ((_, instance, dimension), panel) in zip(axes.flat, panels, strict=False):
        for learner, points in panel.groupby("learner", sort=False):
            axis.plot(points.t, points.payment, **parts.line_look(colours[learner]))
            axis.fill_between(points.t, points.low, points.high, color=colours[learner], alpha=0.15, linewidth=0)
        axis.axhline(panel.optimum.iloc[0], color="black", linestyle=(0, (1, 2)), linewidth=1.2)
        title = f"{style.literal(instance)}, d = {dimension}, T = {compact(panel.horizon.iloc[0])}"
        title += "" if panel.engine.isin(["exact", "step"]).all() else f", {parts.METHODS[panel.engine.iloc[0]]}"
        parts.log_axes(axis, "round $t$", "payment", title, log_y=False)
    best = Line2D([], [], color="black", linestyle=(0, (1, 2)), label="best payment")
    parts.legend(figure, table.learner.unique(), colours, more=[best])
    return figure
