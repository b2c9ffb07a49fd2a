"""Which steps of the two lower-bound proofs give away the constant?"""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from paidreg.analysis.results import Results
from paidreg.figures import style

PANELS = {
    "known": ("Theorem 2: known noise", r"bound on regret / $\sqrt{T}$", (240, 120, 60, 30, 15)),
    "unknown": ("Theorem 4: unknown noise", "bound on regret / $T^{2/3}$", (256, 128, 64, 32)),
}
# Markers shrink so that horizons with the same constant all stay visible.
HORIZONS = {
    1: ("$T = 1$", style.PALETTE[5], "s", 5.5),
    10**3: ("$T = 10^3$", style.PALETTE[9], "o", 4.5),
    10**12: ("$T = 10^{12}$", "black", "D", 2.0),
}


def draw(results: Results) -> Figure:
    table = results.table("proof_steps")
    figure = Figure(figsize=(style.PAGE, 4.6), layout="constrained")
    axes = figure.subplots(len(PANELS), height_ratios=table.groupby("proof").step.nunique()[list(PANELS)])
    for axis, (proof, (title, label, denominators)) in zip(axes, PANELS.items(), strict=True):
        _panel(axis, table[table.proof == proof])
        axis.set(title=title, xlabel=label, xscale="log")
        axis.set_xticks([1 / number for number in denominators], [f"1/{number}" for number in denominators])
        axis.xaxis.set_minor_locator(NullLocator())
    axes[0].legend(loc="lower right")
    return figure


def _panel(axis: Axes, table: pd.DataFrame) -> None:
    for horizon, (label, colour, marker, size) in HORIZONS.items():
        steps = table[table.horizon == horizon]
        axis.plot(steps.constant, steps.description, color=colour, marker=marker, markersize=size, lw=0.9, label=label)
    axis.axvline(table.constant.iloc[-1], color=style.REFERENCE, linestyle=":", label="the theorem's constant")
    axis.grid(axis="y", color="0.92")
    axis.invert_yaxis()
