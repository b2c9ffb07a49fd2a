"""Does each learner come to pay the right amount?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import FigureCard, where
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


MOST_PANELS = 8
SPAN = 2e4  # of rounds shown, which leaves out the first pass over a grid
RESOLUTION = 1e-5  # the axis is linear below this, so that it can show a learner that loses nothing


def draw(results: Results) -> Figure:
    table = results.table("payments")
    table = table[table.horizon == table.groupby("experiment").horizon.transform("max")].astype(
        {"t": float, "horizon": float}
    )
    # A last stretch of a few rounds would show as a kink.
    table = table[(table.t >= table.horizon / SPAN) & ((table.t < table.horizon) | (table.t > 1.3 * table.t.shift()))]
    found = list(table.groupby(["experiment", "instance", "dimension"], sort=False))[:MOST_PANELS]
    figure, axes = parts.panels(len(found), height=2.9)
    looks = parts.looks_for(results.learners(), results.labels())
    for axis, ((_, instance, dimension), panel) in zip(axes, found, strict=True):
        for learner, points in panel.groupby("learner", sort=False):
            lost, margin, look = points.payment_regret, 1.96 * points.payment_regret_se, looks[learner]
            axis.plot(points.t, lost, label=look.label, **look.line)
            axis.fill_between(
                points.t, (lost - margin).clip(lower=0), lost + margin, color=look.colour, alpha=0.2, lw=0
            )
            if points.engine.iloc[0] not in parts.EXACT:
                parts.marks(axis, points.t[::4], lost[::4], points.engine[::4], look)
        title = f"{parts.instance_name(instance)}, $d = {dimension}$, {parts.at_horizon(panel.horizon.iloc[0])}"
        parts.log_axes(
            axis, "round $t$", r"regret of the payment, $\ell^{\!*\!}(c_t) - \ell^{\!*}$", title, log_y=False
        )
        axis.set_yscale("symlog", linthresh=RESOLUTION, linscale=0.6)
        # A line at zero is labelled from below.
        axis.set_ylim(
            -RESOLUTION * (0.85 if (panel.payment_regret == 0).any() else 0.2),
            max(8 * panel.payment_regret.max(), 10 * RESOLUTION),
        )
        axis.set_yticks([tick for tick in axis.get_yticks() if 0 <= tick <= axis.get_ylim()[1]])
        axis.set_yticks([], minor=True)
    return parts.finish(figure)


CARD = FigureCard(
    "2 Learners",
    ("payments", "regret"),
    lambda agenda: any(point.trajectories for point in agenda.points.values()),
    "Does each learner come to pay the right amount? Lines show what the payment of round $t$ loses against the best "
    "payment, even with the best predictor for it: a mean over runs and over the rounds since the last of four marks "
    r"a decade, with its 95\% interval. A line falls only if the payments settle on the best one; being right on "
    "average, as round-robin can be, does not count. A fixed payment loses nothing only where it happens to be the "
    "best one. The regulariser keeps the predictor of Algorithm~1 near zero, so clean features seem worthless to it, "
    "and the bonus of Algorithm~2 makes it follow round-robin. The scale is linear below $10^{-5}$.",
    experiments=where(lambda one, agenda: agenda.points[one.points[0]].trajectories),
)
