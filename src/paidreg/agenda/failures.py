"""The users' learners that failed in a study's jobs, and the study that is left without them."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.series import Series
from paidreg.store.jobfiles import Fault, read_footer


class Failure(NamedTuple):
    """A row of ``failures.csv``: a learner's first fault in an experiment."""

    experiment: str
    learner: str
    dimension: int
    horizon: int
    seed: int
    round: int  # 0 if it could not be made
    reason: str


def failures_in(agenda: Agenda, folder: Path) -> list[Failure]:
    faults: dict[str, list[Fault]] = {}
    for name, job in agenda.jobs.items():
        if agenda.points[job.units[0].point].has_users_learner:
            for fault in read_footer(folder / f"{name}.parquet").faults:
                if fault.unit in job.units:  # else it is an earlier run's, and only the job's other units are used
                    faults.setdefault(fault.unit.point, []).append(fault)
    found: dict[tuple[str, str], Failure] = {}
    for series in agenda.series:
        for horizon, key in zip(series.horizons, series.points, strict=True):
            met = [fault[1:] for fault in sorted(faults.get(key, ())) if fault.unit.first < series.seeds]
            if first := agenda.points[key].fault or next(iter(met), None):
                seed, when, reason = first
                failure = Failure(*_place(series), series.dimension, horizon, seed, when, reason)
                found.setdefault(_place(series), failure)
    return list(found.values())


def without(agenda: Agenda, failures: list[Failure]) -> Agenda:
    """A learner that failed leaves the whole experiment: its other runs are the lucky ones, and would flatter it."""
    failed = {(failure.experiment, failure.learner) for failure in failures}
    kept = [series for series in agenda.series if _place(series) not in failed]
    return replace(agenda, series=kept, points={key: agenda.points[key] for series in kept for key in series.points})


def _place(series: Series) -> tuple[str, str]:
    return series.checks or series.experiment, series.learner
