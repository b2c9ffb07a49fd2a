"""The check of one learner: does it keep the rules that make its results mean something, and how fast is it?"""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from paidreg.engines.answers import NOT_LINEAR
from paidreg.engines.runs import Run
from paidreg.learners.card import Card
from paidreg.learners.catalog import BUILT_IN
from paidreg.plan.trials import Timing, Trial, timing_of
from paidreg.problem.instance import Instance
from paidreg.support.notation import compact, duration

QUESTIONS = (
    "runs without a fault",
    "repeats on a seed",
    "leaves its state alone in predict",
    "shares no state between runs",
    "is linear",
)


class Answer(NamedTuple):
    question: str
    passed: bool | None  # None: the trials could not tell
    detail: str = ""


@contextmanager
def _quietly() -> Iterator[None]:
    with redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def behaviour(
    fresh: Callable[[], Card], instance: Instance, horizon: int, name: str, seconds: float, *, planning: bool = False
) -> list[Answer]:
    """Five runs of about ``seconds`` in all. ``fresh`` loads the learner's code anew each time it is called."""

    def trial(card: Card, seed: int, pokes: bool = False) -> Trial:
        card = replace(card, live=False) if planning else card
        return Trial(seconds / 5, [], pokes).play(Run(instance, seed), card, horizon, "step", name)

    with _quietly():
        used = fresh()
        first, twin = trial(used, 0), trial(fresh(), 0)
        other, later = trial(used, 1), trial(used, 0)
        poked = first if first.plans else trial(fresh(), 0, pokes=True)
    repeats = _agree(first, twin)
    failure = first.failure or other.failure
    bent = failure if failure and NOT_LINEAR in failure.reason else None
    runs, repeating, stateless, separate, linear = QUESTIONS
    found = {
        runs: (bent is not None or not failure, failure and f"{failure.when}: {failure.reason}"),
        repeating: (repeats, "two runs on one seed differ. Draw from the constructor's rng, or from np.random"),
        separate: (
            _agree(first, later) if repeats else None,
            "a run depends on those before it. Make all state in __init__, none on the class or in the module",
        ),
        linear: (False if bent else None if failure else True, bent and f"{bent.when}: {bent.reason}"),
    }
    if poked.changed or (repeats and not _agree(first, poked)):
        what = ", ".join(f"self.{key}" for key in sorted(poked.changed)) or "its later decisions"
        found[stateless] = False, f"a call changes {what}, and a round makes dim + 1 calls. Move that to update()"
    else:
        found[stateless] = (True if repeats or first.plans else None), ""
    return [Answer(key, found[key][0], str(found[key][1]) if found[key][0] is False else "") for key in QUESTIONS]


def _agree(one: Trial, other: Trial) -> bool:
    """As far as both got."""
    pairs = zip(one.decisions or (), other.decisions or (), strict=False)
    return all(
        a.shape == b.shape and (a.dtype == object or a.tobytes() == b.tobytes() or _close(a, b)) for a, b in pairs
    )


def _close(one: np.ndarray, other: np.ndarray) -> bool:
    """Threads may add in another order."""
    return one.dtype.kind == other.dtype.kind == "f" and np.allclose(one, other, 1e-9, 1e-12, equal_nan=True)


def timed(card: Card, instance: Instance, horizon: int, engine: str, name: str, seconds: float) -> Timing | None:
    """None if the learner did not get through one round."""
    run = Run(instance, 0)
    instance.landscape  # noqa: B018 - solved now, so that it is not timed
    with _quietly():
        if engine == "block":  # the sampler is compiled on first use, which is not the learner's time
            Trial(0).play(run, next(one for one in BUILT_IN.values() if one.plans), 1000, engine, name)
        return timing_of(Trial(seconds).play(run, card, horizon, engine, name), engine)


def pace(timing: Timing, engine: str, horizon: int) -> str:
    whole = f"{duration(timing.seconds(horizon))} a run at T = {compact(horizon)}"
    if engine == "block":
        return f"{whole} on the block engine"
    return f"{duration(timing.rate)} a round{' and slowing' * (timing.power > 1)}, {whole}"
