"""Does regret grow at the rates that the paper proves?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, LADDERS, FigureCard, has, on
from paidreg.learners import catalog
from paidreg.store.results import Results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


REACH = 2.0**12  # how far approximate points may go beyond the sampled ones, which are to have the room


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    found = {setting: _chosen(study, setting) for setting in parts.theorems.SETTINGS}
    found = {setting: curves for setting, curves in found.items() if curves}
    figure, (axes,) = parts.new_figure(1, len(found), height=2.7)
    for axis, (setting, curves) in zip(axes, found.items(), strict=True):
        for name, points in curves.items():
            study.plot(axis, points, setting.rate, _look(study, setting, name, points))
        parts.theorems.divided_axes(axis, setting, f"{setting.title}: rate ${setting.power}$", below=0.06)
        parts.headroom(axis, above=0.1)
    return parts.finish(figure)


def _chosen(study: parts.Curves, setting: parts.theorems.NoiseSetting) -> dict[str, pd.DataFrame]:
    """All but the printed algorithms, if there are others. A dense ladder, the sharper test, replaces a plain one."""
    curves = study.by_learner(setting.ladder)
    curves = {name: points for name, points in curves.items() if name not in catalog.named("printed")} or curves
    density = {name: points.density.iloc[0] for name, points in curves.items()}
    least = max((density.get(name, 1) for name in catalog.named("variant", told_noise=False)), default=1)
    curves = {name: rows for name, rows in curves.items() if density[name] >= least or name not in catalog.BUILT_IN}
    # Of the controls, the one with the nearest wrong rate is the one that is hard to tell from the right one.
    controls = [name for name in curves if name in catalog.named("control")]
    nearest = min(controls, key=lambda name: study.slopes(curves[name], "global").slope.min(), default=None)
    curves = {name: rows for name, rows in curves.items() if name == nearest or name not in controls}
    sampled = [horizon for rows in curves.values() for horizon in rows.horizon[rows.engine.isin(parts.EXACT)]]
    near = {name: rows[rows.horizon <= REACH * max(sampled, default=0)] for name, rows in curves.items()}
    return {name: near[name] if len(near[name]) > 1 else rows for name, rows in curves.items()}


def _look(study: parts.Curves, setting: parts.theorems.NoiseSetting, name: str, points: pd.DataFrame) -> parts.Look:
    """The learners that the panel is about get their slope's interval too."""
    look, fits = study.look(points), study.slopes(points, "global")
    if name in catalog.named("variant", told_noise=True) and not setting.told_noise:
        look = look._replace(label="Told the noise")
    if fits.empty:
        return look
    fit = fits.iloc[0]
    if name in catalog.named("control"):
        return look.saying(f"\n(a control): slope {parts.signed(fit.slope)}")
    if name in catalog.named("variant", told_noise=setting.told_noise):
        return look.saying(f"\nslope {fit.slope:.3f} [{fit.low:.3f}, {fit.high:.3f}]")
    return look.saying(f": slope {parts.signed(fit.slope)}")


CARD = FigureCard(
    "1 Theorems",
    CURVES,
    has(*LADDERS),
    "Does regret grow at the rates that the paper proves? Regret on the worst of a ladder of instances, from an easy "
    "one down to that of the lower bound, is divided by the rate. So the right rate is a flat line, a worse one "
    "climbs, and the lower bound is a level. The shaded ground is under that bound, which with unknown noise binds "
    r"only learners that are not told the noise. Slopes are those of $\ln\mathrm{Reg}(T)$ against $\ln T$. Bands and "
    r"brackets are 95\% intervals. Each horizon is its own run. A control is a learner that is known to have a wrong "
    "rate. With their printed constants, Algorithms~1 and~2 reach these rates only at far longer horizons.",
    experiments=on(
        two_arm_ladder=["known-ladder", "known-control", "known-long"],
        k_profile_ladder=["unknown-dense", "told-dense", "told-far"],
    ),
)
