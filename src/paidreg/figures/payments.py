"""Does each learner come to pay the right amount?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.series import Series
from paidreg.figures import parts
from paidreg.figures.card import FigureCard, where
from paidreg.store.results import Results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


MOST_ROWS = 8
MOST_SEEDS = 8  # of each learner
SPAN = 2e4  # of rounds shown, which leaves out the first pass over a grid
RESOLUTION = 1e-5  # the axis is linear below this, so that it can show a learner that loses nothing
PLACE = ["experiment", "instance", "dimension", "settings"]


def draw(results: Results) -> Figure:
    table, seeds = (
        results.table(name).astype({"t": float, "horizon": float}) for name in ("payments", "seed_payments")
    )
    table = table[table.horizon == table.groupby(["experiment", "learner"]).horizon.transform("max")]
    # A last stretch of a few rounds would show as a kink.
    table = table[(table.t >= table.horizon / SPAN) & ((table.t < table.horizon) | (table.t > 1.3 * table.t.shift()))]
    found = list(table.groupby(PLACE, sort=False))[:MOST_ROWS]
    figure, axes = parts.new_figure(len(found), 2, height=2.9 * len(found))
    looks = parts.looks_for(results.learners(), results.labels(), results.is_users_study())
    for (left, right), ((_, instance, dimension, settings), means) in zip(axes, found, strict=True):
        title = f"{parts.instance_name(instance)}, $d = {dimension}$, {parts.at_horizon(means.horizon.max())}"
        title += f", {parts.literal(settings)}" * bool(settings and settings.split()[0] not in instance)
        _paid(left, means, seeds[seeds.seed < MOST_SEEDS].merge(means[[*PLACE, "learner", "t"]]), looks, title)
        _lost(right, means, looks)
    return parts.finish(figure)


def _paid(axis: Axes, means: pd.DataFrame, seeds: pd.DataFrame, looks: dict[str, parts.Look], title: str) -> None:
    for (learner, _), points in seeds.groupby(["learner", "seed"], sort=False):
        axis.plot(points.t, points.payment, color=looks[learner].colour, linewidth=0.4, alpha=0.45, zorder=1.5)
    for learner, points in means.groupby("learner", sort=False):
        axis.plot(points.t, points.payment, **looks[learner].line)
    parts.level(axis, means.optimum.iloc[0], "best payment")
    parts.log_axes(axis, "round $t$", "payment $c_t$", title, log_y=False)
    axis.set_ylim(-0.03, 1.03)


def _lost(axis: Axes, means: pd.DataFrame, looks: dict[str, parts.Look]) -> None:
    for learner, points in means.groupby("learner", sort=False):
        lost, margin, look = points.payment_regret, 1.96 * points.payment_regret_se, looks[learner]
        axis.plot(points.t, lost, label=look.label, **look.line)
        axis.fill_between(points.t, (lost - margin).clip(lower=0), lost + margin, color=look.colour, alpha=0.2, lw=0)
        if points.engine.iloc[0] not in parts.EXACT:
            parts.marks(axis, points.t[::4], lost[::4], points.engine[::4], look)
    ylabel = r"regret of the payment, $\ell^{\!*\!}(c_t) - \ell^{\!*}$"
    parts.log_axes(axis, "round $t$", ylabel, "What those payments lose", log_y=False)
    axis.set_yscale("symlog", linthresh=RESOLUTION, linscale=0.6)
    # A line at zero is labelled from below.
    axis.set_ylim(
        -RESOLUTION * (0.85 if (means.payment_regret == 0).any() else 0.2),
        max(8 * means.payment_regret.max(), 10 * RESOLUTION),
    )
    axis.set_yticks([tick for tick in axis.get_yticks() if 0 <= tick <= axis.get_ylim()[1]])
    axis.set_yticks([], minor=True)


def _is_shown(one: Series, agenda: Agenda) -> bool:
    """The presets' bent target is in the figure on the linear benchmark."""
    is_elsewhere = one.family_name == "bent_averaging" and one.experiment not in agenda.own_figures
    return agenda.points[one.points[0]].trajectories and not is_elsewhere


CARD = FigureCard(
    "2 Learners",
    ("payments", "seed_payments", "regret"),
    lambda agenda: any(point.trajectories for point in agenda.points.values()),
    f"Does each learner come to pay the right amount? On the left, thin lines show what each of up to {MOST_SEEDS} "
    "seeds paid, and thick lines the mean of all seeds. The dotted line is the best payment for a linear predictor, "
    "or its mean where the instance differs between seeds. On the right, lines show what the payment of round $t$ "
    r"loses against it, even with the best linear predictor, with 95\% intervals. Each point is a mean over the rounds "
    "since the last of four marks a decade. So a learner that takes many payments in turn can look right on the left, "
    "while its line on the right does not fall. That scale is linear below $10^{-5}$.",
    experiments=where(_is_shown),
)
