"""On the same instances, how much is knowing the noise worth?"""

from __future__ import annotations

from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from paidreg.figures import parts
from paidreg.figures.card import CURVES, Card, curves
from paidreg.learners.card import Role
from paidreg.learners.catalog import named
from paidreg.plan.plan import Plan
from paidreg.store.results import Results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


FAMILY = "k_profile_ladder"
TITLES: dict[Role, str] = {"variant": "Practical learners", "printed": "The algorithms as printed"}
# A panel's title -> its pairs: the learner that is told the noise, and one that is not.
PANELS = {
    title: list(product(named(role, told_noise=True), named(role, told_noise=False))) for role, title in TITLES.items()
}


def _applies(plan: Plan) -> bool:
    def horizons(learner: str) -> set[int]:
        return {T for one in curves(plan) if one.family == FAMILY and one.learner == learner for T in one.horizons}

    return any(horizons(told) & horizons(untold) for pairs in PANELS.values() for told, untold in pairs)


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    found = {title: [_ratio(study, *pair) for pair in pairs] for title, pairs in PANELS.items()}
    found = {title: [ratio for ratio in ratios if len(ratio)] for title, ratios in found.items()}
    found = {title: ratios for title, ratios in found.items() if ratios}
    figure, (axes,) = parts.new_figure(1, len(found), height=2.6)
    for axis, (title, ratios) in zip(axes, found.items(), strict=True):
        for ratio in ratios:
            study.plot(axis, ratio)
        # The guide is set under the lowest curve's end: only its slope means anything.
        last = min((ratio.iloc[-1] for ratio in ratios), key=lambda row: row.regret / row.horizon ** (1 / 6))
        span = np.array([min(ratio.horizon.min() for ratio in ratios), max(ratio.horizon.max() for ratio in ratios)])
        span[0] = max(span[0], span[1] / 1e10)
        guide = last.regret / 12 * (span / last.horizon) ** (1 / 6)
        parts.reference(axis, span, guide, r"growth as $T^{2/3}/\sqrt{T} = T^{1/6}$")
        parts.level(axis, 1, "no advantage", "-")
        told = study.looks[ratios[0].learner_below.iloc[0]].label
        parts.log_axes(axis, parts.HORIZON, f"regret / regret of {told.replace(', ', ',' + chr(10))}", title)
        parts.headroom(axis, 0.02, 0.04, including=1)
    return parts.finish(figure)


def _ratio(study: parts.Curves, told: str, untold: str) -> pd.DataFrame:
    """On the same rungs, and at each horizon by the most exact method that each learner has."""
    rows = study.worst[study.worst.family == FAMILY]
    rows = rows.sort_values("engine", key=lambda column: column.map(list(parts.METHODS).index), kind="stable")
    above, below = (rows[rows.learner == name].drop_duplicates(["horizon", "dense"]) for name in (untold, told))
    both = parts.ratio(above, below, on=["horizon", "dense"])
    if both.empty:
        both = parts.ratio(above, below).drop_duplicates("horizon")
    return both[both.dense == both.dense.max()].sort_values("horizon")


CARD = Card(
    "1 Theorems",
    CURVES,
    _applies,
    "On the same instances, how much is knowing the noise worth? Each line is the regret of a learner that is not "
    "told the noise over that of one that is, each on its worst instance of the ladder of dips. The theorems' rates "
    "differ by $T^{1/6}$. The ratio can grow faster: this ladder is not the hardest for a learner that is told the "
    "noise, and Algorithm~2 as printed stays linear long after Algorithm~1 has bent. A band joins the ends of the "
    r"two 95\% intervals, and a marker shows the rougher of the two methods.",
)
