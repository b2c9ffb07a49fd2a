"""A study's regret curves, ready to draw."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from paidreg.figures.parts.lines import band
from paidreg.figures.parts.looks import MARKERS, colours_for
from paidreg.store.results import Results


class Curves:
    """The worst rung's regret and its slopes, by family and learner."""

    def __init__(self, results: Results) -> None:
        self.fits = results.table("slopes").astype({"first_horizon": float, "last_horizon": float})
        table = results.table("regret").astype({"horizon": float})
        self.worst = table[table.worst & ~table.validation]
        self.colours = colours_for(table.learner)

    def by_learner(self, family: str, engines: Iterable[str] = MARKERS) -> dict[str, pd.DataFrame]:
        """Each learner's points, joined across experiments that have several horizons."""
        rows = self.worst[(self.worst.family == family) & self.worst.engine.isin(list(engines))]
        rows = rows[rows.groupby("experiment").horizon.transform("nunique") > 1]
        curves = {}
        for learner, points in rows.groupby("learner", sort=False):
            points = points[points.dimension == points.dimension.min()]
            ranked = points.sort_values("engine", key=lambda column: column.map(list(MARKERS).index), kind="stable")
            curves[str(learner)] = ranked.drop_duplicates("horizon").sort_values("horizon")
        return curves

    def slopes(self, points: pd.DataFrame, kind: str, quantity: str = "regret") -> pd.DataFrame:
        fits, first = self.fits, points.iloc[0]
        same = fits.experiment.isin(points.experiment) & (fits.learner == first.learner)
        return fits[same & (fits.dimension == first.dimension) & (fits.kind == kind) & (fits.quantity == quantity)]

    def plot(self, axis: Axes, points: pd.DataFrame, divisor: Any = 1.0, label: str | None = None) -> None:
        mean, low, high = (points[column] / divisor for column in ("regret", "low", "high"))
        band(axis, points.horizon, mean, low, high, points.engine, self.colours[points.learner.iloc[0]], label)

    def plot_with_slope(self, axis: Axes, points: pd.DataFrame, with_payment: bool = False) -> None:
        total, payment = (self.slopes(points, "global", part).slope for part in ("regret", "payment_regret"))
        label = f"{total.iloc[0]:.2f}" if len(total) else None
        if label and with_payment and len(payment):
            label += f" ({payment.iloc[0]:.2f})"
        self.plot(axis, points, label=label)

    def plot_local_slopes(self, axis: Axes, points: pd.DataFrame) -> None:
        local = self.slopes(points, "local").sort_values("first_horizon")
        if local.empty:
            return
        middle = (local.first_horizon * local.last_horizon) ** 0.5
        band(axis, middle, local.slope, local.low, local.high, local.engine, self.colours[points.learner.iloc[0]])


def joined(*curves: Iterable[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(points for group in curves for points in group)
