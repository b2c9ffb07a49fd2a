"""Does regret grow at the rates that the paper proves?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, LADDERS, FigureCard, has, on
from paidreg.learners import catalog
from paidreg.store.results import Results
from paidreg.support.notation import as_bounds

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


REACH = 2.0**12  # how far approximate points may go beyond the sampled ones, which are to have the room


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    found = {setting: _chosen(study, setting) for setting in parts.theorems.SETTINGS}
    found = {setting: curves for setting, curves in found.items() if curves}
    proved = [setting for setting in parts.theorems.SETTINGS if parts.printed.bounded(study, setting) is not None]
    # With brackets the printed algorithms have panels of their own, and the others keep theirs for other learners.
    found = {
        setting: curves for setting, curves in found.items() if setting not in proved or setting.printed not in curves
    }
    figure, axes = parts.panels(len(proved) + len(found), height=2.7 - 0.2 * bool(proved))
    for axis, setting in zip(axes, proved, strict=False):
        _printed(axis, study, setting)
    for axis, (setting, curves) in zip(axes[len(proved) :], found.items(), strict=True):
        for name, points in curves.items():
            study.plot(axis, points, setting.rate, _look(study, setting, name, points))
        title = "other learners" if setting in proved else f"rate ${setting.power}$"
        parts.theorems.divided_axes(axis, setting, f"{setting.title}: {title}", below=0.06)
        parts.headroom(axis, above=0.1)
    return parts.finish(figure)


def _printed(axis: Axes, study: parts.Curves, setting: parts.theorems.NoiseSetting) -> None:
    points = parts.printed.bounded(study, setting)
    assert points is not None
    look = study.look(points)
    for fit in study.slopes(points, "global").nlargest(1, "last_horizon").itertuples():
        first = parts.at_horizon(fit.first_horizon).replace("T = ", "")
        look = look.saying(f", from {first} rounds on:\nslope {as_bounds(fit.low, fit.high, places=3)}")
    parts.printed.with_runs(axis, study, setting, look)
    parts.theorems.upper_bound(axis, setting, points, setting.rate)
    parts.theorems.divided_axes(axis, setting, f"{setting.title}, as printed: rate ${setting.power}$", below=0.1)
    parts.headroom(axis, above=0.08)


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
    "one down to that of the lower bound, is divided by the rate. So the right rate is a flat line, and a worse one "
    "climbs. The shaded ground is under the lower bound, which with unknown noise binds only learners that are not "
    "told the noise. Each printed algorithm is a band between two proved bounds on its expected regret, which soon "
    "all but meet; dots are exact runs. It is linear at first, and then runs parallel to the explicit bound of its "
    "theorem, which is dotted where no policy could lose as much. The other learners reach the same rates far "
    r"sooner. They are simulated, with 95\% intervals as bands and in square brackets. A control is known to have a "
    r"wrong rate. Slopes are those of $\ln\mathrm{Reg}(T)$ against $\ln T$, and each horizon is its own run.",
    experiments=on(
        two_arm_ladder=["known-ladder", "known-control", "known-long"],
        k_profile_ladder=[
            "unknown-ladder",
            "unknown-long",
            "unknown-forecast",
            "unknown-dense",
            "told-dense",
            "told-far",
        ],
    ),
)
