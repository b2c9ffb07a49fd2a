"""A study's regret curves, ready to draw."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from paidreg.engines.catalog import of_kind
from paidreg.figures.card import split_density
from paidreg.figures.parts.axes import signed
from paidreg.figures.parts.lines import band
from paidreg.figures.parts.looks import METHODS, Look, looks_for
from paidreg.store.results import Results

WIDE = 1.5  # a bracket's upper end over its lower


class Curves:
    """The worst rung's regret and its slopes, by family and learner."""

    def __init__(self, results: Results) -> None:
        self.fits = (
            results.table("slopes").dropna(subset="slope").astype({"first_horizon": float, "last_horizon": float})
        )
        table = results.table("regret").astype({"horizon": float})
        table["family"], density = zip(*map(split_density, table.family), strict=True)
        table.insert(0, "density", density)  # the last columns are the swept keys
        self.rungs = table[~table.validation]
        # The bounds on the worst rung are the greatest of each end, and those may come from two rungs.
        ends = table.groupby(["experiment", "learner", "dimension", "settings", "horizon"])[["low", "high"]]
        proved = table.engine.isin(of_kind("bounds"))
        table = table.assign(**table[["low", "high"]].mask(proved, ends.transform("max"), axis=0))
        self.worst = table[table.worst & ~table.validation]
        self.checked = table[table.worst & table.validation]
        self.labels = results.labels()
        self.looks = looks_for(results.learners(), self.labels, results.is_users_study())

    def by_learner(self, family: str, engines: Iterable[str] = METHODS, dense: bool = True) -> dict[str, pd.DataFrame]:
        """Each learner's points, joined across experiments that have several horizons.

        A curve keeps to one set of rungs. Where a learner ran on several, ``dense`` chooses the most or the fewest.
        """
        rows = self.worst[(self.worst.family == family) & self.worst.engine.isin(list(engines))]
        rows = rows[rows.groupby("experiment").horizon.transform("nunique") > 1]
        curves = {}
        for learner, points in rows.groupby("learner", sort=False):
            points = points[points.dimension == points.dimension.min()]
            points = points[points.settings == points.groupby("experiment").settings.transform("first")]
            points = points[points.density == (points.density.max() if dense else points.density.min())]
            curves[str(learner)] = most_exact_first(points).drop_duplicates("horizon").sort_values("horizon")
        return curves

    def slopes(self, points: pd.DataFrame, kind: str, quantity: str = "regret") -> pd.DataFrame:
        """The fits of the experiments that a curve comes from, the most exact method first."""
        fits, first = self.fits, points.iloc[0]
        same = fits.experiment.isin(points.experiment) & (fits.learner == first.learner)
        same &= fits.settings == first.settings
        fits = fits[same & (fits.dimension == first.dimension) & (fits.kind == kind) & (fits.quantity == quantity)]
        return most_exact_first(fits)

    def look(self, points: pd.DataFrame, slope: bool = False) -> Look:
        look = self.looks[points.learner.iloc[0]]
        fitted = self.slopes(points, "global").slope
        return look.saying(f": {signed(fitted.iloc[0])}") if slope and len(fitted) else look

    def plot(self, axis: Axes, points: pd.DataFrame, rate: float = 0.0, look: Look | None = None) -> None:
        """Regret divided by T to the power ``rate``."""
        mean, low, high = (points[column] / points.horizon**rate for column in ("regret", "low", "high"))
        # The middle of a wide bracket estimates nothing, so only its band is drawn.
        mean = mean.mask(points.engine.isin(of_kind("bounds")) & (high > WIDE * low))
        band(axis, points.horizon, mean, low, high, points.engine, look or self.look(points))

    def plot_local_slopes(self, axis: Axes, points: pd.DataFrame) -> None:
        drawn = points[["experiment", "horizon"]].rename(columns={"horizon": "first_horizon"})
        local = self.slopes(points, "local").merge(drawn).drop_duplicates("first_horizon").sort_values("first_horizon")
        middle = local.first_horizon**0.5 * local.last_horizon**0.5
        band(axis, middle, local.slope, local.low, local.high, local.engine, self.look(points)._replace(label=""))


def most_exact_first(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values("engine", key=lambda column: column.map(list(METHODS).index), kind="stable")


def ratio(above: pd.DataFrame, below: pd.DataFrame, on: Any = "horizon") -> pd.DataFrame:
    """One learner's regret over another's. The interval joins the ends of theirs, and the engine is the rougher."""
    both = above.merge(below, on=on, suffixes=("", "_below"))
    return both.assign(
        regret=both.regret / both.regret_below,
        low=both.low / both.high_below,
        high=both.high / both.low_below.where(both.low_below > 0),
        engine=[max(pair, key=list(METHODS).index) for pair in zip(both.engine, both.engine_below, strict=True)],
    )
