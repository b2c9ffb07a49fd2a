"""Before a study starts: checks the users' learners that have work to do, and prices their jobs by their timing."""

import time
from collections import defaultdict
from contextlib import chdir
from functools import partial

from paidreg.learners.factory import resolve
from paidreg.plan.expansion import Expansion
from paidreg.plan.points import Point, Series
from paidreg.plan.trials import Timing
from paidreg.plan.vetting import behaviour, pace, timed

SECONDS = 1.0  # for one learner: half to watch it, and half to time it
SWEEP_SECONDS = 3.0  # after this long, the rest of a sweep is taken to be as slow as its slowest so far
LONGEST_WATCHED = 512  # rounds

Where = tuple[str, int]  # engine and dimension


def check_learners(expansion: Expansion, waiting: list[Series]) -> tuple[list[str], list[str]]:
    """What to announce, and the faults among that. It updates ``expansion.costs``."""
    entries: dict[str, dict[str, list[Point]]] = defaultdict(lambda: defaultdict(list))
    for series in waiting:
        entries[series.sweep or series.learner][series.learner] += [expansion.points[key] for key in series.points]
    lines: list[str] = []
    faults: list[str] = []
    for entry, learners in entries.items():
        began, seconds = time.perf_counter(), max(SECONDS / len(learners), SECONDS / 4)
        timings: dict[str, dict[Where, tuple[Timing, int]]] = {}
        found: dict[str, str] = {}
        for name in _spread_out(list(learners)):
            if timings and time.perf_counter() - began > SWEEP_SECONDS:
                break
            with chdir(learners[name][0].folder):
                for question, detail in _faults(name, learners[name], seconds / 2):
                    found.setdefault(question, f"Learner {name!r} fails the check that it {question}: {detail}.")
                timings[name] = _timings(name, learners[name], seconds / 2)
        slowest: dict[Where, tuple[Timing, int]] = {}
        for where, measured in (item for one in timings.values() for item in one.items()):
            slowest[where] = max(slowest.get(where, measured), measured, key=lambda one: one[0].seconds(one[1]))
        for name, points in learners.items():
            for point in points:
                if known := (slowest | timings.get(name, {})).get((point.engine, point.dimension)):
                    cost = expansion.costs[point.key]
                    expansion.costs[point.key] = cost._replace(seconds=cost.runs * known[0].seconds(point.horizon))
        paces = "; ".join(f"{pace(timing, engine, T)}, d = {dim}" for (engine, dim), (timing, T) in slowest.items())
        part = f" ({len(timings)} of {len(learners)} combinations tried)" if len(learners) > 1 else ""
        verdict = "" if found else "passes its check, and "
        lines += [f"Learner {entry!r}{part} {verdict}takes {'up to ' * bool(part)}{paces}."] if paces else []
        faults += found.values()
    return lines, faults


def _spread_out(names: list[str]) -> list[str]:
    """Both ends first, since a sweep's extremes are the likeliest to be slow or unstable; then evenly."""
    inner = sorted(range(1, len(names) - 1), key=lambda place: (place * 0.6180339887) % 1)
    return list(dict.fromkeys([names[0], names[-1], *(names[place] for place in inner)]))


def _faults(name: str, points: list[Point], seconds: float) -> list[tuple[str, str]]:
    """Watched at a horizon that the study uses: its longest short one, so that a whole run is seen if possible."""
    short = [point for point in points if point.horizon <= LONGEST_WATCHED]
    point = (
        max(short, key=lambda one: (one.horizon, one.dimension)) if short else min(points, key=lambda one: one.horizon)
    )
    fresh = partial(resolve, point.learner, point.learner_parameters, fresh=True)
    horizon, planning = min(point.horizon, 10**8), point.engine == "block"
    answers = behaviour(fresh, point.rungs()[0].instance(0), horizon, name, seconds, planning=planning)
    return [(answer.question, answer.detail) for answer in answers if answer.passed is False]


def _timings(name: str, points: list[Point], seconds: float) -> dict[Where, tuple[Timing, int]]:
    longest = {(point.engine, point.dimension): point for point in sorted(points, key=lambda one: one.horizon)}
    card, found = resolve(points[0].learner, points[0].learner_parameters), {}
    for where, point in longest.items():
        instance = point.rungs()[-1].instance(0)
        if timing := timed(card, instance, point.horizon, point.engine, name, seconds / len(longest)):
            found[where] = timing, point.horizon
    return found
