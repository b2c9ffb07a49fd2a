"""How does regret grow with the number of features?"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paidreg.agenda.agenda import Agenda
from paidreg.figures import parts
from paidreg.figures.card import CURVES, LADDERS, FigureCard, has_dimensions
from paidreg.store.results import Results

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


ALLOWED = {True: (1, "d"), False: (2 / 3, "d^{2/3}")}  # by whether the noise is known
EASY = ("averaging",)  # drawn only by a study that has no sweep of the hard ladders
SHORTER = ((0, (5, 1.2)), (0, (4, 1, 1, 1)), (0, (2, 1)))  # the dashes of a learner's shorter horizons


def _experiments(agenda: Agenda) -> list[str]:
    def sweeping(families: tuple[str, ...]) -> list[str]:
        return [
            name for name in agenda.experiments if any(has_dimensions(agenda.only([name]), one) for one in families)
        ]

    return sweeping(LADDERS) or sweeping(EASY)


def draw(results: Results) -> Figure:
    study, fits = parts.Curves(results), results.table("dimension_slopes")
    sweeps = parts.sweeps(study.worst, LADDERS, longest_only=False) or parts.sweeps(study.worst, EASY)
    found = {
        one: [rows for rows in sweeps if rows.told_noise.iloc[0] == one.told_noise] for one in parts.theorems.SETTINGS
    }
    found = {setting: curves for setting, curves in found.items() if curves}
    figure, (axes,) = parts.new_figure(1, len(found), height=3.0)
    for axis, (setting, curves) in zip(axes, found.items(), strict=True):
        names = {study.look(points).label for points in curves}
        for points in curves:
            _curve(axis, points, _look(study, points, curves, named=len(names) > 1), fits)
        dimensions = np.unique(np.concatenate([points.dimension for points in curves]))
        power, label = ALLOWED[setting.told_noise]
        allowed = (dimensions / dimensions[0]) ** power
        parts.reference(axis, dimensions, allowed, f"Theorem {setting.upper} allows ${label}$")
        title = setting.title + (f": {names.pop()}" if len(names) == 1 else "")
        parts.log_axes(axis, "dimension $d$", f"regret / regret at $d = {dimensions[0]}$", title)
        parts.dimension_axis(axis, dimensions)
        parts.headroom(axis, 0.12, 0.02)
    return parts.finish(figure)


def _look(study: parts.Curves, points: pd.DataFrame, curves: list[pd.DataFrame], named: bool) -> parts.Look:
    look, own = study.look(points), points.iloc[0]
    longer = sum(other.learner.iloc[0] == own.learner and other.horizon.iloc[0] > own.horizon for other in curves)
    label = f"{look.label}, " * named + parts.at_horizon(own.horizon)
    return look._replace(label=label, dashes=SHORTER[(longer - 1) % len(SHORTER)] if longer else look.dashes)


def _curve(axis: Axes, points: pd.DataFrame, look: parts.Look, fits: pd.DataFrame) -> None:
    mean, low, high = (points[column] / points.regret.iloc[0] for column in ("regret", "low", "high"))
    look = look.saying(f": {parts.exponent(fits, points, 'regret')}")
    parts.band(axis, points.dimension, mean, low, high, points.engine, look)


CARD = FigureCard(
    "1 Theorems",
    (*CURVES, "dimension_slopes"),
    lambda agenda: bool(_experiments(agenda)),
    "How does regret grow with the number of features? In these instances every payment has the same best loss in "
    "every dimension, so that only the predictor gets harder to learn. Each point is the worst instance that was run. "
    "Numbers are fitted powers of $d$, and a flat line means that the dimension costs nothing. The dotted lines show "
    r"what the theorems allow, up to logarithms. Learning the predictor costs about $d \ln T$, which shows at short "
    r"horizons only. Algorithm~2 makes its grid coarser as $d$ grows. Bands are the 95\% intervals of the numerator.",
    experiments=_experiments,
)
