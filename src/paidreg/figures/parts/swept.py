"""Regret against a key that an experiment sweeps."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from paidreg.figures.parts.axes import REGRET, at_horizon, headroom, signed
from paidreg.figures.parts.lines import band, level
from paidreg.figures.parts.looks import Look
from paidreg.figures.parts.style import literal
from paidreg.store.results import swept_keys


def against_key(axis: Axes, regrets: pd.DataFrame, fits: pd.DataFrame, key: str, looks: Mapping[str, Look]) -> None:
    """One experiment's worst rungs at the longest horizon that most of its learners ran.

    Each other swept key is held at its middle value, which the title gives.
    """
    title = []
    for other in swept_keys(regrets):
        if other != key and not (other == "dimension" and _follows(regrets, other, key)):
            values = regrets[other].unique()
            regrets = regrets[regrets[other] == (held := values[(len(values) - 1) // 2])]
            fits = fits[fits[other] == held] if other in fits else fits
            title.append(literal(f"{other} {held:g}" if isinstance(held, float) else f"{other} {held}"))
    learners = regrets.groupby("horizon").learner.nunique()
    horizon = learners.index[learners == learners.max()].max()
    regrets = regrets[regrets.horizon == horizon]
    fits = fits[(fits.axis == key) & (fits.quantity == "regret") & (fits.horizon.astype(float) == horizon)]
    values = list(regrets[key].unique())
    is_number = regrets[key].dtype.kind in "if"
    for learner, look in looks.items():
        if len(points := regrets[regrets.learner == learner]):
            powers = fits.slope[fits.learner == learner].dropna()
            places = points[key].astype(float) if is_number else points[key].map(values.index).astype(float)
            said = "".join(f": power {signed(power)}" for power in powers)
            band(axis, places, points.regret, points.low, points.high, points.engine, look.saying(said))
    if not is_number:
        axis.set_xticks(np.arange(len(values)), [literal(str(value)[:24]) for value in values])
    elif min(values) > 0 and max(values) >= 4 * min(values):
        axis.set_xscale("log")
    if is_number and len(values) <= 6 and np.diff(_along(axis, sorted(values))).min() > 0.1:
        axis.set_xticks(values, [f"{value:.10g}" if len(f"{value:.10g}") < 10 else f"{value:.3g}" for value in values])
        axis.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
    shown = regrets[regrets.learner.isin(list(looks))]
    if (shown.low[shown.can_be_negative] < 0).any():
        level(axis, 0, "")
    elif shown.regret.min() > 0 and shown.regret.max() > 4 * shown.regret.min():
        axis.set_yscale("log")
        axis.set_ylim(bottom=max(shown.low.min(), shown.regret.min() / 10) / 1.3)
    headroom(axis, 0.04, 0.12)
    axis.set(xlabel=literal(key), ylabel=f"${REGRET}$", title=", ".join([at_horizon(horizon), *title]))


def _follows(rows: pd.DataFrame, other: str, key: str) -> bool:
    """The dimension is no axis of its own where it comes with a swept list of weights or features."""
    return bool((rows.groupby(key)[other].nunique() == 1).all())


def _along(axis: Axes, values: list[float]) -> np.ndarray:
    """How far along the axis each value lies, from 0 to 1."""
    places = np.log(values) if axis.get_xscale() == "log" else np.array(values, dtype=float)
    return (places - places[0]) / (places[-1] - places[0])
