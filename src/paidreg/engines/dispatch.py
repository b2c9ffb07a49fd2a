"""Picks an engine, after checking that it can do what is asked."""

from collections.abc import Sequence

from paidreg.engines.runs import Progress, Run, setting_of
from paidreg.learners import catalog
from paidreg.learners.card import Card
from paidreg.problem.instance import Instance
from paidreg.support import checks, limits
from paidreg.support.checks import Array

_FORECAST = " and ".join(catalog.named(engine="fluid"))
ENGINES = {
    "step": "any learner, round by round in Python",
    "exact": "built-in learners, every round, compiled",
    "leap": "approximation: decisions held for a fraction of the rounds so far; Gaussian instances",
    "fluid": f"forecast: the noiseless limit of {_FORECAST}",
}

_PAST_THE_LIMIT = {
    "step": "use exact (built-in learners only)",
    "exact": "use leap",
    "leap": f"sampling noise would drown in rounding error; use fluid ({_FORECAST} only)",
    "fluid": "gaps between payments would drown in rounding error",
}


def check_feasible(instance: Instance, learner: Card, horizon: int, engine: str) -> None:
    if not isinstance(engine, str) or engine not in ENGINES:
        raise ValueError(f"engine must be one of {', '.join(ENGINES)}, not {engine!r}")
    if horizon > limits.MAX_HORIZON[engine]:
        raise ValueError(
            f"horizon {horizon:.3g} is above the {engine} engine's limit of {limits.MAX_HORIZON[engine]:.0e}: "
            + _PAST_THE_LIMIT[engine]
        )
    if engine not in learner.engines:
        raise ValueError(_why_not(learner, engine))
    if engine == "leap" and not instance.is_gaussian:
        raise ValueError("engine 'leap' needs an instance with Gaussian features and Gaussian noise: use exact")
    learner.check_size(setting_of(instance, horizon), instance.noise, engine)


def _why_not(learner: Card, engine: str) -> str:
    if learner.role == "own":
        return f"engine {engine!r} runs only the built-in learners: use step for your own"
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
    # Imported here because numba takes half a second to load, and two of the engines do without it.
    if engine == "step":
        from paidreg.engines.step import run_step

        totals = run_step(runs, learner, horizon, study_seed, progress, name)
    elif engine == "fluid":
        from paidreg.engines.fluid import run_fluid

        totals = run_fluid(runs, horizon, progress, final_only)
    elif fraction is not None:
        from paidreg.engines.leap import run_leap

        totals = run_leap(runs, learner, horizon, study_seed, progress, fraction)
    else:
        from paidreg.engines.exact import run_exact

        totals = run_exact(runs, learner, horizon, study_seed, progress)
    return totals[:, -1:] if final_only else totals
