"""What makes the paper's hard instances hard?"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from paidreg.figures import parts
from paidreg.figures.card import LADDERS, Card, has
from paidreg.problem.instance import Instance
from paidreg.problem.named import k_profile, two_arm
from paidreg.store.results import Results
from paidreg.support import palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SHADES = (palette.SKY, palette.BROWN, "0.1")
STYLES = ("-", "--", ":")


def draw(results: Results) -> Figure:
    figure, axes = parts.new_figure(2, 2, height=4.2, sharex="col")
    pair = {rf"$\epsilon = {epsilon:+}$": two_arm(epsilon) for epsilon in (-0.25, 0.25)}
    dips = {f"cell {cell} of {cells}": k_profile(cells, cell) for cells, cell in ((1, 1), (2, 2), (8, 1))}
    _column(axes[:, 0], pair, (0, 1), "two_arm: one noise, two feature variances")
    _column(axes[:, 1], dips, (0.45, 0.8), "k_profile: a dip hidden in one cell")
    return figure


def _column(axes: Sequence[Axes], instances: dict[str, Instance], span: tuple[float, float], title: str) -> None:
    payments = np.linspace(*span, 2241)
    for (label, instance), colour, linestyle in zip(instances.items(), SHADES, STYLES, strict=False):
        quote = instance.landscape.quote(payments)
        axes[0].plot(payments, quote.noise[:, 0, 0], color=colour, linestyle=linestyle, label=label)
        axes[1].plot(payments, instance.optimal_loss + quote.gap, color=colour, linestyle=linestyle)
        axes[1].plot(instance.optimal_payment, instance.optimal_loss, "*", color=colour, markersize=8)
    axes[1].plot([], [], "*", color=palette.REFERENCE, markersize=8, label="optimum")
    axes[0].set(title=title, ylabel="noise variance")
    axes[1].set(xlabel="payment $c$", ylabel="best loss at $c$")
    axes[0].legend(loc="upper right")
    axes[1].legend(loc="lower right")


CARD = Card(
    "1 Theorems",
    ("regret",),
    has("two_arm", "k_profile", *LADDERS),
    "What makes the paper's hard instances hard? Left: the best payment of two_arm flips with the sign of a small "
    "change in feature variance. Right: k_profile is flat but for a dip in one cell, which is seen only by paying "
    "there. The gaps are drawn large; in the lower bounds they shrink with the horizon.",
)
