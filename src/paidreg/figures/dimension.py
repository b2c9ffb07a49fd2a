"""How does regret grow with the number of features?"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paidreg.figures import parts
from paidreg.figures.card import CURVES, Card, has_dimensions, on
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


ALLOWED = {True: (1, "d"), False: (2 / 3, "d^{2/3}")}  # by whether the noise is known


def draw(results: Results) -> Figure:
    study, fits = parts.Curves(results), results.table("dimension_slopes")
    sweeps = parts.sweeps(study.worst, "averaging")
    found = {
        one: [rows for rows in sweeps if rows.told_noise.iloc[0] == one.told_noise] for one in parts.theorems.SETTINGS
    }
    found = {setting: curves for setting, curves in found.items() if curves}
    figure, (axes,) = parts.new_figure(1, len(found), height=2.9)
    for axis, (setting, curves) in zip(axes, found.items(), strict=True):
        usual = min(points.horizon.iloc[0] for points in curves)
        for points in curves:
            look, horizon = study.look(points), points.horizon.iloc[0]
            look = look if horizon == usual else look.saying(f", {parts.at_horizon(horizon)}")
            mean, low, high = (points[column] / points.regret.iloc[0] for column in ("regret", "low", "high"))
            look = look.saying(f": {parts.exponent(fits, points, 'regret')}")
            parts.band(axis, points.dimension, mean, low, high, points.engine, look)
        dimensions = np.unique(np.concatenate([points.dimension for points in curves]))
        power, label = ALLOWED[setting.told_noise]
        parts.reference(axis, dimensions, (dimensions / dimensions[0]) ** power, f"Theorem {setting.upper}: ${label}$")
        title = f"{setting.title}, {parts.at_horizon(usual)}"
        parts.log_axes(axis, "dimension $d$", f"regret / regret at $d = {dimensions[0]}$", title)
        parts.dimension_axis(axis, dimensions)
        parts.headroom(axis, 0.08, 0.02)
    return parts.finish(figure)


CARD = Card(
    "1 Theorems",
    (*CURVES, "dimension_slopes"),
    lambda plan: has_dimensions(plan, "averaging"),
    "How does regret grow with the number of features? A payment $c$ buys the mean of $1 + 8c$ measurements, and the "
    "best payment is the same in every dimension. Numbers are fitted powers of $d$; the theorems allow 1 and 2/3, up "
    "to logarithms. For the printed algorithms this is a weak test: at short horizons they are still linear in $T$, "
    r"and at long ones the logarithms in their widths outweigh $d$. Bands are the 95\% intervals of the numerator.",
    experiments=on(averaging=["dimension", "dimension-long", "dimension-forecast"]),
)
