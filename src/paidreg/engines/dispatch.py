"""Checks against its card that an engine can do what is asked, and then runs it."""

from collections.abc import Sequence

from paidreg.engines import catalog
from paidreg.engines.card import EngineCard
from paidreg.engines.catalog import ENGINES
from paidreg.engines.runs import Progress, Run, Task, setting_of
from paidreg.engines.tasks import run_task
from paidreg.learners.card import Card
from paidreg.problem.instance import Instance
from paidreg.support import checks
from paidreg.support.checks import Array


def check_feasible(instance: Instance, learner: Card, horizon: int, engine: str) -> None:
    if not isinstance(engine, str) or engine not in ENGINES:
        raise ValueError(f"engine must be one of {', '.join(ENGINES)}, not {engine!r}")
    if learner.role == "per-feature" and not instance.per_feature:
        raise ValueError(f"{learner.name} pays for each feature, so it needs an instance with per_feature: true")
    if refusal := _refusal(ENGINES[engine], instance, learner, horizon):
        able = [name for name, card in ENGINES.items() if _can_run(card, instance, learner, horizon)]
        if not able:
            raise ValueError(f"{refusal}: no engine runs {learner.name} on this instance for so long")
        raise ValueError(f"{refusal}: use {' or '.join(able)}" + f" for {learner.name}" * (learner.name not in refusal))
    ENGINES[engine].check(instance, learner, setting_of(instance, horizon))


def _refusal(engine: EngineCard, instance: Instance, learner: Card, horizon: int) -> str:
    if horizon > engine.most_rounds:
        reason = f", since {engine.why_no_more}" if engine.why_no_more else ""
        return f"horizon {horizon:.3g} is above the {engine.name} engine's limit of {engine.most_rounds:.0e}{reason}"
    if instance.dim > engine.most_dimensions:
        return f"dimension {instance.dim} is above the {engine.name} engine's limit of {engine.most_dimensions}"
    if not engine.runs(learner):
        return f"engine {engine.name!r} {engine.why_not(learner)}"
    if engine.needs_gaussian and not instance.is_gaussian:
        return f"engine {engine.name!r} needs an instance with Gaussian features and Gaussian noise"
    return ""


def _can_run(engine: EngineCard, instance: Instance, learner: Card, horizon: int) -> bool:
    if _refusal(engine, instance, learner, horizon):
        return False
    try:
        engine.check(instance, learner, setting_of(instance, horizon))
    except ValueError:
        return False
    return True


def default_engine(learner: Card) -> str:
    return catalog.that_run(learner)[0]


def engine_for(learner: Card, asked: str) -> str:
    """In a study, where one engine is named for all of an experiment's learners."""
    card = ENGINES[asked]
    return card.fallback if card.fallback and not card.runs(learner) else asked


def check_leap_fraction(engine: str, given: float | None) -> None:
    if given is not None and not ENGINES[engine].takes_leap_fraction:
        takers = " or ".join(name for name, card in ENGINES.items() if card.takes_leap_fraction)
        raise ValueError(f"leap_fraction applies only to the {takers} engine")


def leap_fraction_for(learner: Card, engine: str, given: float | None) -> float | None:
    check_leap_fraction(engine, given)
    if given is not None:
        return checks.number("leap_fraction", given, 1e-5, 1)
    return learner.leap_fraction if ENGINES[engine].takes_leap_fraction else None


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
    return run_task(engine, Task(runs, learner, horizon, study_seed, fraction, progress, name, final_only))
