"""What does it cost to learn a payment for each feature?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, FigureCard, has, has_dimensions, on
from paidreg.store.results import Results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


SIGNS, DIPS = "per_feature_signs", "per_feature_dips"


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    sweeps, curves = parts.sweeps(study.worst, SIGNS), list(study.by_learner(DIPS).values())
    figure, (axes,) = parts.new_figure(1, bool(sweeps) + bool(curves), height=2.7)
    if sweeps:
        _against_dimension(axes[0], study, sweeps, results.table("dimension_slopes"))
    if curves:
        _against_horizon(axes[-1], study, curves)
    return parts.finish(figure)


def _against_dimension(axis: Axes, study: parts.Curves, sweeps: list[pd.DataFrame], fits: pd.DataFrame) -> None:
    for points in sweeps:
        mean, low, high = (points[column] / points.horizon**0.5 for column in ("regret", "low", "high"))
        look = study.look(points).saying(f": {parts.exponent(fits, points, 'regret')}")
        parts.band(axis, points.dimension, mean, low, high, points.engine, look)
    first = sweeps[0]
    start, growth = (first.regret / first.horizon**0.5).iloc[0], first.dimension / first.dimension.iloc[0]
    for power, label in ((0, "no growth"), (1, "$d$")):
        parts.reference(axis, first.dimension, start * growth**power, label)
    title = f"A sign for each feature, {parts.at_horizon(first.horizon.iloc[0])}"
    parts.log_axes(axis, "dimension $d$", rf"${parts.REGRET} / \sqrt{{T}}$", title)
    parts.dimension_axis(axis, [dim for points in sweeps for dim in points.dimension])
    parts.headroom(axis, 0.08, 0.02)


def _against_horizon(axis: Axes, study: parts.Curves, curves: list[pd.DataFrame]) -> None:
    for points in curves:
        study.plot(axis, points, 2 / 3, study.look(points, slope=True))
    first = curves[0]
    dim, horizons = first.dimension.iloc[0], first.horizon
    if dim > 1:
        growth = (horizons / horizons.iloc[0]) ** ((dim + 1) / (dim + 2) - 2 / 3)
        start = (first.regret / horizons ** (2 / 3)).iloc[0]
        parts.reference(axis, horizons, start * growth, f"$T^{{{dim + 1}/{dim + 2}}}$")
    parts.log_axes(axis, parts.HORIZON, f"${parts.REGRET} / T^{{2/3}}$", f"A dip for each feature, $d = {dim}$")
    parts.headroom(axis, 0.12, 0.02)


CARD = FigureCard(
    "4 Open questions",
    (*CURVES, "dimension_slopes"),
    lambda agenda: has_dimensions(agenda, SIGNS) or has(DIPS)(agenda),
    "What does it cost to learn a payment for each feature? Where each feature's sign says whether it is worth "
    "buying, regret is shown against the number of features. Where each feature hides its own dip, it is divided by "
    "$T^{2/3}$, so a flat line has that rate; the dotted line there has the rate of treating a whole vector of "
    "payments as one arm. The zooming grid must give all features one payment. Each point is the worst instance of a "
    r"ladder, numbers are fitted powers, and bands are 95\% intervals. No theorem backs these rates.",
    experiments=on(per_feature_signs=["per-feature-told"], per_feature_dips=["per-feature-untold"]),
)
