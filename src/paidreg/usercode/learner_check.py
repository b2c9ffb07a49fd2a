"""The check of one learner: does it keep the rules that make its results mean something, and how fast is it?"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from paidreg.engines.answers import NOT_LINEAR
from paidreg.engines.catalog import ENGINES
from paidreg.engines.runs import Run
from paidreg.learners.card import Card
from paidreg.problem.instance import Instance
from paidreg.problem.named import averaging
from paidreg.problem.per_feature.instance import assemble_per_feature
from paidreg.support.child import Child
from paidreg.support.notation import compact, duration
from paidreg.usercode.loading import card_in_child
from paidreg.usercode.watched_runs import Timing, WatchedRun, plans_blocks, timing_of, warm_sampler

RUNS, REPEATS, STATELESS, SEPARATE, LINEAR = QUESTIONS = (
    "runs without a fault",
    "repeats on a seed",
    "leaves its state alone in predict",
    "shares no state between runs",
    "is linear",
)
DIFFERS = "two runs on one seed differ. Draw from the constructor's rng, or from np.random"
KEEPS_STATE = (
    "keeps state between runs, so a run depends on those before it. "
    "Make all state in __init__, and none in a default argument, on the class or in the module"
)


class Subject(NamedTuple):
    learner: str
    parameters: dict[str, Any]
    dim: int
    per_feature: bool = False

    def instance(self) -> Instance:
        plain = averaging(self.dim)
        if not self.per_feature:
            return plain
        return assemble_per_feature(plain.population, plain.noise, plain.price, plain.radius, plain.subgaussian)


class Answer(NamedTuple):
    question: str
    passed: bool | None  # None: the trials could not tell
    detail: str = ""  # why it failed, or why it need not pass


def behaviour(subject: Subject, horizon: int, seconds: float, time_limit: float) -> list[Answer]:
    """Five runs of about ``seconds`` in all, in two processes that each load the learner's code."""
    with Child(time_limit) as child:
        first, other, later = (child.call(_trial, subject, horizon, seconds / 5, seed) for seed in (0, 1, 0))
    with Child(time_limit) as child:
        twin = child.call(_trial, subject, horizon, seconds / 5, 0)
        poked = first if first.plans else child.call(_trial, subject, horizon, seconds / 5, 0, True)
    repeats = _agree(first, twin)
    separate = _agree(first, later) if repeats else None
    failure = first.failure or other.failure
    bent = failure if failure and NOT_LINEAR in failure.reason else None
    pokes_show = poked.changed or (separate and not _agree(first, poked))
    found = {
        RUNS: (bent is not None or not failure, failure and f"{failure.when}: {failure.reason}"),
        REPEATS: (repeats, DIFFERS),
        STATELESS: (False if pokes_show else True if repeats or first.plans else None, predict_changes(poked.changed)),
        SEPARATE: (separate, f"it {KEEPS_STATE}"),
        LINEAR: (False if bent else None if failure else True, bent and f"{bent.when}: {bent.reason}"),
    }
    answers = {key: Answer(key, passed, str(why) if passed is False else "") for key, (passed, why) in found.items()}
    if not first.linear:
        answers |= {key: Answer(key, True, "need not: it has linear = False") for key in (STATELESS, LINEAR)}
    return list(answers.values())


def predict_changes(attributes: Iterable[str]) -> str:
    what = ", ".join(f"self.{key}" for key in sorted(attributes)) or "its later decisions"
    return f"a call changes {what}, and a round makes dim + 1 calls. Move that to update()"


def _trial(subject: Subject, horizon: int, seconds: float, seed: int, pokes: bool = False) -> WatchedRun:
    card = card_in_child(subject.learner, subject.parameters)
    return WatchedRun(seconds, [], pokes).play(Run(subject.instance(), seed), card, horizon, "step", subject.learner)


def _agree(one: WatchedRun, other: WatchedRun) -> bool:
    """As far as both got. Threads may add in another order."""
    pairs = zip(one.decisions or (), other.decisions or (), strict=False)
    return all(
        a.shape == b.shape and (a.tobytes() == b.tobytes() or np.allclose(a, b, 1e-9, 1e-12, equal_nan=True))
        for a, b in pairs
    )


def timed(card: Card, instance: Instance, horizon: int, engine: str, seconds: float, study_seed: int) -> Timing | None:
    """None if the learner did not get through one round."""
    instance.landscape  # noqa: B018 - solved now, so that it is not timed
    if ENGINES[engine].draws_plans:
        warm_sampler()
    return timing_of(WatchedRun(seconds).play(Run(instance, 0), card, horizon, engine, "", study_seed), engine)


def paces(subject: Subject, horizons: dict[str, int]) -> list[str]:
    """On each of these engines that can run it."""
    card, instance, found = card_in_child(subject.learner, subject.parameters), subject.instance(), []
    for engine, horizon in horizons.items():
        if not ENGINES[engine].draws_plans or plans_blocks(card, instance):
            if timing := timed(card, instance, horizon, engine, 0.3, 0):
                found.append(pace(timing, engine, horizon))
    return found


def pace(timing: Timing, engine: str, horizon: int) -> str:
    whole = f"{duration(timing.seconds(horizon))} a run at T = {compact(horizon)}"
    if ENGINES[engine].draws_plans:
        return f"{whole} on the {engine} engine"
    return f"{duration(timing.rate)} a round{' and slowing' * (timing.power > 1)}, {whole}"
