"""How much privacy is worth buying back on real data?"""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from paidreg.analysis.results import Results
from paidreg.figures import style

MECHANISMS = {
    "laplace": ("Laplace mechanism", style.PALETTE[9], "-"),
    "gaussian": ("Gaussian mechanism", style.PALETTE[5], "--"),
}
CREDIT = "Data: RAND Health Insurance Experiment (public domain), from Cameron and Trivedi (2005), via statsmodels."


def draw(results: Results) -> Figure:
    table = results.table("privacy_example")
    figure, ((by_epsilon, by_price),) = style.new_figure(columns=2, height=3.0)
    price = table[table.quantity == "saving"].price.iloc[0]
    for mechanism, (label, colour, dashes) in MECHANISMS.items():
        own = table[table.mechanism == mechanism]
        saving, best = own[own.quantity == "saving"], own[own.quantity == "best_epsilon"]
        for axes, along, rows in ((by_epsilon, saving.epsilon, saving), (by_price, best.price, best)):
            axes.plot(along, rows.value, dashes, color=colour, label=label)
            axes.fill_between(along, rows.low, rows.high, color=colour, alpha=0.25, linewidth=0)
        chosen = best[best.price == price].value.iloc[0]
        by_epsilon.plot(chosen, np.interp(chosen, saving.epsilon, saving.value), "o", color="black")
        by_price.plot(price, chosen, "o", color="black")

    by_epsilon.axhline(0, color=style.REFERENCE, linewidth=0.6, linestyle=":", label="paying nothing")
    by_epsilon.plot([], [], "o", color="black", label=f"best at price {price:g}")
    by_epsilon.set(
        xlabel="privacy budget ε that the payment buys",
        ylabel="saving over paying nothing\n(visits², payment included)",
        title=f"(a) Predicting doctor visits at price {price:g}",
    )
    by_price.set(xscale="log", xlabel="price of paying in full (visits²)", ylabel="best ε", title="(b) What to buy")
    by_price.set_xticks([0.2, 0.5, 1, 2], ["0.2", "0.5", "1", "2"])
    by_price.xaxis.set_minor_formatter(NullFormatter())
    figure.legend(*by_epsilon.get_legend_handles_labels(), loc="outside upper left", ncols=4)
    figure.supxlabel(CREDIT, x=0.01, ha="left", fontsize=6.5, color=style.REFERENCE)
    return figure
