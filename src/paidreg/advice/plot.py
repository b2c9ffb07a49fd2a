"""The figure of ``paidreg advise --plot``."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from paidreg.advice.advise import Advice
from paidreg.advice.replay import Replay
from paidreg.figures.parts import style
from paidreg.learners.catalog import BUILT_IN
from paidreg.support import palette


def draw(advice: Advice, replays: Sequence[Replay] = (), horizon: int = 1) -> Figure:
    figure, axes = style.new_figure(columns=2 if replays else 1, height=2.9)
    _draw_losses(axes[0, 0], advice)
    figure.legend(loc="outside lower left", ncols=4 if replays else 2)
    if replays:
        _draw_replays(axes[0, 1], replays, horizon)
    return figure


def _draw_losses(axes: Axes, advice: Advice) -> None:
    best, colour = advice.best_payment, palette.BLUE
    payments = np.union1d(np.linspace(0, 1, 1001), [best])
    errors = advice.errors(payments)
    axes.plot(payments, errors + advice.price * payments, color=colour, label=f"error + {advice.price:g} c")
    axes.plot(payments, errors, color=palette.REFERENCE, linestyle=":", label="squared error alone")
    axes.plot(best, advice.loss(best), "o", color="black", clip_on=False, label=f"best payment, {best:.3f}")
    axes.axvspan(*advice.interval, color=colour, alpha=0.2, label="its 95% interval")
    unit = "target's variance = 1" if advice.table.standardized else "target's units, squared"
    name = advice.table.target_name
    title = f"What to pay to predict {style.literal(name if len(name) <= 20 else name[:19] + '…')}"
    axes.set(xlabel="payment c", ylabel=f"loss per row\n({unit})", title=title, xlim=(0, 1))


def _draw_replays(axes: Axes, replays: Sequence[Replay], horizon: int) -> None:
    for place, run in enumerate(replays):
        reach = np.abs(np.array(run.interval) - run.regret)[:, None]
        axes.barh(place, run.regret / horizon, xerr=reach / horizon, color=BUILT_IN[run.learner].colour, height=0.6)
    axes.set_yticks(range(len(replays)), [BUILT_IN[run.learner].label.replace(" (", "\n(") for run in replays])
    axes.invert_yaxis()
    axes.set(xlabel="regret per row, with 95% interval", title=f"Cost of learning over {horizon:,} rows")
