"""How far is the loss estimator's error below the width that the paper states for it?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import FigureCard, audited
from paidreg.store.results import Results
from paidreg.support import palette

if TYPE_CHECKING:
    from matplotlib.figure import Figure


ESTIMATORS = {
    "corrected": ("observed error", palette.INDIGO),
    "uncorrected": ("without the correction", palette.BROWN),
}


def draw(results: Results) -> Figure:
    table = results.table("concentration").astype({"t": float})
    rows = dict(list(table[table.instance == "two_arm"].groupby("quantity")))
    figure, ((axis,),) = parts.new_figure(height=2.7)
    for quantity, (label, colour) in ESTIMATORS.items():
        errors = rows[quantity]
        parts.band(
            axis, errors.t, errors.observed, errors.low, errors.high, ["exact"] * len(errors), parts.Look(label, colour)
        )
    parts.reference(axis, rows["corrected"].t, rows["corrected"].stated, "stated width", "-")
    parts.reference(axis, rows["curvature"].t, rows["curvature"].stated, r"regulariser $\gamma_t/t$", "-.")
    parts.level(axis, rows["corrected"].zero_loss.iloc[0], r"loss of $\nu = 0$")
    parts.log_axes(axis, "round $t$", r"largest error of $\hat{L}^{kc}_t(c,\nu)\,/\,t$")
    return parts.finish(figure)


CARD = FigureCard(
    "3 Audit",
    ("concentration",),
    audited("concentration"),
    "How far is the loss estimator's error below the width that Proposition~2 states for it? The error is the "
    "largest over all payments and all predictors in the ball, on an instance of Theorem~2, under a policy that "
    r"adapts its payments four times a decade to make it large. Lines are medians, bands hold 95\% of runs, and "
    r"$\delta = 0.01$. Error and width fall at nearly the same rate, orders of magnitude apart. Until the width and "
    "the regulariser drop below the loss of predicting 0 they outweigh the data, which is why the printed algorithms "
    "start so slowly. Without the covariance correction the error does not fall.",
)
