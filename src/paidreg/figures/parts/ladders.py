"""The layout of the two figures that show regret and its local slope on the ladders."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from paidreg.figures import parts
from paidreg.figures.parts import between, style
from paidreg.learners import catalog
from paidreg.store.results import Results


class Ladder(NamedTuple):
    hard_family: str
    title: str
    rate: float
    rate_label: str
    told_noise: bool


LADDERS = {
    "two_arm_ladder": Ladder("two_arm", "Known noise", 1 / 2, "1/2", True),
    "k_profile_ladder": Ladder("k_profile", "Unknown noise", 2 / 3, "2/3", False),
}


def draw_ladders(results: Results, engines: Iterable[str], headline: bool) -> Figure:
    """Regret above and its local slope below, with a column for each ladder."""
    study = parts.Curves(results)
    found = {family: study.by_learner(family, engines) for family in LADDERS}
    if headline:
        for family, curves in found.items():
            found[family] = {
                name: curves[name]
                for name in catalog.named("printed", "variant", told_noise=LADDERS[family].told_noise)
                if name in curves
            } or curves
    found = {family: curves for family, curves in found.items() if curves}
    figure, axes = style.new_figure(2, len(found), height=5.0, sharex="col", height_ratios=(5, 3))
    figure.set_figwidth(style.PAGE)
    handles = []
    for (top, bottom), (family, curves) in zip(axes.T, found.items(), strict=True):
        ladder = LADDERS[family]
        for points in curves.values():
            (study.plot if headline else study.plot_with_slope)(top, points)
            study.plot_local_slopes(bottom, points)
        handles += between.floor_and_bound(
            top, curves, ladder.hard_family, catalog.printed(ladder.told_noise).name if headline else ""
        )
        parts.level(bottom, ladder.rate, ladder.rate_label)
        parts.level(bottom, 1, "linear")
        parts.log_axes(top, "", "regret", f"{ladder.title}: worst of the {ladder.hard_family} ladder")
        parts.log_axes(bottom, parts.HORIZON, "local slope", log_y=False)
        parts.slope_legend(top)
    for handle in handles:
        if str(handle.get_label()).startswith("floor") and len(found) > 1:
            handle.set_label(r"floors $\sqrt{T}/240$ and $T^{2/3}/256$")
    drawn = pd.concat(points for curves in found.values() for points in curves.values())
    learners = sorted(drawn.learner.unique(), key=list(study.colours).index)
    parts.legend(figure, learners, study.colours, drawn.engine, handles)
    return figure
