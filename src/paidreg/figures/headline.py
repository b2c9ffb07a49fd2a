"""Does regret grow at the rates that the paper proves?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, LADDERS, Card, has
from paidreg.learners import catalog
from paidreg.store.results import Results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


REACH = 2.0**40  # approximate points beyond this would squeeze the sampled ones


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    found = {setting: _chosen(study, setting) for setting in parts.theorems.SETTINGS}
    found = {setting: curves for setting, curves in found.items() if curves}
    figure, (axes,) = parts.new_figure(1, len(found), height=2.75)
    for axis, (setting, curves) in zip(axes, found.items(), strict=True):
        for points in curves:
            look = study.look(points, slope=True)
            if points.told_noise.iloc[0] and not setting.told_noise:
                look = look._replace(label=look.label.replace(study.look(points).label, "Told the noise", 1))
            study.plot(axis, points, setting.rate, look if _built_in(points) else study.look(points, slope=True))
        parts.theorems.divided_axes(axis, setting, f"{setting.title}: rate ${setting.power}$")
    return parts.finish(figure)


def _built_in(points: pd.DataFrame) -> bool:
    return points.learner.iloc[0] in catalog.BUILT_IN


def _chosen(study: parts.Curves, setting: parts.theorems.Setting) -> list[pd.DataFrame]:
    """All but the printed algorithms, if there are others. A dense ladder, the sharper test, replaces a plain one."""
    curves = study.by_learner(setting.ladder)
    others = [points for name, points in curves.items() if name not in catalog.named("printed")] or [*curves.values()]
    if any(points.dense.any() and not points.told_noise.any() for points in others if _built_in(points)):
        others = [points for points in others if points.dense.any() or not _built_in(points)]
    near = [points[(points.horizon <= REACH) | points.engine.isin(parts.EXACT)] for points in others]
    return [short if len(short) > 1 else whole for short, whole in zip(near, others, strict=True)]


CARD = Card(
    "1 Theorems",
    CURVES,
    has(*LADDERS),
    "Does regret grow at the rates that the paper proves? Regret on the worst of a ladder of instances, from an easy "
    "one down to that of the lower bound, is divided by the rate. So the right rate is a flat line, a worse one "
    "climbs, and the lower bound is a level. The shaded ground is closed to every learner in (a), and in (b) only to "
    r"those that are not told the noise. Numbers are fitted slopes of $\ln\mathrm{Reg}(T)$ against $\ln T$, and bands "
    r"are 95\% intervals. Each horizon is its own run. Dashed lines are controls, whose true rates are worse. With "
    "their printed constants, Algorithms~1 and~2 reach these rates only at far longer horizons.",
)
