"""On a plain log-log plot, do the learners have the paper's slopes while the controls do not?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, LADDERS, Card, has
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
    """The names stand inside the panel, so that it is as wide as the one above."""
    parts.interval_rows(axis, [study.looks[name]._replace(label="") for name in fits.learner], fits, "slope")
    low, high = min([0.42, *(fits.low - 0.02)]), max([1.03, *(fits.high + 0.02)])
    for place, fit in enumerate(fits.itertuples()):
        leftward = fit.slope > (low + high) / 2 - 0.05
        look, at = study.looks[fit.learner], fit.low if leftward else fit.high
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
    axis.grid(visible=False)
    axis.axvline(rate, color="0.88", linewidth=2, zorder=0)
    axis.set_xticks(list(RIVALS.values()), list(RIVALS))
    axis.set(xlabel="fitted slope", xlim=(low, high))


CARD = Card(
    "1 Theorems",
    CURVES,
    has(*LADDERS, engines=("step", "exact", "block")),
    "On a plain log-log plot, do the learners have the paper's slopes while the controls do not? Top: regret on the "
    "worst instance of each ladder, every point sampled exactly; dashed lines are controls. Bottom: each line's "
    "slope, fitted over a window that was fixed before the run; the grey line marks the theorems' rate. Bands and "
    r"bars are 95\% intervals. At these horizons the printed algorithms are still near linear.",
)
