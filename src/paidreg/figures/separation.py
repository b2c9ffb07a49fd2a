"""On the same instances, how much is knowing the noise worth?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.figures import parts
from paidreg.figures.card import CURVES, Card, curves
from paidreg.learners.catalog import named
from paidreg.plan.plan import Plan
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


# Told the noise, and not.
PAIRS = [[named(role, told_noise=told)[0] for told in (True, False)] for role in ("printed", "variant")]


def _applies(plan: Plan) -> bool:
    def horizons(learner: str) -> set[int]:
        ladders = (one for one in curves(plan) if one.family == "k_profile_ladder" and one.learner == learner)
        return {horizon for one in ladders for horizon in one.horizons}

    return any(horizons(told) & horizons(untold) for told, untold in PAIRS)


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    found = study.by_learner("k_profile_ladder")
    figure, ((left, right),) = parts.new_figure(1, 2, height=3.2)
    drawn, handles = [], []
    for told, untold in PAIRS:
        if told not in found or untold not in found:
            continue
        both = found[untold].merge(found[told], on="horizon", suffixes=("", "_told"))
        for name in (told, untold):
            drawn.append(found[name][found[name].horizon.isin(both.horizon)])
            study.plot(left, drawn[-1])
        ratios = (both.regret / both.regret_told, both.low / both.high_told, both.high / both.low_told)
        rougher = both[["engine", "engine_told"]].apply(lambda pair: max(pair, key=list(parts.MARKERS).index), axis=1)
        parts.band(right, both.horizon, *ratios, rougher, study.colours[untold], f"{untold} / {told}")
        # The guide is set under the curve's end: only its slope means anything.
        guide = ratios[0].iloc[-1] / 3 * (both.horizon / both.horizon.iloc[-1]) ** (1 / 6)
        handles.append(parts.reference(right, both.horizon, guide, r"slope $2/3 - 1/2 = 1/6$", "--"))
    parts.level(right, 1, "equal")
    parts.log_axes(left, parts.HORIZON, "regret", "Worst of the k_profile ladder")
    parts.log_axes(right, parts.HORIZON, "regret not told / told the noise", "The price of not knowing the noise")
    right.set_ylim(top=right.get_ylim()[1] * 4)
    parts.slope_legend(right, title="", columns=1)
    points = parts.joined(drawn)
    parts.legend(figure, points.learner.unique(), study.colours, points.engine, handles)
    return figure


CARD = Card(
    "1 Theorems",
    CURVES,
    _applies,
    "On the same instances, how much is knowing the noise worth? Left: regret on the worst k_profile of the ladder. "
    "Right: the regret of the learner that is not told the noise over that of the one that is. The theorems' rates "
    "differ by T^(1/6). The ratio's band joins the ends of the two 95% intervals, and its marker shows the rougher "
    "of the two methods.",
)
