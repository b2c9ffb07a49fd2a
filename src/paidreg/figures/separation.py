"""On the same instances, how much is knowing the noise worth?"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paidreg.agenda.agenda import Agenda
from paidreg.figures import parts
from paidreg.figures.card import CURVES, FAR, FigureCard, on, split_density
from paidreg.learners.card import Role
from paidreg.learners.catalog import named
from paidreg.store.results import Results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


FAMILY = "k_profile_ladder"
ROLES: tuple[Role, ...] = ("variant", "printed")
# A panel for each learner that is told the noise, with those of its role that are not.
PANELS = {told: named(role, told_noise=False) for role in ROLES for told in named(role, told_noise=True)}


def _applies(agenda: Agenda) -> bool:
    def points(learner: str) -> set[tuple[float, int]]:
        own = (
            (split_density(one.family), one) for one in agenda.series if one.learner == learner and not one.validation
        )
        return {(density, T) for (family, density), one in own if family == FAMILY for T in one.horizons}

    def shared(told: str, untold: str) -> int:
        return sum((density, T) in points(told) or (FAR, T) in points(told) for density, T in points(untold))

    return any(shared(told, untold) > 1 for told, others in PANELS.items() for untold in others)


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    found = {told: [_ratio(study, told, untold) for untold in others] for told, others in PANELS.items()}
    # A learner that shares only a few horizons with the told one would be a stub beside the others.
    found = {
        told: [ratio for ratio in ratios if 2 * len(ratio) > max(map(len, ratios))] for told, ratios in found.items()
    }
    found = {told: ratios for told, ratios in found.items() if ratios}
    figure, (axes,) = parts.new_figure(1, len(found), height=2.6)
    for axis, (told, ratios) in zip(axes, found.items(), strict=True):
        for ratio in ratios:
            study.plot(axis, ratio)
        # The guide is set under the lowest curve's end: only its slope means anything.
        last = min((ratio.iloc[-1] for ratio in ratios), key=lambda row: row.regret / row.horizon ** (1 / 6))
        span = np.array([min(ratio.horizon.min() for ratio in ratios), max(ratio.horizon.max() for ratio in ratios)])
        span[0] = max(span[0], span[1] / 1e8)
        guide = last.regret / 15 * (span / last.horizon) ** (1 / 6)
        parts.reference(axis, span, guide, r"growth as $T^{2/3}/\sqrt{T} = T^{1/6}$")
        parts.level(axis, 1, "no advantage", "-")
        parts.log_axes(axis, parts.HORIZON, "regret, not told / told the noise", f"Told: {study.looks[told].label}")
        parts.headroom(axis, 0.02, 0.04, including=1)
    return parts.finish(figure)


def _ratio(study: parts.Curves, told: str, untold: str) -> pd.DataFrame:
    """On the densest ladder that both ran, and at each horizon by the most exact method that each has.

    The told learner's longer ladder is used instead wherever it covers as many horizons.
    """
    rows, keys = parts.most_exact_first(study.worst[study.worst.family == FAMILY]), ["horizon", "density"]
    above, below = (rows[rows.learner == name].drop_duplicates(keys) for name in (untold, told))
    both = parts.ratio(above, below, keys)
    far = parts.ratio(above[above.density == above.density.max()], below[below.density == FAR])
    return max(far, both[both.density == both.density.max()], key=len).sort_values("horizon")


CARD = FigureCard(
    "1 Theorems",
    CURVES,
    _applies,
    "On the same instances, how much is knowing the noise worth? Each line is the regret of a learner that is not "
    "told the noise over that of one that is, each on its worst instance of the ladder of dips. The theorems' rates "
    r"differ by $T^{1/6}$. Against the zooming grid, the told learner's ladder runs on to $\sqrt{T}$ dips, where its "
    "own worst case lies. The printed algorithms' line climbs faster at first, because Algorithm~2 as printed stays "
    "linear long after Algorithm~1 has bent. A band joins the ends of the two learners' limits: proved bounds for "
    r"the printed algorithms, and 95\% intervals for the others. A marker shows the rougher of the two methods.",
    experiments=on(
        k_profile_ladder=[
            *("unknown-dense", "unknown-ladder", "unknown-long", "unknown-forecast"),
            *("told-dense", "told-far", "told-greedy", "told-paper"),
        ]
    ),
)
