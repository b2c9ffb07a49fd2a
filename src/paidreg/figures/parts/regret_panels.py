"""The layout of the two figures that show regret on the instances of a lower bound."""

import pandas as pd
from matplotlib.figure import Figure

from paidreg.figures.parts import axes, style, theorems
from paidreg.figures.parts.curves import Curves


def draw(study: Curves, setting: theorems.NoiseSetting, height: float) -> tuple[Figure, pd.DataFrame]:
    """Plain regret on the left, and regret over the rate on the right. Also the points at which the floor applies."""
    curves = study.by_learner(setting.hard)
    figure, ((left, right),) = style.new_figure(1, 2, height=height)
    for points in curves.values():
        study.plot(left, points, look=study.look(points, slope=True))
        study.plot(right, points, setting.rate)
    bounded = pd.concat(curves.values()).dropna(subset="floor")
    theorems.lower_bound(left, setting, bounded)
    if setting.printed in curves:
        theorems.upper_bound(left, setting, curves[setting.printed])
    axes.log_axes(left, axes.HORIZON, f"${axes.REGRET}$", "Regret, with fitted slopes")
    axes.headroom(left, 0.03, 0.05)
    theorems.divided_axes(right, setting, "Divided by the rate", floor=not bounded.empty)
    return figure, bounded
