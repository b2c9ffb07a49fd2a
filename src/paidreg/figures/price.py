"""How does regret grow with the price?"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.series import Series
from paidreg.engines.catalog import of_kind
from paidreg.figures import parts
from paidreg.figures.card import CURVES, FigureCard, where
from paidreg.learners import catalog
from paidreg.store.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _varies_the_price(one: Series, agenda: Agenda) -> bool:
    prices = {other.setting_texts.get("price") for other in agenda.series if other.experiment == one.experiment}
    is_shown = not one.validation and one.learner not in catalog.named("control")
    is_shown &= one.engine not in of_kind("bounds")  # the figure of sharpness has those
    return one.family.startswith("k_profile") and is_shown and len(prices) > 1


def draw(results: Results) -> Figure:
    study, fits, rate = parts.Curves(results), results.table("price_slopes"), parts.theorems.UNKNOWN.rate
    sweeps = parts.sweeps(study.worst, "k_profile", "price")
    alone = len({rows.learner.iloc[0] for rows in sweeps}) == 1
    figure, ((axis,),) = parts.new_figure(height=2.6)
    for points in sweeps:
        look, power = study.look(points), parts.exponent(fits, points, "regret")
        label = "" if alone else f"{look.label}, "
        label += f"{parts.at_horizon(points.horizon.iloc[0])}: power {power}"
        mean, low, high = (points[column] / points.horizon**rate for column in ("regret", "low", "high"))
        parts.band(axis, points.price, mean, low, high, points.engine, look._replace(label=label))
    cheapest = min((rows.iloc[0] for rows in sweeps), key=lambda row: row.price)
    span = np.array([cheapest.price, max(rows.price.max() for rows in sweeps)])
    allowed = cheapest.regret / cheapest.horizon**rate * np.cbrt(span / span[0])
    parts.reference(axis, span, allowed, r"Theorem 3: $\lambda^{1/3}$")
    parts.log_axes(axis, r"price $\lambda$", parts.theorems.UNKNOWN.divided, look.label if alone else "")
    parts.headroom(axis, 0.05, 0.02)
    return parts.finish(figure)


CARD = FigureCard(
    "1 Theorems",
    (*CURVES, "price_slopes"),
    lambda agenda: any(_varies_the_price(one, agenda) for one in agenda.series),
    r"How does regret grow with the price? Theorem~3 allows the power 1/3 of the price $\lambda$, which the dotted "
    "line shows through the first point. Each point is the worst instance of a ladder of dips that is built for its "
    "price. The growth ends near $\\lambda = 1/2$: from there on, a payment above $1/(2\\lambda)$ costs more than it "
    r"can save, and a higher price only squeezes the same problem into a shorter range. Bands are 95\% intervals.",
    experiments=where(_varies_the_price),
)
