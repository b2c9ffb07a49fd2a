"""What does the linear benchmark give away?"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from paidreg.agenda.agenda import Agenda
from paidreg.figures import parts
from paidreg.figures.card import CURVES, FigureCard, has, on
from paidreg.learners import catalog
from paidreg.problem.any_predictor import best_of_all, least_loss
from paidreg.problem.families import family_rungs
from paidreg.problem.instance import Instance
from paidreg.store.results import Results
from paidreg.support import palette

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

GAUSSIAN, YES_OR_NO, BENT = "averaging", "yes_or_no", "bent_averaging"
LOOKS = {
    GAUSSIAN: ("Gaussian", palette.BLACK),
    YES_OR_NO: ("Yes or no", palette.ORANGE),
    BENT: ("Bent target", palette.INDIGO),
}
FIRST_ROUND = 100  # before it the learners are still trying their grids


def draw(results: Results) -> Figure:
    study, paid = parts.Curves(results), results.table("payments").astype({"t": float, "horizon": float})
    paid = paid[paid.instance == BENT].merge(study.worst[study.worst.family == BENT].experiment.drop_duplicates()[:1])
    ladders = {setting: study.by_learner(f"bent_{setting.ladder}") for setting in parts.theorems.SETTINGS}
    panels = [_losses]
    panels += [partial(_limits, study=study)] * bool(study.by_learner(YES_OR_NO))
    panels += [partial(_payments, study=study, paid=paid)] * bool(len(paid))
    panels += [partial(_rates, study=study, ladders=ladders)] * any(ladders.values())
    figure, axes = parts.panels(len(panels), height=2.5)
    for panel, axis in zip(panels, axes, strict=True):
        panel(axis)
    return parts.finish(figure)


def _instance(family: str) -> Instance:
    return family_rungs(family, 1, 1, {})[0].instance(0)


def _losses(axis: Axes) -> None:
    payments = np.linspace(0, 1, 26)
    for family in LOOKS:
        instance, look = _instance(family), parts.Look(*LOOKS[family])
        losses = np.array([least_loss(instance, payment) for payment in payments.tolist()])
        label = look.label + " (and the best line, on all three)" * (family == GAUSSIAN)
        axis.plot(payments, losses - instance.optimal_loss, label=label, **look.line)
        best = best_of_all(instance)
        axis.plot(best.payment, best.loss - instance.optimal_loss, "*", color=look.colour, markersize=8)
    axis.set(xlabel="payment $c$", ylabel=r"least loss, less $\ell^{\!*}$", title="The best of all predictors")
    parts.headroom(axis, 0.02, 0.1)


def _limits(axis: Axes, study: parts.Curves) -> None:
    learners = study.by_learner(YES_OR_NO)
    for family, name in ((GAUSSIAN, "Gaussian"), (YES_OR_NO, "yes or no")):
        instance = _instance(family)
        for learner, points in study.by_learner(family).items():
            if learner in learners:
                study.plot(axis, points, 1, study.looks[learner].saying(f", {name}"))
        limit = best_of_all(instance).loss - instance.optimal_loss
        parts.level(axis, limit, f"limit {limit:z.3f}".replace("-", "\N{MINUS SIGN}"))
    parts.log_axes(axis, parts.HORIZON, rf"${parts.REGRET}\,/\,T$", "Regret a round", log_y=False)
    parts.headroom(axis, 0.08, 0.05)


def _payments(axis: Axes, study: parts.Curves, paid: pd.DataFrame) -> None:
    paid = paid[(paid.horizon == paid.groupby("learner").horizon.transform("max")) & (paid.t >= FIRST_ROUND)]
    for learner, points in paid.groupby("learner", sort=False):
        if learner not in catalog.named("control"):
            look = study.looks[learner]
            parts.band(axis, points.t, points.payment, points.low, points.high, points.engine, look)
    instance = _instance(BENT)
    parts.level(axis, instance.optimal_payment, "")
    parts.level(axis, best_of_all(instance).payment, "")
    parts.log_axes(axis, "round $t$", "payment $c_t$", "Bent target: what is paid", log_y=False)
    axis.set_ylim(0, 1)


def _rates(
    axis: Axes, study: parts.Curves, ladders: dict[parts.theorems.NoiseSetting, dict[str, pd.DataFrame]]
) -> None:
    for setting, curves in ladders.items():
        for learner, points in curves.items():
            if learner not in catalog.named("control"):
                study.plot(
                    axis, points, setting.rate, study.look(points, slope=True).saying(f"\nover ${setting.power}$")
                )
    parts.log_axes(axis, parts.HORIZON, f"${parts.REGRET}$ over the rate", "Bent target: the rates", log_y=False)
    parts.headroom(axis, 0, 0.25, including=0)


def _applies(agenda: Agenda) -> bool:
    return has(YES_OR_NO, BENT, "bent_two_arm_ladder", "bent_k_profile_ladder")(agenda)


CARD = FigureCard(
    "4 Open questions",
    (*CURVES, "payments"),
    _applies,
    "What does the linear benchmark give away? The three instances differ only in what no line can see: the feature "
    "is normal or else $-1$ or $1$, and the bent target has a multiple of $|x|$ added. The least loss of any predictor "
    "is found by integration, and a star marks its best payment. Dotted lines are these limits and payments. Regret is "
    "always against the best line, so it can be negative. Rates are those on the worst rung of a ladder, with fitted "
    r"slopes. Bands are 95\% intervals of regret, and hold the middle 80\% of the seeds' payments.",
    experiments=on(
        averaging=["richer-gaussian"], yes_or_no=[], bent_averaging=[], bent_two_arm_ladder=[], bent_k_profile_ladder=[]
    ),
)
