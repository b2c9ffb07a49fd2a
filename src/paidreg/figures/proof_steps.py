"""Which steps of the two lower-bound proofs give away the constant?"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import FigureCard, audited
from paidreg.store.results import Results
from paidreg.support import palette

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


# The steps are described in plain text. These are its words for the paper's symbols.
SYMBOLS = {"eps/5": r"$\epsilon/5$", "1/K squared": "$1/K^2$", "4 times the cube root of T": "$4T^{1/3}$"}


def draw(results: Results) -> Figure:
    table = results.table("proof_steps")
    table = table[table.horizon == table.horizon.max()]
    proofs = dict(zip(("known", "unknown"), parts.theorems.SETTINGS, strict=True))
    heights = [(table.proof == proof).sum() for proof in proofs]
    figure, axes = parts.new_figure(len(proofs), height=4.1, height_ratios=heights)
    figure.set_figwidth(parts.PAGE)
    for axis, (proof, setting) in zip(axes[:, 0], proofs.items(), strict=True):
        steps = table[table.proof == proof]
        _panel(axis, steps)
        title = f"Theorem {setting.lower} gives away a factor of {steps.factor.prod():.1f}"
        axis.set(title=title, xlabel=rf"lower bound on {setting.divided}")
    return parts.finish(figure)


def _panel(axis: Axes, steps: pd.DataFrame) -> None:
    places, after = range(len(steps)), steps.constant.to_numpy()
    axis.barh(places, after * (steps.factor - 1), 0.62, after, color=palette.INDIGO)
    axis.vlines(after[:-1], places[:-1], places[1:], color=palette.INDIGO, linewidth=0.6)
    axis.plot(after[[0, -1]], [0, places[-1]], "o", color=palette.INDIGO)
    for place, step in enumerate(steps.itertuples()):
        if step.factor >= 1.005:
            at = (step.constant * step.factor, place)
            axis.annotate(rf"$\div\,{step.factor:.2f}$", at, (3, 0), textcoords="offset points", va="center")
    axis.set(xscale="log", xlim=(after[-1] / 1.04, after[0] * 1.3), ylim=(len(steps) - 0.4, -0.6))
    ticks = [after[-1] * 2**doubling for doubling in range(8) if after[-1] * 2**doubling < after[0] / 1.2] + [after[0]]
    axis.set_xticks(ticks, [f"1/{1 / tick:.3g}" for tick in ticks])
    axis.set_xticks([], minor=True)
    axis.set_yticks(places, [_with_symbols(text) for text in steps.description])
    axis.tick_params(axis="y", length=0)
    axis.grid(axis="y", color="0.92", linewidth=0.6)
    axis.set_axisbelow(True)


def _with_symbols(text: str) -> str:
    pattern = "|".join(SYMBOLS) + r"|\b[\d/(]*[KT]\b[\d/K)]*|1/\(4e\)"
    return re.sub(pattern, lambda found: SYMBOLS.get(found[0], f"${found[0]}$"), text)


CARD = FigureCard(
    "3 Audit",
    ("proof_steps",),
    audited("proof_steps"),
    "Which steps of the two lower-bound proofs give away the constant? Read from the top: each bar runs leftward "
    "from the bound before a step to the bound after it, at $T = 10^{12}$. The proof of Theorem~2 starts from the "
    "exact least regret on its two instances. No such value is known for Theorem~4, so that chain starts from the "
    "payment regret of never entering the dip, which no policy exceeds. Every value is computed, not sampled.",
)
