"""How far is the loss estimator's error below the width that the paper states for it?"""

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

PANELS = {"two_arm": "two_arm, d = 1", "correlated": "correlated, d = 3", "averaging": "averaging, d = 4"}
ESTIMATORS = {
    "corrected": ("observed error", palette.SKY, "o"),
    "uncorrected": ("without the covariance correction", palette.BROWN, "s"),
}


def draw(results: Results) -> Figure:
    table = results.table("concentration").astype({"t": float})
    figure, axes = parts.new_figure(1, len(PANELS), height=2.8, sharey=True)
    for axis, (instance, title) in zip(axes[0], PANELS.items(), strict=True):
        _panel(axis, table[table.instance == instance])
        axis.set(title=title, xscale="log", yscale="log", xlabel="rounds $t$")
        axis.locator_params(axis="x", numticks=5)
    axes[0, 0].set_ylabel("largest error of the estimated loss")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _panel(axis: Axes, table: pd.DataFrame) -> None:
    rows = dict(list(table.groupby("quantity")))
    for quantity, (label, colour, marker) in ESTIMATORS.items():
        errors = rows[quantity]
        axis.plot(errors.t, errors.observed, color=colour, marker=marker, label=label)
        axis.fill_between(errors.t, errors.low, errors.high, color=colour, alpha=0.3, linewidth=0)
    axis.plot(rows["corrected"].t, rows["corrected"].stated, color=palette.REFERENCE, label="stated width")
    gamma = rows["curvature"]
    axis.plot(gamma.t, gamma.stated, color=palette.REFERENCE, linestyle="--", label=r"regulariser $\gamma_t / t$")
    axis.axhline(table.zero_loss.iloc[0], color=palette.REFERENCE, linestyle=":", label="loss of always predicting 0")


CARD = Card(
    "3 Audit",
    ("concentration",),
    audited("concentration"),
    "How far is the loss estimator's error below the width that Proposition 2 states for it? The error, for one "
    "round, is the largest over all payments and all predictors in the ball, solved exactly, under a policy that "
    "adapts its payments to make it large. Lines are medians over runs, bands hold 95% of runs, and the widths use "
    "delta = 0.01. The policy decides, and the error is taken, four times a decade. The correlated instance is "
    "shown without its output noise, as the proposition assumes. Error and width fall at nearly the same rate, but "
    "orders of magnitude apart. Until the width and the regulariser drop below the loss of always predicting 0, "
    "they outweigh the data, which is why the printed algorithms start so slowly. Without the covariance correction "
    "the error does not fall, and in the end it leaves the width.",
)
