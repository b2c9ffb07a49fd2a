"""On the paper's hard pair, does regret lie between sqrt(T)/240 and the upper bound?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg import theory
from paidreg.figures import parts
from paidreg.figures.card import CURVES, Card, has
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    figure, right, handles = parts.between.draw_between(
        study, "two_arm", True, "Known noise: the worse sign of two_arm"
    )
    horizons = sorted({int(T) for points in study.by_learner("two_arm").values() for T in points.horizon})
    least = [theory.bayes_floor(T) for T in horizons]
    x = list(map(float, horizons))
    handles.append(parts.reference(figure.axes[0], x, least, "true floor (ours, exact)", "-."))
    parts.reference(
        right, x, [value / theory.known_floor(T) for T, value in zip(horizons, least, strict=True)], "", "-."
    )
    return parts.between.finish(figure, study, "two_arm", handles)


CARD = Card(
    "1 Theorems",
    CURVES,
    has("two_arm"),
    "On the paper's hard pair, does regret lie between sqrt(T)/240 and the upper bound? Each point is the worse "
    "sign at epsilon = 1/(2 sqrt T), with its 95% interval. The true floor is the exact least regret averaged over "
    "the two signs. The gap shrinks with T, so even a fixed payment has a slope near 1/2 here: the ladder is the "
    "test of the rate.",
)
