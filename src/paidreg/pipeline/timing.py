"""Times the users' learners before a study starts, so that their jobs are cut to the right size."""

import time
from dataclasses import replace

from paidreg.agenda.expansion import Expansion
from paidreg.agenda.series import Series
from paidreg.simulation.points import Point
from paidreg.support.child import Child, Stopped
from paidreg.usercode import learner_check
from paidreg.usercode.loading import card_in_child
from paidreg.usercode.watched_runs import Timing
from paidreg.validity.replay import child_for

SECONDS = 0.3  # to time one learner
SWEEP_SECONDS = 2.0  # after this long, the rest of a sweep is taken to be as slow as its slowest so far

Where = tuple[str, int]  # engine and dimension


def time_learners(expansion: Expansion, waiting: list[Series], time_limit: float) -> list[str]:
    """What to announce. It updates ``expansion.costs``."""
    lines: list[str] = []
    for entry, learners in expansion.users_points(waiting).items():
        child = child_for([point for points in learners.values() for point in points], time_limit)
        began, seconds = time.perf_counter(), max(SECONDS / len(learners), SECONDS / 4)
        timings: dict[str, dict[Where, tuple[Timing, int]]] = {}
        with child:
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
