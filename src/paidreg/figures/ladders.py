"""On a plain log-log plot, do the learners have the paper's slopes while the controls do not?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.engines.catalog import of_kind
from paidreg.figures import parts
from paidreg.figures.card import CURVES, LADDERS, FigureCard, has, on
from paidreg.store.results import Results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


RIVALS = {"1/2": 1 / 2, "2/3": 2 / 3, "3/4": 3 / 4, "1": 1}


def draw(results: Results) -> Figure:
    import pandas as pd

    study = parts.Curves(results)
    found = {setting: study.by_learner(setting.ladder, parts.EXACT) for setting in parts.theorems.SETTINGS}
    found = {setting: curves for setting, curves in found.items() if curves}
    rows = 0.45 + 0.16 * max(map(len, found.values()))
    figure, axes = parts.new_figure(2, len(found), height=2.9 + rows, height_ratios=(2.9, rows))
    for (top, bottom), (setting, curves) in zip(axes.T, found.items(), strict=True):
        for points in curves.values():
            study.plot(top, points)
        parts.theorems.lower_bound(top, setting, pd.concat(curves.values()))
        parts.log_axes(top, parts.HORIZON, f"${parts.REGRET}$", setting.title)
        parts.headroom(top, 0.03, 0.05)
        fits = pd.concat(study.slopes(points, "global").head(1) for points in curves.values())
        _slopes(bottom, study, fits.sort_values("slope", ascending=False, kind="stable"), setting.rate)
    return parts.finish(figure)


def _slopes(axis: Axes, study: parts.Curves, fits: pd.DataFrame, rate: float) -> None:
    """One row to a learner. Its name stands inside the panel, so that this is as wide as the one above."""
    low, high = min([0.42, *(fits.low - 0.02)]), max([1.13, *(fits.high + 0.02)])
    for place, fit in enumerate(fits.itertuples()):
        leftward = fit.slope > (low + high) / 2
        look, at = study.looks[fit.learner], fit.low if leftward else fit.high
        axis.plot([fit.low, fit.high], [place, place], color=look.colour, solid_capstyle="butt")
        axis.plot(fit.slope, place, "o", color=look.colour)
        axis.annotate(
            f"{look.label}: {parts.signed(fit.slope)}",
            (at, place),
            (-5 if leftward else 5, 0),
            textcoords="offset points",
            ha="right" if leftward else "left",
            va="center_baseline",
            color=parts.ink(look.colour),
            annotation_clip=False,
        ).set_in_layout(False)
    axis.spines["left"].set_visible(False)
    axis.axvline(rate, color="0.88", linewidth=2, zorder=0)
    axis.set_xticks(list(RIVALS.values()), list(RIVALS))
    axis.set(xlabel="fitted slope", xlim=(low, high), ylim=(max(len(fits), 1) - 0.4, -0.6), yticks=[])


CARD = FigureCard(
    "1 Theorems",
    CURVES,
    has(*LADDERS, engines=of_kind("sampled")),
    "On a plain log-log plot, do the learners have the paper's slopes while the controls do not? Top: regret on the "
    "worst instance of each ladder, every point sampled exactly; dashed lines are controls. Bottom: each line's "
    "slope, fitted over a window that was fixed before the run; the grey line marks the theorems' rate. Bands and "
    r"bars are 95\% intervals. At these horizons the printed algorithms are still near linear.",
    experiments=on(
        two_arm_ladder=["known-ladder", "known-control"], k_profile_ladder=["unknown-ladder", "unknown-dense"]
    ),
)
