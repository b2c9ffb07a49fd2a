"""A replay: short seeded runs of a point's user code, as a digest of all that it decided.

Stored results are reused only while the replay gives the digest that was stored with them. That sees a change in
whatever the code reads, by whatever means, provided that it acts within these runs.
"""

import hashlib
import json
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from paidreg.agenda.points import DIGEST_LENGTH, Point
from paidreg.engines.catalog import ENGINES
from paidreg.engines.runs import Run
from paidreg.problem.instance import Instance
from paidreg.support.child import Child, Stopped
from paidreg.usercode.loading import card_in_child
from paidreg.usercode.watched_runs import WatchedRun

STEPS = 128  # rounds, or a planner's plans
PLANNED_ROUNDS = 2**15  # of a planner whose every round is drawn
FRESH_STARTS = 5  # that must agree, before a difference between two runs is put down to state and not to chance

_INSTANCES: dict[str, Instance] = {}


class Replay(NamedTuple):
    digest: str
    changed_by_predict: frozenset[str] = frozenset()  # attributes, if it was poked


def replay(child: Child, point: Point, pokes: bool = False) -> Replay:
    """The start of a run at the point's horizon; and a whole short run, in which phases that scale with T all occur."""
    parts = [child.call(_noise, point)] if point.noise_folder else []
    if point.is_users:
        parts.append(child.call(_decisions, point, point.horizon, pokes))
    if point.is_users and point.horizon > STEPS:
        try:
            parts.append(child.call(_decisions, point, STEPS, pokes))
        except Stopped as stop:
            raise Stopped(f"in a trial run of {STEPS} rounds, {stop.reason}", 0, stop.round, stop.hung) from None
    return Replay("".join(part.digest for part in parts), frozenset().union(*(changed for _, changed in parts)))


def twice(child: Child, point: Point) -> tuple[str, str] | None:
    """The digests of two replays in a row, which differ if state is kept. None if chance has a say in them."""

    def pair() -> tuple[str, str]:
        return replay(child, point).digest, replay(child, point).digest

    def fresh_pair() -> tuple[str, str]:
        child.close()
        return pair()

    first, second = pair()
    if first == second:
        return first, second
    found = fresh_pair()
    is_steady = all(fresh_pair() == found for _ in range(FRESH_STARTS - 1))
    child.close()  # what this one has kept must not reach the next combination of its sweep
    return found if is_steady else None


def instance_of(point: Point) -> Instance:
    """Its first, built once in each child."""
    horizon = point.horizon if isinstance(point.family, str) else None
    key = json.dumps([point.family, point.family_parameters, point.dimension, horizon])
    if key not in _INSTANCES:
        _INSTANCES[key] = point.rungs()[0].instance(0)
    return _INSTANCES[key]


def _noise(point: Point) -> Replay:
    noise = instance_of(point).noise
    # Mantissas too, since a variance may be tiny.
    return Replay(_digest(np.frexp(noise(noise.probe_payments()))))


def _decisions(point: Point, horizon: int, pokes: bool) -> Replay:
    most_rounds = math.inf if ENGINES[point.engine].draws_plans else PLANNED_ROUNDS
    trial = WatchedRun(math.inf, [], pokes, most_steps=STEPS, most_rounds=most_rounds)
    card = card_in_child(point.learner, point.learner_parameters)
    trial.play(Run(instance_of(point), 0), card, horizon, point.engine, "", point.study_seed)
    # A fault is the jobs' to report. Here it is one more thing that the learner did.
    ending = trial.failure.round if trial.failure else -1
    return Replay(_digest([*(trial.decisions or ()), np.array(ending)]), frozenset(trial.changed))


def _digest(arrays: Iterable[Any]) -> str:
    """Rounded to about nine digits, since threads and processors differ in the last ones."""
    numbers = np.concatenate([array.ravel() for array in arrays if array.dtype.kind in "iuf"], dtype=float)
    rounded = np.round(np.arcsinh(np.nan_to_num(numbers)), 9) + 0.0  # which makes -0 a 0
    return hashlib.sha256(rounded.astype("<f8").tobytes()).hexdigest()[:DIGEST_LENGTH]
