"""Is regret logarithmic when the noise is smooth?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.analysis.growth import fit_growth
from paidreg.figures import parts
from paidreg.figures.card import CURVES, Card, has
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PANELS = {
    "averaging": "Curved: one instance",
    "smooth_curved_ladder": "Curved: worst of a ladder",
    "smooth_flat": "Flat: worse of a pair",
}


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    flat = study.by_learner("smooth_flat")
    figure, (axes,) = parts.new_figure(1, len(PANELS), height=2.8)
    handles, engines = [], []
    for axis, (family, title) in zip(axes, PANELS.items(), strict=True):
        for learner, points in study.by_learner(family, {e for rows in flat.values() for e in rows.engine}).items():
            if learner not in flat:
                continue
            study.plot(axis, points)
            engines += list(points.engine)
            fits = fit_growth(list(points.horizon), points.regret.to_numpy())
            handles.append(parts.reference(axis, points.horizon, fits.log_curve, r"best fit $a + b \ln T$", "--"))
            handles.append(parts.reference(axis, points.horizon, fits.power_curve, "best fit $a T^p$", ":"))
            axis.text(
                0.04, 0.95, f"b = {fits.per_log:.3g}\np = {fits.exponent:.3f}", transform=axis.transAxes, va="top"
            )
        axis.set_visible(axis.has_data())
        if axis.has_data():
            parts.log_axes(axis, parts.HORIZON, "regret", title, log_y=family == "smooth_flat")
    parts.legend(figure, flat, study.colours, engines, handles)
    return figure


CARD = Card(
    "4 Open questions",
    CURVES,
    has("smooth_flat"),
    "Is regret logarithmic when the noise is smooth? Left: averaging, whose loss is curved at its optimum. Middle: "
    "the same noise, on the worst feature variance 1 +- epsilon of a ladder down to epsilon = 1/(2 sqrt T). Right: "
    "smooth noise with a flat loss, on the worse sign of that last epsilon. Each is fitted with a logarithm and "
    "with a power law. Bands are 95% intervals.",
)
