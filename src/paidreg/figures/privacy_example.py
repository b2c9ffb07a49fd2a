"""How much privacy is worth buying back on real data?"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from paidreg.figures import parts
from paidreg.figures.card import FigureCard, audited
from paidreg.store.results import Results
from paidreg.support import palette

if TYPE_CHECKING:
    from matplotlib.figure import Figure


MECHANISMS = {
    "laplace": ("Laplace mechanism", palette.INDIGO, "-"),
    "gaussian": ("Gaussian mechanism", palette.BROWN, "--"),
}
CREDIT = "Data: RAND Health Insurance Experiment (public domain), from Cameron and Trivedi (2005), via statsmodels."


def draw(results: Results) -> Figure:
    table = results.table("privacy_example")
    figure, ((by_epsilon, by_price),) = parts.new_figure(columns=2, height=2.7)
    price = table[table.quantity == "saving"].price.iloc[0]
    for mechanism, (label, colour, dashes) in MECHANISMS.items():
        own = table[table.mechanism == mechanism]
        saving, best = own[own.quantity == "saving"], own[own.quantity == "best_epsilon"]
        for axes, along, rows in ((by_epsilon, saving.epsilon, saving), (by_price, best.price, best)):
            axes.plot(along, rows.value, dashes, color=colour, label=label)
            axes.fill_between(along, rows.low, rows.high, color=colour, alpha=0.16, linewidth=0)
        chosen = best[best.price == price].value.iloc[0]
        by_epsilon.plot(chosen, np.interp(chosen, saving.epsilon, saving.value), "*", color=colour, markersize=8)
        by_price.plot(price, chosen, "*", color=colour, markersize=8)

    parts.level(by_epsilon, 0, "paying nothing")
    by_epsilon.set(
        xlabel=r"privacy budget $\varepsilon$ that the payment buys",
        ylabel="saving in loss (visits$^2$)",
        title=rf"Predicting doctor visits at $\lambda = {price:g}$",
    )
    parts.log_axes(by_price, r"price $\lambda$ (visits$^2$)", r"best budget $\varepsilon$", "What to buy", log_y=False)
    figure.supxlabel(CREDIT, x=0.01, ha="left", fontsize="medium", color=palette.REFERENCE)
    return parts.finish(figure)


CARD = FigureCard(
    "5 Real data",
    ("privacy_example",),
    audited("privacy_example"),
    "How much privacy is worth buying back on real data? Doctor visits are predicted from the number of chronic "
    "diseases, a physical limitation and the log coinsurance rate, each clipped to a stated range and released under "
    r"local differential privacy. The payment buys a budget for the three features together, from $\varepsilon = 1$ "
    r"at no payment to 30 at full payment; the Gaussian mechanism has $\delta = 10^{-5}$. (a)~What each budget saves "
    "over paying nothing, in squared error and payment together. (b)~The best budget at each price. Stars mark the "
    "best budgets at the price of~(a). The first units of budget buy almost no accuracy, so as the price rises the "
    "best budget does not fade away but jumps to the least. Budgets worth paying for are so large that they give "
    r"little privacy. Bands are 95\% bootstrap intervals that treat the rows as independent, though one person can "
    "have several. Data: the RAND Health Insurance Experiment (public domain), in the extract of Cameron and "
    r"Trivedi, \emph{Microeconometrics: Methods and Applications} (2005), as shipped with statsmodels.",
)
