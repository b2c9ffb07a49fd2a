"""Picks an engine, after checking that it can do what is asked."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from paidreg.engines.per_feature import one_payment_runs, with_one_payment_gaps
from paidreg.engines.runs import Progress, Run, checkpoints, setting_of
from paidreg.learners import catalog
from paidreg.learners.card import Card
from paidreg.problem.instance import Instance
from paidreg.support import checks, limits
from paidreg.support.checks import Array

_FORECAST = catalog.printed(told_noise=False).name
ENGINES = {
    "step": "any learner, round by round in Python",
    "exact": "built-in learners, every round, at compiled speed",
    "block": "learners that plan blocks, exact in law; Gaussian instances",
    "leap": "approximation: decisions held for a fraction of the rounds so far; Gaussian instances",
    "fluid": f"forecast: the noiseless limit of {_FORECAST}",
}

_PAST_THE_LIMIT = {
    "step": "use exact (built-in learners only)",
    "exact": "use leap",
    "block": "its rounds could no longer be counted exactly",
    "leap": f"sampling noise would drown in rounding error; use fluid ({_FORECAST} only)",
    "fluid": "gaps between payments would drown in rounding error",
}


def check_feasible(instance: Instance, learner: Card, horizon: int, engine: str) -> None:
    if not isinstance(engine, str) or engine not in ENGINES:
        raise ValueError(f"engine must be one of {', '.join(ENGINES)}, not {engine!r}")
    if horizon > limits.MAX_HORIZON[engine]:
        remedy = "use block" if learner.plans and engine in ("step", "exact") else _PAST_THE_LIMIT[engine]
        raise ValueError(
            f"horizon {horizon:.3g} is above the {engine} engine's limit of {limits.MAX_HORIZON[engine]:.0e}: {remedy}"
        )
    if learner.role == "per-feature" and not instance.per_feature:
        raise ValueError(f"{learner.name} pays for each feature, so it needs an instance with per_feature: true")
    if engine not in learner.engines:
        raise ValueError(_why_not(learner, engine))
    if engine in ("leap", "block") and not instance.is_gaussian:
        raise ValueError(
            f"engine {engine!r} needs an instance with Gaussian features and Gaussian noise: "
            f"use {engine_for(learner, 'exact')} for {learner.name}"
        )
    learner.check_size(setting_of(instance, horizon), instance.noise, engine)


def _why_not(learner: Card, engine: str) -> str:
    if engine == "block":
        return f"engine 'block' needs plan() and observe(), which {learner.name} lacks: use {learner.engines[0]}"
    if learner.role == "own":
        return f"engine {engine!r} runs only the built-in learners: use {' or '.join(learner.engines)} for your own"
    if engine == "fluid":
        return f"engine 'fluid' forecasts only {_FORECAST}, whose bonus dwarfs the sampling noise"
    return f"engine {engine!r} does not run {learner.name}: use {' or '.join(learner.engines)}"


def engine_for(learner: Card, asked: str) -> str:
    """In a study. A learner that is not compiled steps through the same rounds and draws."""
    return "step" if asked == "exact" and asked not in learner.engines else asked


def leap_fraction_for(learner: Card, engine: str, given: float | None) -> float | None:
    if engine != "leap":
        if given is not None:
            raise ValueError("leap_fraction applies only to the leap engine")
        return None
    return learner.leap_fraction if given is None else checks.number("leap_fraction", given, 1e-5, 1)


def run_engine(
    runs: Sequence[Run],
    learner: Card,
    horizon: int,
    engine: str,
    study_seed: int = 0,
    *,
    leap_fraction: float | None = None,
    progress: Progress = lambda _: None,
    name: str = "learner",
    final_only: bool = False,
) -> Array:
    """totals[run, checkpoint, quantity] for runs of one dimension; ``final_only`` keeps the last checkpoint."""
    for instance in {run.instance for run in runs}:
        check_feasible(instance, learner, horizon, engine)
    fraction = leap_fraction_for(learner, engine, leap_fraction)
    marks = checkpoints(horizon)[-1:] if final_only else checkpoints(horizon)
    asked, runs = runs, runs if learner.may_pay_vectors else one_payment_runs(runs)
    # Imported here because numba takes half a second to load, and some engines do without it.
    if engine == "block":
        from paidreg.engines.block import run_block

        totals = run_block(runs, learner, horizon, study_seed, progress, name)
    elif engine == "step" or learner.plans:
        totals = _every_round(runs, learner, horizon, study_seed, progress, name, engine=engine)
    elif engine == "fluid":
        from paidreg.engines.fluid import run_fluid

        totals = run_fluid(runs, learner, horizon, progress, final_only)
    elif fraction is not None:
        from paidreg.engines.leap import run_leap

        totals = run_leap(runs, learner, horizon, study_seed, progress, fraction)
    else:
        from paidreg.engines.exact import run_exact

        totals = run_exact(runs, learner, horizon, study_seed, progress)
    totals = totals[:, -len(marks) :]
    return totals if learner.may_pay_vectors else with_one_payment_gaps(totals, asked, marks)


def _every_round(runs: Sequence[Run], learner: Card, *rest: Any, engine: str) -> Array:
    """On the step engine, pay, predict and update win where a learner has them."""
    from paidreg.engines.planned_rounds import run_planned_rounds
    from paidreg.engines.step import OnlyPlans, run_step

    if engine == "step" and learner.live:
        with suppress(OnlyPlans):
            return run_step(runs, learner, *rest)
    return run_planned_rounds(runs, learner, *rest)
