"""The figure of ``paidreg advise --sources --plot``: error against cost."""

from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np

from paidreg.advice.plot import brief
from paidreg.advice.shopping.report import amount_text
from paidreg.figures.parts import style
from paidreg.support import palette

MOST_MARKS = 60


def save(path: Path, report: dict[str, Any]) -> None:
    purchase, goal, target = report["purchase"], report["goal"], brief(report["target"])
    costs, errors = np.transpose([(step["cost"], step["rmse"]) for step in report["frontier"]])
    with mpl.rc_context():  # a notebook keeps its own style
        style.use_style()
        figure, (axes,) = style.panels(1, 3.1)
        label = "best for each cost" if report["frontier_complete"] else "best found for each cost"
        marker = "." if len(costs) <= MOST_MARKS else ""
        axes.step(costs, errors, where="post", color=palette.BLUE, marker=marker, label=label)
        line: dict[str, Any] = {"color": palette.REFERENCE, "linestyle": ":", "linewidth": 0.9}
        if "budget" in goal and goal["budget"] <= costs[-1]:
            axes.axvline(goal["budget"], label="budget", **line)
        if "max_error" in goal and goal["max_error"] <= errors[0]:
            axes.axhline(goal["max_error"], label="largest error allowed", **line)
        cost, words = purchase["cost"], f"the purchase, for {amount_text(purchase['cost'], 6)}"
        axes.plot(cost, purchase["rmse"], "o", color="black", markersize=4.5, label=words)
        if purchase["rmse_interval"]:
            axes.vlines(cost, *purchase["rmse_interval"], color="black", linewidth=0.9, label="its 95% interval")
        if (held_out := purchase["held_out_rmse"]) is not None:
            axes.plot(cost, held_out, "x", color=palette.RED, markersize=5.5, label="its error held out")
        axes.set(xlabel="cost for each row", ylabel=f"root mean squared error\n(units of {target})")
        axes.set(title=f"What to buy to predict {target}", ylim=(0, None))
        figure.legend(loc="outside lower left", ncols=2)
        style.save(figure, path)
