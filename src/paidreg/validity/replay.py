"""A replay: short seeded runs of a point's user code, as a digest of all that it decided.

Stored results are reused only while the replay gives the digest that was stored with them. That sees a change in
whatever the code reads, by whatever means, provided that it acts within these runs.
"""

import hashlib
import json
import math
import shlex
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from paidreg.engines.catalog import ENGINES
from paidreg.engines.runs import Run
from paidreg.problem.instance import Instance
from paidreg.simulation.points import Point
from paidreg.simulation.units import totals_of
from paidreg.support.child import Child, Stopped
from paidreg.usercode import learner_check
from paidreg.usercode.loading import card_in_child
from paidreg.usercode.watched_runs import WatchedRun, warm_sampler
from paidreg.validity.inputs import rows_digest
from paidreg.validity.inventory import DIGEST_LENGTH
from paidreg.validity.reads import fingerprint

STEPS = 128  # rounds, or a planner's plans
PLANNED_ROUNDS = 2**15  # of a planner whose every round is drawn
FRESH_STARTS = 5  # that must agree, before a difference between two runs is put down to state and not to chance

_INSTANCES: dict[str, list[Instance]] = {}


class Replay(NamedTuple):
    digest: str
    changed_by_predict: frozenset[str] = frozenset()  # attributes, if it was poked


def replay_all(entries: dict[str, dict[str, list[Point]]], time_limit: float) -> tuple[dict[str, Point], list[str]]:
    """Before a study: each point with its replay's digest or with the fault that bars it, and the warnings.

    A child process serves all the combinations of one entry under `learners`, so that a sweep is loaded once.
    """
    replayed, warnings = dict[str, Point](), dict[tuple[str, str], str]()
    for entry, learners in entries.items():
        with child_for([point for points in learners.values() for point in points], time_limit) as child:
            for name, points in learners.items():
                checked, failed = _checked(child, name, points)
                replayed |= {point.key: point for point in checked}
                for question, detail in failed.items():
                    warning = f"Learner {name!r} fails the check that it {question}: {detail}."
                    warnings.setdefault((entry, question), warning)
    return replayed, list(warnings.values())


def child_for(points: list[Point], time_limit: float) -> Child:
    if any(point.has_users_learner and ENGINES[point.engine].draws_plans for point in points):
        warm_sampler()
    return Child(time_limit, points[0].folder)


def _checked(child: Child, name: str, points: list[Point]) -> tuple[list[Point], dict[str, str]]:
    """The first point that a learner gets through also shows whether it keeps the rules."""
    checked, failed, is_vetted = list[Point](), dict[str, str](), not points[0].has_users_learner
    for place, point in enumerate(points):
        try:
            if is_vetted:
                checked.append(replace(point, replay=replay(child, point).digest))
                continue
            digests = _alone_and_later(child, partial(_twice, child, point))
            if digests is None:
                unseen = f"Until then no replay sees a change in its data: after one, use --rerun {shlex.quote(name)}"
                return checked, {learner_check.REPEATS: f"{learner_check.DIFFERS}. {unseen}"}
            if digests[0] != digests[1]:
                return [replace(one, fault=(0, 0, learner_check.KEEPS_STATE)) for one in points], {}
            poked = replay(child, point, pokes=True)
            if poked.changed_by_predict or poked.digest != digests[0]:
                failed[learner_check.STATELESS] = learner_check.predict_changes(poked.changed_by_predict)
            checked.append(replace(point, replay=digests[0]))
            is_vetted = True
        except Stopped as stop:
            if not point.has_users_learner:
                raise ValueError(f"a function of the instance {stop.reason}") from None
            checked.append(replace(point, fault=(stop.seed, stop.round, stop.reason)))
            if stop.hung:  # one wait is enough
                skipped = (0, 0, f"was not run, since elsewhere it {stop.reason}")
                return checked + [replace(one, fault=skipped) for one in points[place + 1 :]], failed
    return checked, failed


def _twice(child: Child, point: Point) -> list[str]:
    return [replay(child, point).digest for _ in range(2)]


def refuse_edits(points: Collection[Point], time_limit: float, replays: bool = True) -> None:
    """Results are filed under hashes and replays from the study's start, which must still hold."""
    for file, noted in {item for point in points for item in point.files.items()}:
        if fingerprint(Path(file)) != noted:
            raise ValueError(f"{file} changed after this run began: start it again")
    if replayed := [point for point in points if replays and point.replay and not point.fault]:
        with (
            Child(time_limit, replayed[0].folder) as child,
            suppress(ValueError),
        ):  # it ran before: that is a change too
            if all(replay(child, point).digest == point.replay for point in replayed):
                return
        raise ValueError("something that your code reads changed after this run began: start it again")


def keeps_state(point: Point, seed: int, totals: list[float], time_limit: float) -> bool:
    """Whether a job's last run, which gave these totals, differs in a process of its own. That shows late state."""

    def pair() -> list[Any]:
        alone = child.call(_last_run, point, seed)
        return [totals if np.allclose(alone, totals, rtol=1e-6, atol=0) else alone, totals]

    with Child(time_limit, point.folder) as child, suppress(ValueError):
        return (found := _alone_and_later(child, pair)) is not None and found[0] != found[1]
    return False


def _last_run(point: Point, seed: int) -> list[float]:
    return list(totals_of(point, [Run(point.rungs()[-1].instance(seed), seed)])[0, -1])


def _alone_and_later(child: Child, pair: Callable[[], list[Any]]) -> list[Any] | None:
    """A run's outcome by itself and after other runs. They differ if state is kept. None if chance has a say."""

    def afresh() -> list[Any]:
        child.close()
        return pair()

    if (found := pair())[0] == found[1]:
        return found
    found = afresh()
    is_steady = all(afresh() == found for _ in range(FRESH_STARTS - 1))
    child.close()  # what this one has kept must not reach the next combination of its sweep
    return found if is_steady else None


def replay(child: Child, point: Point, pokes: bool = False) -> Replay:
    """The start of a run at the point's horizon; and a whole short run, in which phases that scale with T all occur."""
    parts = [child.call(_of_instances, point)] if point.noise_folder else []
    if point.has_users_learner:
        parts.append(child.call(_decisions, point, point.horizon, pokes))
    if point.has_users_learner and point.horizon > STEPS:
        try:
            parts.append(child.call(_decisions, point, STEPS, pokes))
        except Stopped as stop:
            raise Stopped(f"in a trial run of {STEPS} rounds, {stop.reason}", 0, stop.round, stop.hung) from None
    return Replay("".join(part.digest for part in parts), frozenset().union(*(changed for _, changed in parts)))


def _instances(point: Point) -> list[Instance]:
    """The first of a family, or all that the user defined. They are built once in each child."""
    is_named = isinstance(point.family, str)
    key = json.dumps([point.family, point.family_parameters, point.ladder, point.dimension, is_named and point.horizon])
    if key not in _INSTANCES:
        _INSTANCES[key] = [rung.instance(0) for rung in point.rungs()[: 1 if is_named else None]]
    return _INSTANCES[key]


def _of_instances(point: Point) -> Replay:
    """Their noise, and their rows if a function gives those: a table in a file has the file's hash."""
    numbers: list[Any] = []
    defined: list[Any] = [keys for _, keys in point.ladder]
    for keys, instance in zip(defined or [point.family], _instances(point), strict=True):
        numbers += np.frexp(instance.noise(instance.noise.probe_payments()))  # mantissas, since a variance may be tiny
        if isinstance(keys, dict) and keys.get("table") and keys["table"] not in point.files:
            numbers.append(np.array(list(rows_digest(instance).encode())))
    return Replay(_digest(numbers))


def _decisions(point: Point, horizon: int, pokes: bool) -> Replay:
    most_rounds = math.inf if ENGINES[point.engine].draws_plans else PLANNED_ROUNDS
    trial = WatchedRun(math.inf, [], pokes, most_steps=STEPS, most_rounds=most_rounds)
    card = card_in_child(point.learner, point.learner_parameters)
    trial.play(Run(_instances(point)[0], 0), card, horizon, point.engine, "", point.study_seed)
    # A fault is the jobs' to report. Here it is one more thing that the learner did.
    ending = trial.failure.round if trial.failure else -1
    return Replay(_digest([*(trial.decisions or ()), np.array(ending)]), frozenset(trial.changed))


def _digest(arrays: Iterable[Any]) -> str:
    """Rounded to about nine digits, since threads and processors differ in the last ones."""
    numbers = np.concatenate([array.ravel() for array in arrays if array.dtype.kind in "iuf"], dtype=float)
    rounded = np.round(np.arcsinh(np.nan_to_num(numbers)), 9) + 0.0  # which makes -0 a 0
    return hashlib.sha256(rounded.astype("<f8").tobytes()).hexdigest()[:DIGEST_LENGTH]
