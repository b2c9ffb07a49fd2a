"""With one non-zero coordinate at a time, does regret grow as sqrt(T d)?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, FigureCard, has_dimensions, on
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


PARTS = {"payment": "-", "prediction": (0, (4, 1, 1, 1))}


def draw(results: Results) -> Figure:
    study, fits = parts.Curves(results), results.table("dimension_slopes")
    sweeps = parts.sweeps(study.rungs, "one_hot")
    figure, ((axis,),) = parts.new_figure(height=2.4)
    for rungs in sweeps:
        for part, dashes in PARTS.items():
            quantity = f"{part}_regret"
            worst = rungs.loc[rungs.groupby("dimension")[quantity].idxmax()]
            rate = (worst.horizon * worst.dimension) ** 0.5
            values, margin = worst[quantity] / rate, 1.96 * worst[f"{part}_se"] / rate
            look = study.look(worst)._replace(dashes=dashes)
            name = f"{look.label}, {part}" if len(sweeps) > 1 else f"{part} regret"
            look = look._replace(label=rf"{name} $\propto d^{{{parts.exponent(fits, worst, quantity)}}}$")
            parts.band(axis, worst.dimension, values, values - margin, values + margin, worst.engine, look)
    title = f"{study.look(worst).label}, {parts.at_horizon(worst.horizon.iloc[0])}" if len(sweeps) == 1 else ""
    parts.log_axes(axis, "dimension $d$", r"regret$\,/\,\sqrt{Td}$", title)
    parts.dimension_axis(axis, [dimension for rungs in sweeps for dimension in rungs.dimension])
    return parts.finish(figure)


CARD = FigureCard(
    "4 Open questions",
    (*CURVES, "dimension_slopes"),
    lambda agenda: has_dimensions(agenda, "one_hot"),
    r"With one non-zero coordinate at a time, does regret grow as $\sqrt{Td}$, as the remark after Theorem~2 "
    r"suggests? That would be a flat line. All coordinates share one $\epsilon$ and one payment, and the noise is "
    r"independent of the features. Each point is the worst $\epsilon$ of the ladder for that part of the regret. The "
    r"powers of $d$ are fitted before the division, and bands are 95\% intervals.",
    experiments=on(one_hot_ladder=[]),
)
