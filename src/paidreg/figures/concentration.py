"""How far is the loss estimator's error below the width that the paper states for it?"""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from paidreg.analysis.results import Results
from paidreg.figures import style

PANELS = {"two_arm": "two_arm, d = 1", "correlated": "correlated, d = 3", "averaging": "averaging, d = 4"}
ESTIMATORS = {
    "corrected": ("observed error", style.PALETTE[9], "o"),
    "uncorrected": ("without the covariance correction", style.PALETTE[5], "s"),
}


def draw(results: Results) -> Figure:
    table = results.table("concentration").astype({"t": float})
    figure, axes = style.new_figure(1, len(PANELS), height=2.8, sharey=True)
    for axis, (instance, title) in zip(axes[0], PANELS.items(), strict=True):
        _panel(axis, table[table.instance == instance])
        axis.set(title=title, xscale="log", yscale="log", xlabel="rounds $t$")
        axis.xaxis.set_major_locator(LogLocator(numticks=5))
    axes[0, 0].set_ylabel("largest error of the estimated loss")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _panel(axis: Axes, table: pd.DataFrame) -> None:
    rows = dict(list(table.groupby("quantity")))
    for quantity, (label, colour, marker) in ESTIMATORS.items():
        errors = rows[quantity]
        axis.plot(errors.t, errors.observed, color=colour, marker=marker, label=label)
        axis.fill_between(errors.t, errors.low, errors.high, color=colour, alpha=0.3, linewidth=0)
    axis.plot(rows["corrected"].t, rows["corrected"].stated, color=style.REFERENCE, label="stated width")
    gamma = rows["curvature"]
    axis.plot(gamma.t, gamma.stated, color=style.REFERENCE, linestyle="--", label=r"regulariser $\gamma_t / t$")
    axis.axhline(table.zero_loss.iloc[0], color=style.REFERENCE, linestyle=":", label="loss of always predicting 0")
