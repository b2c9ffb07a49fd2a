"""What it costs to learn the payment and the predictor online, on rows drawn from the table."""

import sys
from typing import NamedTuple

from scipy.special import stdtrit

from paidreg.engines.dispatch import check_feasible, engine_for
from paidreg.engines.runs import setting_of
from paidreg.engines.simulate import simulate
from paidreg.learners.cards.arms import ArmsCard
from paidreg.learners.catalog import ADVISED, BUILT_IN
from paidreg.problem.instance import Instance


class LiveTrial(NamedTuple):
    """Means over the seeds, at the horizon."""

    learner: str
    description: str
    regret: float
    interval: tuple[float, float]  # 95%, Student's t
    payment_regret: float
    prediction_regret: float


def grid_note(instance: Instance, horizon: int) -> str:
    """A coarse grid, more than slow learning, is often what the unknown-noise learners' regret shows."""
    arms = setting_of(instance, horizon).unknown_grid
    choice = "can only pay in full" if arms == 1 else f"choose among the multiples of 1/{arms}"
    on_grid = " and ".join(name for name in ADVISED if isinstance(BUILT_IN[name], ArmsCard))
    return f"at this horizon, the theorem's grid means that {on_grid} {choice}"


def learn_online(instance: Instance, horizon: int, seeds: int) -> list[LiveTrial]:
    for learner in ADVISED:
        check_feasible(instance, BUILT_IN[learner], horizon, engine_for(BUILT_IN[learner], "exact"))
    trials, progress = [], sys.stderr.isatty()
    for learner in ADVISED:
        runs = simulate(instance, learner, horizon, seeds, engine_for(BUILT_IN[learner], "exact"), progress=progress)
        final = runs[runs.t == horizon]
        regret, margin = float(final.regret.mean()), float(stdtrit(seeds - 1, 0.975) * final.regret.sem())
        parts = float(final.payment_regret.mean()), float(final.prediction_regret.mean())
        limits = max(regret - margin, 0.0), regret + margin
        trials.append(LiveTrial(learner, BUILT_IN[learner].summary, regret, limits, *parts))
    return trials
