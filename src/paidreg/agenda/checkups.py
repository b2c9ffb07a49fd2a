"""Before a study starts: replays and checks the users' code, and prices their learners' jobs by their timing."""

import shlex
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from paidreg.agenda.expansion import Expansion
from paidreg.agenda.points import Point, Series
from paidreg.agenda.replays import replay, twice
from paidreg.engines.catalog import ENGINES
from paidreg.support.child import Child, Stopped
from paidreg.usercode import learner_check
from paidreg.usercode.loading import card_in_child
from paidreg.usercode.watched_runs import Timing, warm_sampler

SECONDS = 0.3  # to time one learner
SWEEP_SECONDS = 2.0  # after this long, the rest of a sweep is taken to be as slow as its slowest so far

Where = tuple[str, int]  # engine and dimension
Entries = dict[str, dict[str, list[Point]]]  # entry under `learners` -> its combinations -> their points


def _entries(series: Iterable[Series], points: Mapping[str, Point]) -> Entries:
    """Those that run users' code. A child process serves one entry, so that a sweep is loaded once."""
    entries: Entries = defaultdict(lambda: defaultdict(list))
    for one in series:
        for point in (points[key] for key in one.points):
            if point.folder and not point.fault:
                entries[one.sweep or one.learner][one.learner].append(point)
                if point.is_users and ENGINES[point.engine].draws_plans:
                    warm_sampler()
    return entries


def replay_all(expansion: Expansion, time_limit: float) -> list[str]:
    """Give each point of users' code its replay's digest, or the fault that bars it. Returns the warnings."""
    warnings: dict[tuple[str, str], str] = {}
    for entry, learners in _entries(expansion.series, expansion.points).items():
        with Child(time_limit, next(iter(learners.values()))[0].folder) as child:
            for name, points in learners.items():
                checked, failed = _checked(child, name, points)
                expansion.points |= {point.key: point for point in checked}
                for question, detail in failed.items():
                    warning = f"Learner {name!r} fails the check that it {question}: {detail}."
                    warnings.setdefault((entry, question), warning)
    return list(warnings.values())


def _checked(child: Child, name: str, points: list[Point]) -> tuple[list[Point], dict[str, str]]:
    checked: list[Point] = []
    failed: dict[str, str] = {}
    is_vetted = not points[0].is_users
    for place, point in enumerate(points):
        try:
            if is_vetted:
                checked.append(replace(point, replay=replay(child, point).digest))
                continue
            if (digests := twice(child, point)) is None:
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
            if not point.is_users:
                raise ValueError(f"the noise function {stop.reason}") from None
            checked.append(replace(point, fault=(stop.seed, stop.round, stop.reason)))
            if stop.hung:  # one wait is enough
                skipped = (0, 0, f"was not run, since elsewhere it {stop.reason}")
                return checked + [replace(one, fault=skipped) for one in points[place + 1 :]], failed
    return checked, failed


def changed_since(
    series: Iterable[Series], points: Mapping[str, Point], time_limit: float
) -> Iterator[tuple[str, str]]:
    """The learner and key of each point whose replay no longer gives the digest in the agenda."""
    for learners in _entries(series, points).values():
        with Child(time_limit, next(iter(learners.values()))[0].folder) as child:
            for name, point in ((name, point) for name, some in learners.items() for point in some if point.replay):
                try:
                    if replay(child, point).digest == point.replay:
                        continue
                except ValueError:
                    pass  # it loaded and ran when the agenda was made, so this is a change too
                yield name, point.key


def time_learners(expansion: Expansion, waiting: list[Series], time_limit: float) -> list[str]:
    """What to announce. It updates ``expansion.costs``."""
    lines: list[str] = []
    for entry, learners in _entries(waiting, expansion.points).items():
        began, seconds = time.perf_counter(), max(SECONDS / len(learners), SECONDS / 4)
        timings: dict[str, dict[Where, tuple[Timing, int]]] = {}
        with Child(time_limit, next(iter(learners.values()))[0].folder) as child:
            for name in _spread_out(list(learners)):
                if timings and time.perf_counter() - began > SWEEP_SECONDS:
                    break
                timings[name] = _timings(expansion, child, learners[name], seconds)
        slowest: dict[Where, tuple[Timing, int]] = {}
        for where, measured in (item for one in timings.values() for item in one.items()):
            slowest[where] = max(slowest.get(where, measured), measured, key=lambda one: one[0].seconds(one[1]))
        for name, points in learners.items():
            for point in points:
                if known := (slowest | timings.get(name, {})).get((point.engine, point.dimension)):
                    cost = expansion.costs[point.key]
                    expansion.costs[point.key] = cost._replace(seconds=cost.runs * known[0].seconds(point.horizon))
        paces = "; ".join(
            f"{learner_check.pace(one, engine, T)}, d = {dim}" for (engine, dim), (one, T) in slowest.items()
        )
        part = f" ({len(timings)} of {len(learners)} combinations tried)" if len(learners) > 1 else ""
        lines += [f"Learner {entry!r}{part} takes {'up to ' * bool(part)}{paces}."] if paces else []
    return lines


def _spread_out(names: list[str]) -> list[str]:
    """Both ends first, since a sweep's extremes are the likeliest to be slow or unstable; then evenly."""
    inner = sorted(range(1, len(names) - 1), key=lambda place: (place * 0.6180339887) % 1)
    return list(dict.fromkeys([names[0], names[-1], *(names[place] for place in inner)]))


def _timings(
    expansion: Expansion, child: Child, points: list[Point], seconds: float
) -> dict[Where, tuple[Timing, int]]:
    longest = {(point.engine, point.dimension): point for point in sorted(points, key=lambda one: one.horizon)}
    found = {}
    for where, point in longest.items():
        try:
            if timing := child.call(_timed, point, seconds / len(longest)):
                found[where] = timing, point.horizon
        except Stopped as stop:  # in a run that a job would make too
            expansion.points[point.key] = replace(point, fault=(stop.seed, stop.round, stop.reason))
            break
    return found


def _timed(point: Point, seconds: float) -> Timing | None:
    card, instance = card_in_child(point.learner, point.learner_parameters), point.rungs()[-1].instance(0)
    return learner_check.timed(card, instance, point.horizon, point.engine, seconds, point.study_seed)
