"""Is regret logarithmic when the noise is smooth?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.analysis.growth import fit_growth
from paidreg.figures import parts
from paidreg.figures.card import CURVES, FigureCard, has, on
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


CURVED = {"averaging": ("one instance", "-"), "smooth_curved_ladder": ("worst of a ladder", (0, (4, 1, 1, 1)))}


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    flat = study.by_learner("smooth_flat")
    engines = {engine for points in flat.values() for engine in points.engine}
    curved = [
        (family, points)
        for family in CURVED
        for name, points in study.by_learner(family, engines).items()
        if name in flat
    ]
    figure, (axes,) = parts.new_figure(1, 1 + bool(curved), height=2.4)
    for family, points in curved:
        name, dashes = CURVED[family]
        look = study.look(points)._replace(dashes=dashes)
        fits = fit_growth(list(points.horizon), points.regret.to_numpy())
        name = f"{look.label}, {name}" if len(flat) > 1 else name
        study.plot(axes[0], points, look=look._replace(label=rf"{name}: $b = {fits.per_log:.2f}$"))
    if curved:
        parts.log_axes(
            axes[0], parts.HORIZON, f"${parts.REGRET}$", r"Curved loss: $a + b\,\ln T$ is a straight line", log_y=False
        )
        parts.headroom(axes[0], including=0)
    for points in flat.values():
        look = study.look(points, slope=True)
        study.plot(axes[-1], points, 1 / 2, look._replace(label=": slope ".join(look.label.rsplit(": ", 1))))
    parts.log_axes(
        axes[-1], parts.HORIZON, parts.theorems.KNOWN.divided, r"Flat loss: $\sqrt{T}$ is a level line", log_y=False
    )
    parts.headroom(axes[-1], including=0)
    return parts.finish(figure)


CARD = FigureCard(
    "4 Open questions",
    CURVES,
    has("smooth_flat"),
    "Is regret logarithmic when the noise is smooth, as the paper conjectures? That depends on the loss. The noise "
    r"$1/(1 + 8c)$ leaves it curved at its optimum: shown are one instance, and the worst feature variance $1 \pm "
    r"\epsilon$ of a ladder down to $\epsilon = 1/(2\sqrt{T})$. The noise $(1 - c)/(1 + c)$ is as smooth but leaves "
    r"it flat: shown is the worse sign of that last $\epsilon$, with the fitted slope of $\ln\mathrm{Reg}(T)$. Bands "
    r"are 95\% intervals.",
    experiments=on(averaging=["smooth-curved"], smooth_curved_ladder=[], smooth_flat=[]),
)
