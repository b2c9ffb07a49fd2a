"""The figure of ``paidreg advise --plot``."""

from collections.abc import Sequence
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from paidreg.advice.advise import Advice, PerFeature
from paidreg.advice.online_cost import LiveTrial
from paidreg.figures.parts import style
from paidreg.learners.catalog import BUILT_IN
from paidreg.support import palette

MOST_FEATURES = 25  # those that are paid most


def save(path: Path, advice: Advice, trials: Sequence[LiveTrial], horizon: int) -> None:
    with mpl.rc_context():  # a notebook keeps its own style
        style.use_style()
        shown = min(len(advice.table.names), MOST_FEATURES) if advice.per_feature else 0
        figure, (first, *others) = style.panels(1 + bool(shown) + bool(trials), max(2.9, 1 + 0.16 * shown))
        _draw_losses(first, advice)
        if advice.per_feature:
            _draw_payments(others[0], advice, advice.per_feature)
        figure.legend(loc="outside lower left", ncols=4 if others else 2)
        if trials:
            _draw_trials(others[-1], trials, horizon)
        style.save(figure, path)


def brief(name: str) -> str:
    return style.literal(name if len(name) <= 20 else name[:19] + "\N{HORIZONTAL ELLIPSIS}")


def _draw_payments(axes: Axes, advice: Advice, chosen: PerFeature) -> None:
    order = np.argsort(-chosen.payments, kind="stable")[:MOST_FEATURES]
    axes.barh(range(len(order)), chosen.payments[order], color=palette.BLUE, height=0.6)
    axes.axvline(advice.best_payment, color="black", linestyle="--", linewidth=0.8, label="one payment for all")
    axes.set_yticks(range(len(order)), [brief(advice.table.names[place]) for place in order])
    part = f" (top {len(order)} of {len(chosen.payments)})" * (len(order) < len(chosen.payments))
    axes.set(xlabel="payment", xlim=(0, 1), ylim=(len(order) - 0.4, -0.6), title=f"A payment for each feature{part}")


def _draw_losses(axes: Axes, advice: Advice) -> None:
    best, colour = advice.best_payment, palette.BLUE
    payments = np.union1d(np.linspace(0, 1, 1001), [best])
    errors = advice.errors(payments)
    axes.plot(payments, errors + advice.price * payments, color=colour, label=f"error + {advice.price:g} c")
    axes.plot(payments, errors, color=palette.REFERENCE, linestyle=":", label="squared error alone")
    axes.plot(best, advice.loss(best), "o", color="black", clip_on=False, label=f"best payment, {best:.3f}")
    axes.axvspan(*advice.interval, color=colour, alpha=0.2, label="its 95% interval")
    unit = "target's variance = 1" if advice.table.standardized else "target's units, squared"
    if advice.per_feature:
        axes.axhline(
            advice.per_feature.loss, color=colour, linestyle="-.", linewidth=0.8, label="loss, paying by feature"
        )
    title = f"What to pay to predict {brief(advice.table.target_name)}"
    axes.set(xlabel="payment c", ylabel=f"loss per row\n({unit})", title=title, xlim=(0, 1))


def _draw_trials(axes: Axes, trials: Sequence[LiveTrial], horizon: int) -> None:
    for place, run in enumerate(trials):
        reach = np.abs(np.array(run.interval) - run.regret)[:, None]
        axes.barh(place, run.regret / horizon, xerr=reach / horizon, color=BUILT_IN[run.learner].colour, height=0.6)
    axes.set_yticks(range(len(trials)), [BUILT_IN[run.learner].label for run in trials])
    axes.invert_yaxis()
    axes.set(xlabel="regret per row, with 95% interval", title=f"Cost of learning over {horizon:,} rows")
