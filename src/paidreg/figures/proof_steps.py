"""Which steps of the two lower-bound proofs give away the constant?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import Card, audited
from paidreg.store.results import Results
from paidreg.support import palette

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PANELS = {
    "known": ("Theorem 2: known noise", r"bound on regret / $\sqrt{T}$", (240, 120, 60, 30, 15)),
    "unknown": ("Theorem 4: unknown noise", "bound on regret / $T^{2/3}$", (256, 128, 64, 32)),
}
# Markers shrink so that horizons with the same constant all stay visible.
HORIZONS = {
    1: ("$T = 1$", palette.BROWN, "s", 5.5),
    10**3: ("$T = 10^3$", palette.SKY, "o", 4.5),
    10**12: ("$T = 10^{12}$", "black", "D", 2.0),
}


def draw(results: Results) -> Figure:
    table = results.table("proof_steps")
    heights = table.groupby("proof").step.nunique()[list(PANELS)]
    figure, column = parts.new_figure(len(PANELS), height=4.6, height_ratios=heights)
    figure.set_figwidth(parts.PAGE)
    axes = column[:, 0]
    for axis, (proof, (title, label, denominators)) in zip(axes, PANELS.items(), strict=True):
        _panel(axis, table[table.proof == proof])
        axis.set(title=title, xlabel=label, xscale="log")
        axis.set_xticks([1 / number for number in denominators], [f"1/{number}" for number in denominators])
        axis.set_xticks([], minor=True)
    axes[0].legend(loc="lower right")
    return figure


def _panel(axis: Axes, table: pd.DataFrame) -> None:
    for horizon, (label, colour, marker, size) in HORIZONS.items():
        steps = table[table.horizon == horizon]
        axis.plot(steps.constant, steps.description, color=colour, marker=marker, markersize=size, lw=0.9, label=label)
    axis.axvline(table.constant.iloc[-1], color=palette.REFERENCE, linestyle=":", label="the theorem's constant")
    axis.grid(axis="y", color="0.92")
    axis.invert_yaxis()


CARD = Card(
    "3 Audit",
    ("proof_steps",),
    audited("proof_steps"),
    "Which steps of the two lower-bound proofs give away the constant? Each point is the bound that remains after a "
    "step, divided by the theorem's power of T, so a move to the left is what that step costs. The known-noise "
    "chain starts from the exact least regret on the paper's pair. No such value is known for unknown noise, so "
    "that chain starts from the payment regret of never entering the dip, which no policy exceeds. Every value is "
    "computed, not sampled.",
)
