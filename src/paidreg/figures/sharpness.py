"""Are the two upper bounds sharp for the algorithms as printed, in each of their five variables?"""

from __future__ import annotations

from typing import TYPE_CHECKING

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.series import Series
from paidreg.engines.catalog import of_kind
from paidreg.figures import parts
from paidreg.figures.card import CURVES, LADDERS, FigureCard, where
from paidreg.store.results import Results, swept_keys

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

VARIABLES = {
    "horizon": "horizon $T$",
    "dimension": "dimension $d$",
    "scale": "scale $R$",
    "signal": "signal $S$",
    "price": r"price $\lambda$",
}
SHARES = (0.006, 1.0)  # early on the share is lower still, and off the panel
OTHER_LADDER = (0, (4, 1.5))


def _is_shown(one: Series, agenda: Agenda) -> bool:
    varies = len(one.horizons) > 1 or not VARIABLES.keys().isdisjoint(one.settings)
    return one.engine in of_kind("bounds") and one.family_name in LADDERS and varies and not one.validation


def draw(results: Results) -> Figure:
    study = parts.Curves(results)
    found = {key: curves for key in VARIABLES if (curves := _curves(study, key))}
    wide = len(found) > 1 and len(found) % 2 == 1  # the first panel then has a row to itself
    figure, axes = parts.panels(len(found) + wide, height=1.7)
    if wide:
        axes.pop(1).remove()
        axes[0].set_subplotspec(axes[0].get_gridspec()[0, :])  # type: ignore[index]
    for axis, (key, curves) in zip(axes, found.items(), strict=False):
        named = set[str]()
        for points in curves:
            look = _look(study, points)
            label = "" if look.label in named else look.label
            named.add(look.label)
            parts.printed.ribbon(axis, points[key].astype(float), points, points.bound, look._replace(label=label))
            parts.marks(axis, points[key].astype(float), points.regret / points.bound, points.engine, look)
        axis.set(yscale="log", ylim=SHARES)
        parts.log_axes(axis, VARIABLES[key], "regret / explicit bound")
    return parts.finish(figure)


def _curves(study: parts.Curves, key: str) -> list[pd.DataFrame]:
    rows = study.worst[study.worst.engine.isin(of_kind("bounds"))]
    if key != "horizon":
        return parts.sweeps(rows, LADDERS, key) if key in swept_keys(rows) else []
    return [points for ladder in LADDERS for points in study.by_learner(ladder, of_kind("bounds")).values()]


def _look(study: parts.Curves, points: pd.DataFrame) -> parts.Look:
    look, first = study.look(points), points.iloc[0]
    on_dips = first.told_noise and first.family.startswith(parts.theorems.UNKNOWN.ladder)
    return look.saying(", on the dips")._replace(dashes=OTHER_LADDER) if on_dips else look


CARD = FigureCard(
    "1 Theorems",
    CURVES,
    lambda agenda: any(_is_shown(one, agenda) for one in agenda.series),
    "Are the upper bounds sharp for the algorithms as printed? Each line is the regret on the worst instance of a "
    "ladder, divided by the explicit bound that ends the proof of Theorem~1 or~3, as one variable changes. A flat "
    "line means that the bound is right in that variable, logarithms included, up to one constant. Regret is a pair "
    "of proved bounds, which lie too close together to tell apart. Each algorithm runs on the instances of its own "
    "lower bound. Those of Algorithm~1 tie the price to $S$ and $R$, so it also runs on Algorithm~2's dips. In the "
    "first panel the lines rise while the algorithms still lose a fixed amount in every round.",
    experiments=where(_is_shown),
)
