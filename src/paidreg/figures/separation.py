"""On the same instances, how much is knowing the noise worth?"""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from paidreg.analysis.results import Results
from paidreg.figures import parts, style
from paidreg.study.outputs import PAIRS


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    curves = study.by_learner("k_profile_ladder")
    figure, ((left, right),) = style.new_figure(1, 2, height=3.2)
    drawn, handles = [], list[Line2D]()
    for told, untold in PAIRS:
        if told not in curves or untold not in curves:
            continue
        both = curves[untold].merge(curves[told], on="horizon", suffixes=("", "_told"))
        for name in (told, untold):
            drawn.append(curves[name][curves[name].horizon.isin(both.horizon)])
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
    points = pd.concat(drawn)
    parts.legend(figure, points.learner.unique(), study.colours, points.engine, handles)
    return figure
