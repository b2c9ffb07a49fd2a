"""Why does one learner have three rates?"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from paidreg.agenda.agenda import Agenda
from paidreg.figures import parts
from paidreg.figures.card import CURVES, FigureCard, curves, on
from paidreg.learners.adaptive import AdaptiveGrid, ZoomingGrid
from paidreg.learners.catalog import built_by
from paidreg.store.results import Results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

LEARNER, CONTROL = built_by(ZoomingGrid).name, built_by(AdaptiveGrid).name
POWERS = {1 / 2: r"\sqrt{T}", 3 / 5: "T^{3/5}", 2 / 3: "T^{2/3}", 3 / 4: "T^{3/4}"}


class Shape(NamedTuple):
    title: str
    family: str  # as the tables name it
    example: tuple[str, dict[str, float]]  # the named instance whose loss is drawn
    rate: float
    rivals: tuple[float, float]


SHAPES = (
    Shape("A corner", "averaging(price=10)", ("averaging", {"dim": 1, "price": 10}), 1 / 2, (3 / 5, 2 / 3)),
    Shape("A curve", "averaging", ("averaging", {"dim": 1}), 3 / 5, (1 / 2, 2 / 3)),
    Shape("Flat, with a dip", "k_profile_ladder", ("k_profile", {"cells": 3, "cell": 2}), 2 / 3, (3 / 5, 3 / 4)),
)


def _applies(agenda: Agenda) -> bool:
    return {shape.family for shape in SHAPES} <= {one.family for one in curves(agenda) if one.learner == LEARNER}


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    figure, (losses, regrets) = parts.new_figure(2, 3, height=3.9, height_ratios=(1, 2.4))
    for shape, loss, regret in zip(SHAPES, losses, regrets, strict=True):
        _loss(loss, shape)
        _regret(regret, shape, study)
    figure.align_ylabels()
    return parts.finish(figure)


def _loss(axis: Axes, shape: Shape) -> None:
    from paidreg.problem import named

    payments, (name, parameters) = np.linspace(0, 1, 481), shape.example
    axis.plot(payments, getattr(named, name)(**parameters).landscape.quote(payments).gap, color="0.25")
    axis.set(title=shape.title, xlabel="payment $c$", ylabel="excess loss")


def _regret(axis: Axes, shape: Shape, study: parts.Curves) -> None:
    learners = study.by_learner(shape.family)
    points = learners[LEARNER]
    fit = study.slopes(points, "global").iloc[0]
    look = study.look(points).saying(f":\n{fit.slope:.3f} [{fit.low:.3f}, {fit.high:.3f}]")
    study.plot(axis, points, shape.rate, look)
    _rivals(axis, shape, points[points.horizon.between(fit.first_horizon, fit.last_horizon)])
    if CONTROL in learners and shape is SHAPES[0]:
        control = study.look(learners[CONTROL], slope=True)
        study.plot(axis, learners[CONTROL], shape.rate, control._replace(label=control.label.replace(": ", ":\n")))
    parts.log_axes(axis, parts.HORIZON, rf"${parts.REGRET}\,/\,{POWERS[shape.rate]}$")
    parts.headroom(axis, 0.2, 0.15)


def _rivals(axis: Axes, shape: Shape, fitted: pd.DataFrame) -> None:
    """Where the curve would go from the start of its fit, if it had a neighbouring rate."""
    span, start = fitted.horizon.to_numpy()[[0, -1]], fitted.iloc[0]
    for rival in shape.rivals:
        heights = start.regret * (span / start.horizon) ** rival / span**shape.rate
        parts.reference(axis, span, heights, f"${POWERS[rival]}$")


CARD = FigureCard(
    "2 Learners",
    CURVES,
    _applies,
    "Why does one learner have three rates? The top row shows how much more each payment loses than the best one. "
    "The more payments come close to the best, the more of them a learner must try. The bottom row shows the regret "
    "of our zooming grid, which is not told the noise, divided by the rate that each shape should give. So the right "
    "rate is a flat line, and dotted lines show the neighbouring rates over the horizons of the fit. In (c) the "
    "regret is that on the worst of a ladder of ever narrower dips. Our adaptive grid in (a) is a control: it has the "
    r"rate 2/3 even there. Every point is sampled exactly. Numbers are fitted slopes, with 95\% intervals.",
    experiments=on(averaging=["corner", "curved"], k_profile_ladder=["unknown-dense"]),
)
