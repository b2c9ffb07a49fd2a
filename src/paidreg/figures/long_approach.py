"""Do the printed algorithms reach their rates, and when?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.agenda.agenda import Agenda
from paidreg.engines.catalog import ENGINES
from paidreg.figures import parts
from paidreg.figures.card import CURVES, LADDERS, FigureCard, curves, on
from paidreg.learners import catalog
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _applies(agenda: Agenda) -> bool:
    own_ladder = dict(zip((True, False), LADDERS, strict=True))
    return any(
        one.printed
        and one.family == own_ladder[one.told_noise]
        and ENGINES[one.engine].kind != "sampled"
        and one.learner in catalog.BUILT_IN
        for one in curves(agenda)
    )


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    joined = {setting: parts.printed.joined(study, setting) for setting in parts.theorems.SETTINGS}
    found = {setting: points for setting, points in joined.items() if points is not None}
    figure, axes = parts.new_figure(2, len(found), height=3.6, sharex="col", height_ratios=(2, 1))
    for (top, bottom), (setting, points) in zip(axes.T, found.items(), strict=True):
        study.plot(top, points, setting.rate)
        parts.theorems.upper_bound(top, setting, points, setting.rate)
        study.plot_local_slopes(bottom, points)
        parts.level(bottom, setting.rate, f"rate {setting.rate_label}")
        parts.level(bottom, 1, "linear")
        parts.log_axes(bottom, parts.HORIZON, "local slope", log_y=False)
        parts.headroom(bottom, 0.05, 0.05)
        parts.theorems.divided_axes(top, setting, setting.title, below=0.06)
        parts.headroom(top, above=0.08)
        top.set_xlabel("")
    figure.align_ylabels()
    return parts.finish(figure)


CARD = FigureCard(
    "1 Theorems",
    CURVES,
    _applies,
    "Do the algorithms, with the constants as printed, reach their rates, and when? Top: regret on the worst "
    "instance of each ladder, divided by the rate, between the lower bound and the explicit bound that ends the "
    "proof of the upper one. That bound is dotted where no policy could lose as much. Bottom: the slope of "
    r"$\ln\mathrm{Reg}(T)$ between neighbouring horizons. Regret is linear until the confidence width falls to the "
    r"size of the gaps. The slow climb that remains is the logarithm that $\tilde{\mathcal{O}}$ hides. "
    r"Where a point is sampled its band is a 95\% interval, and where it is bracketed the band holds proved bounds.",
    experiments=on(
        two_arm_ladder=["known-ladder", "known-long"],
        k_profile_ladder=["unknown-ladder", "unknown-long", "unknown-forecast"],
    ),
)
