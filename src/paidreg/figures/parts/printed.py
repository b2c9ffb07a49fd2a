"""A printed algorithm on its ladder: sampled where it can be played, and between proved bounds beyond that."""

import pandas as pd
from matplotlib.axes import Axes

from paidreg.engines.catalog import of_kind
from paidreg.figures.parts import lines
from paidreg.figures.parts.curves import Curves
from paidreg.figures.parts.looks import Look
from paidreg.figures.parts.theorems import NoiseSetting

BOUNDS = of_kind("bounds")


def bounded(study: Curves, setting: NoiseSetting) -> pd.DataFrame | None:
    return study.by_learner(setting.ladder, BOUNDS).get(setting.printed)


def played(study: Curves, setting: NoiseSetting) -> pd.DataFrame | None:
    """By any other method, on the plainest ladder."""
    return study.by_learner(setting.ladder, of_kind("sampled", "approximation", "forecast"), False).get(setting.printed)


def joined(study: Curves, setting: NoiseSetting) -> pd.DataFrame | None:
    """One curve. While it can be played its worst rung is the easiest, which every ladder has, so the parts meet."""
    early, late = played(study, setting), bounded(study, setting)
    if early is None or late is None:
        return late if early is None else early
    early = early[early.engine.isin(of_kind("sampled"))]
    return pd.concat([early, late[late.horizon > max(early.horizon, default=0)]])


def ribbon(axis: Axes, x: pd.Series, points: pd.DataFrame, divisor: pd.Series, look: Look) -> None:
    """Proved bounds: both ends are lines, and nothing is drawn between them but the ground that they enclose."""
    low, high = points.low / divisor, points.high / divisor
    axis.fill_between(x, low, high, color=look.colour, alpha=0.3, linewidth=0)
    for end, label in ((low, look.label), (high, "")):
        axis.plot(x, end, label=label, **look._replace(width=0.8).line)


def with_runs(axis: Axes, study: Curves, setting: NoiseSetting, look: Look) -> None:
    """Its bracket over the rate, and on that a marker for each exactly sampled run."""
    bounds, runs = bounded(study, setting), played(study, setting)
    assert bounds is not None
    ribbon(axis, bounds.horizon, bounds, bounds.horizon**setting.rate, look)
    if runs is not None:
        runs = runs[runs.engine.isin(of_kind("sampled"))]
        lines.marks(axis, runs.horizon, runs.regret / runs.horizon**setting.rate, runs.engine, look._replace(width=0.7))
