"""Does a grid that refines itself do better than a fixed one?"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from paidreg.figures import parts
from paidreg.figures.card import CURVES, Card, curves
from paidreg.learners import catalog
from paidreg.plan.plan import Plan
from paidreg.store.results import Results
from paidreg.support import palette

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


FAMILY = "k_profile_ladder"
_OURS = catalog.named("variant", told_noise=False)
ADAPTIVE, FIXED = (next(name for name in _OURS if catalog.BUILT_IN[name].plans == plans) for plans in (True, False))
MOST_ROWS = 16


def _applies(plan: Plan) -> bool:
    return any(one.learner == ADAPTIVE and one.family == FAMILY for one in curves(plan))


def draw(results: Results) -> Figure:
    study, setting = parts.Curves(results), parts.theorems.UNKNOWN
    ratios = _elsewhere(study)
    figure, (axes,) = parts.new_figure(
        1, 1 + bool(len(ratios)), height=2.9, width_ratios=(2, 1)[: 1 + bool(len(ratios))]
    )
    for points in study.by_learner(FAMILY).values():
        if not points.told_noise.any() and points.learner.iloc[0] != setting.printed:
            study.plot(axes[0], points, setting.rate)
    parts.theorems.divided_axes(axes[0], setting, "On the worst instance of the ladder", floor=False, below=0.06)
    if len(ratios):
        look = study.looks[ADAPTIVE]
        parts.interval_rows(axes[1], [look._replace(label=_name(row)) for row in ratios.itertuples()], ratios, "regret")
        axes[1].axvline(1, color=palette.REFERENCE, linewidth=0.8)
        parts.log_axes(axes[1], "regret, tuned grid / adaptive grid", "", "On other instances", log_y=False)
    return parts.finish(figure)


def _elsewhere(study: parts.Curves) -> pd.DataFrame:
    """The fixed grid's regret over the adaptive one's, at the longest horizon of each other experiment with both."""
    rows = study.worst[(study.worst.family != FAMILY) & (study.worst.regret > 0)]
    both = parts.ratio(
        rows[rows.learner == FIXED], rows[rows.learner == ADAPTIVE], ["experiment", "dimension", "horizon"]
    )
    return both[both.horizon == both.groupby("experiment").horizon.transform("max")].head(MOST_ROWS)


def _name(row: Any) -> str:
    return f"{parts.family_name(row.family)}, $d = {row.dimension}$, {parts.at_horizon(row.horizon)}"


CARD = Card(
    "2 Learners",
    CURVES,
    _applies,
    "Does a grid of payments that refines itself do better than a fixed one? The paper leaves this open; the "
    "adaptive grid is ours, and has no theorem. It is set against Algorithm~2 with our smaller bonus, the tuned "
    "grid, and against controls (dashed). (a)~Regret divided by $T^{2/3}$ on the worst instance of the ladder of "
    "dips. Where a learner ran on a denser ladder, which can only be harder, that one is shown. (b)~On instances "
    "that were not built to be hard, the adaptive grid wins to the right of the line and loses to its left. Bands "
    r"are 95\% intervals, and a bar joins the ends of two such.",
)
