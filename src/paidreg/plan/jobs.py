"""Cuts the seeds that are still missing into jobs of about equal length."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from paidreg.config.faults import KeyProblem
from paidreg.plan import costs
from paidreg.plan.expansion import Expansion
from paidreg.plan.plan import Job
from paidreg.plan.points import Point, Series, digest
from paidreg.store.jobfiles import Unit, UnreadableJob, read_footer
from paidreg.support import limits
from paidreg.support.reads import fingerprint

MAX_JOB_ROWS = 10**6
# A job's name starts with "short" or "long". The cluster profiles submit the short ones in groups.
SHORT_SECONDS = 60


@dataclass
class Inventory:
    """What the job folder already holds."""

    names: set[str] = field(default_factory=set)
    stored: dict[tuple[str, int], list[tuple[int, str]]] = field(default_factory=lambda: defaultdict(list))
    unreadable: dict[str, str] = field(default_factory=dict)


def take_inventory(folder: Path, points: Mapping[str, Point]) -> Inventory:
    inventory, current = Inventory(), cache(fingerprint)
    for path in sorted(folder.glob("*.parquet")):
        inventory.names.add(path.stem)
        if not re.fullmatch(r"(short|long)_[A-Za-z0-9_-]+", path.stem):
            continue
        try:
            footer = read_footer(path)
        except UnreadableJob as error:
            inventory.unreadable[path.name] = str(error)
            continue
        for unit in footer.units:
            then, now = footer.folders.get(unit.point), points[unit.point].folder if unit.point in points else ""
            reads = footer.reads.items() if then and now else ()
            if all(current(_moved(file, str(then), now)) == contents for file, contents in reads):
                inventory.stored[unit.point, unit.first].append((unit.stop, path.stem))
    return inventory


def _moved(file: str, then: str, now: str) -> Path:
    """Where a file is now that the study has moved: it went along, unless it lay outside and is not found there."""
    if then == now or Path(file).anchor != Path(then).anchor:
        return Path(file)
    along = Path(os.path.normpath(Path(now, os.path.relpath(file, then))))
    return along if Path(file).is_relative_to(then) or along.exists() else Path(file)


def waiting(expansion: Expansion, inventory: Inventory) -> list[Series]:
    """The series of users' code that have seeds still to run."""

    def lacks_seeds(key: str, seeds: int) -> bool:
        covered = 0
        while covered < seeds and (key, covered) in inventory.stored:
            covered = max(inventory.stored[key, covered])[0]
        return covered < seeds

    users = (series for series in expansion.series if expansion.points[series.points[0]].is_users)
    return [series for series in users if any(lacks_seeds(key, series.seeds) for key in series.points)]


def cut_jobs(expansion: Expansion, inventory: Inventory, job_seconds: float) -> dict[str, Job]:
    """Finished and new jobs that together hold every seed once.

    A job stays within one series, except that built-in series too cheap to be worth starting Python for
    join the one before them.
    """
    reused: dict[str, tuple[Series, list[Unit]]] = {}
    fresh: list[tuple[Series, list[Unit]]] = []
    covered: dict[str, int] = defaultdict(int)
    resumes: dict[str, list[int]] = defaultdict(list)
    for key, first in inventory.stored:
        resumes[key].append(first)
    seconds, rows = math.inf, 0
    for series in expansion.series:
        cheap = series.seeds * sum(expansion.costs[key].seconds for key in series.points) < job_seconds / 2
        last = fresh[-1][0] if fresh else None
        if not (cheap and last and not (last.own or series.own)):
            seconds = math.inf
        for key in series.points:
            cost = expansion.costs[key]
            most = max(min(int(job_seconds / cost.seconds), MAX_JOB_ROWS // cost.rows), 1)
            size = math.ceil(series.seeds / math.ceil(series.seeds / most))
            while (first := covered[key]) < series.seeds:
                if (key, first) in inventory.stored:
                    covered[key], name = max(inventory.stored[key, first])
                    reused.setdefault(name, (series, []))[1].append(Unit(key, first, covered[key]))
                    continue
                covered[key] = min(first + size, series.seeds, *(start for start in resumes[key] if start > first))
                count = covered[key] - first
                if seconds + count * cost.seconds > job_seconds or rows + count * cost.rows > MAX_JOB_ROWS:
                    fresh.append((series, []))
                    seconds, rows = 0.0, 0
                fresh[-1][1].append(Unit(key, first, covered[key]))
                seconds, rows = seconds + count * cost.seconds, rows + count * cost.rows
                if len(fresh) > limits.MAX_JOBS:
                    problem = f"the study needs over {limits.MAX_JOBS} jobs: raise this, or lower seeds or horizons"
                    raise KeyProblem(("job_seconds",), problem)
    jobs = {name: _job(expansion, series, units, done=True) for name, (series, units) in reused.items()}
    for series, units in fresh:
        job = _job(expansion, series, units, done=False)
        jobs[_free_name(series, job, inventory.names)] = job
    return dict(sorted(jobs.items()))


def _free_name(series: Series, job: Job, taken: set[str]) -> str:
    """Readable, yet free of anything in a user's names that a path or a shell would act on."""
    start = (series.experiment, series.learner)  # of the job's first series
    words = (re.sub(r"[^A-Za-z0-9]+", "-", text).strip("-")[:24] or "x" for text in start)
    stem = "_".join(["short" if job.seconds < SHORT_SECONDS else "long", *words, f"d{series.dimension}"])
    return next(name for salt in range(len(taken) + 1) if (name := f"{stem}_{digest([job.units, salt])}") not in taken)


def _job(expansion: Expansion, series: Series, units: list[Unit], done: bool) -> Job:
    sized = [(expansion.costs[unit.point], unit.stop - unit.first) for unit in units]
    rows = sum(cost.rows * seeds for cost, seeds in sized)
    return Job(
        learner=series.learner,
        units=units,
        seconds=costs.JOB_START_SECONDS + sum(cost.seconds * seeds for cost, seeds in sized),
        megabytes=math.ceil(costs.BASE_MEGABYTES + max(cost.megabytes for cost, _ in sized) + 2e-4 * rows),
        rows=rows,
        done=done,
    )
