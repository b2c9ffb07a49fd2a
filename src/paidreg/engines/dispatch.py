"""Picks an engine, after checking that it can do what is asked."""

from collections.abc import Sequence

from paidreg import checks, limits
from paidreg.checks import Array
from paidreg.engines.runs import Progress, Run, setting_of
from paidreg.learners.catalog import BUILT_IN, BuiltIn
from paidreg.learners.factory import Recipe
from paidreg.learners.known import check_table_size
from paidreg.learners.unknown import check_arm_count
from paidreg.problem.instance import Instance
from paidreg.problem.noise import CurveNoise

ENGINES = {
    "step": "any learner, round by round in Python",
    "exact": "built-in learners, every round, compiled",
    "leap": "approximation: decisions held for a fraction of the rounds so far; Gaussian instances",
    "fluid": "forecast: the noiseless limit of unknown-paper",
}

# The claim leap-agrees checks that these keep the bias within 2%.
LEAP_FRACTION = {"known": 0.001, "optimistic": 0.005, "cyclic": 0.005}

_PAST_THE_LIMIT = {
    "step": "use exact (built-in learners only)",
    "exact": "use leap",
    "leap": "sampling noise would drown in rounding error; use fluid (unknown-paper only)",
    "fluid": "gaps between payments would drown in rounding error",
}


def default_engine(learner: Recipe) -> str:
    return "exact" if isinstance(learner, BuiltIn) else "step"


def check_feasible(instance: Instance, learner: Recipe, horizon: int, engine: str) -> None:
    if not isinstance(engine, str) or engine not in ENGINES:
        raise ValueError(f"engine must be one of {', '.join(ENGINES)}, not {engine!r}")
    if horizon > limits.MAX_HORIZON[engine]:
        raise ValueError(
            f"horizon {horizon:.3g} is above the {engine} engine's limit of {limits.MAX_HORIZON[engine]:.0e}: "
            + _PAST_THE_LIMIT[engine]
        )
    if not isinstance(learner, BuiltIn):
        if engine != "step":
            raise ValueError(f"engine {engine!r} runs only the built-in learners: use step for your own")
        return
    if engine == "leap" and not instance.is_gaussian:
        raise ValueError("engine 'leap' needs an instance with Gaussian features and Gaussian noise: use exact")
    if engine == "fluid" and learner != BUILT_IN["unknown-paper"]:
        raise ValueError("engine 'fluid' forecasts only unknown-paper, whose bonus dwarfs the sampling noise")
    setting, by_pieces = setting_of(instance, horizon), isinstance(instance.noise, CurveNoise)
    if learner.told_noise:
        if engine == "step" or not by_pieces:
            check_table_size(setting)
    elif learner.payment is None and not (engine == "fluid" and by_pieces):
        check_arm_count(setting)


def leap_fraction_for(learner: Recipe, engine: str, given: float | None) -> float | None:
    if engine != "leap" or not isinstance(learner, BuiltIn):
        if given is not None:
            raise ValueError("leap_fraction applies only to the leap engine")
        return None
    return LEAP_FRACTION[learner.policy] if given is None else checks.number("leap_fraction", given, 1e-5, 1)


def run_engine(
    runs: Sequence[Run],
    learner: Recipe,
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
    if engine == "step" or not isinstance(learner, BuiltIn):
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
