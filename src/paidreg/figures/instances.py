"""What makes the instances of the lower bounds hard?"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paidreg.figures import parts
from paidreg.figures.card import LADDERS, FigureCard, has
from paidreg.problem.instance import Instance
from paidreg.problem.named import k_profile, smooth_flat, two_arm
from paidreg.store.results import Results
from paidreg.support import palette
from paidreg.support.checks import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


COLOURS = (palette.INDIGO, palette.BROWN)
DASHES = ("-", (0, (4, 1.5)))
EPSILON, CELLS, DIPS = 0.25, 4, (1, 3)


def draw(results: Results) -> Figure:
    figure, (noises, losses) = parts.new_figure(2, 2, height=3.2, sharex="col", height_ratios=(2, 3))
    payments = np.r_[np.linspace(0, 0.5 - 1e-9, 50), np.nan, np.linspace(0.5, 1, 50)]  # the gap is the jump
    for sign, colour, dashes in zip("-+", COLOURS, DASHES, strict=True):
        instance = two_arm(float(f"{sign}{EPSILON}"))
        _loss(losses[0], instance, payments, parts.Look(rf"$\sigma_x^2 = 1 {sign} \epsilon$", colour, dashes))
    _noise(noises[0], instance, payments, parts.Look("both instances", palette.REFERENCE))

    payments = np.linspace(0.45, 0.8, 561)
    for cell, colour, dashes in zip(DIPS, COLOURS, DASHES, strict=True):
        look = parts.Look(f"$k = {cell}$", colour, dashes)
        _noise(noises[1], k_profile(CELLS, cell), payments, look._replace(label=""))
        _loss(losses[1], k_profile(CELLS, cell), payments, look)
    nominal = smooth_flat(0).landscape.quote(payments).noise[:, 0, 0]
    parts.reference(noises[1], payments, nominal, "$f(c) = (1 - c)/(1 + c)$")
    for edge in 1 / 2 + np.arange(CELLS + 1) / (4 * CELLS):
        losses[1].axvline(edge, color="0.88", linewidth=0.6, zorder=0)

    noises[0].set_title(rf"Theorem 2: two feature variances, $\epsilon = {EPSILON}$")
    noises[1].set_title(f"Theorem 4: a dip in interval $k$ of $K = {CELLS}$")
    for noise, loss in zip(noises, losses, strict=True):
        noise.set_ylabel(r"noise $\sigma_n^2(c)$")
        loss.set(xlabel="payment $c$", ylabel=r"best loss $\ell^{\!*\!}(c)$")
        loss.margins(y=0.1)
    noises[0].margins(y=0.1)
    figure.align_ylabels()
    return parts.finish(figure)


def _noise(axis: Axes, instance: Instance, payments: Array, look: parts.Look) -> None:
    noise = instance.landscape.quote(np.nan_to_num(payments)).noise[:, 0, 0]
    axis.plot(payments, noise, label=look.label, **look.line)


def _loss(axis: Axes, instance: Instance, payments: Array, look: parts.Look) -> None:
    gap = instance.landscape.quote(np.nan_to_num(payments)).gap
    axis.plot(payments, instance.optimal_loss + gap, label=look.label, **look.line)
    axis.plot(instance.optimal_payment, instance.optimal_loss, "*", color=look.colour, markersize=8)


CARD = FigureCard(
    "1 Theorems",
    (),
    has("two_arm", "k_profile", *LADDERS),
    "What makes the instances of the lower bounds hard? Stars mark the best payments. (a)~The noise is known, but "
    "the best payment jumps from 0 to 1/2 with the sign of a small change in the features' variance. (b)~Under the "
    "noise $f(c)$ every payment is equally good. Each instance departs from it in one of $K$ intervals, and its dip "
    "is seen only by paying there. The gaps are drawn large; in the proofs they shrink with the horizon.",
)
