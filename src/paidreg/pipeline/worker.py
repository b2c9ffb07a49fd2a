"""A simulation job."""

import traceback
from contextlib import ExitStack, chdir
from dataclasses import asdict
from pathlib import Path

import numpy as np

from paidreg.engines.dispatch import run_engine
from paidreg.engines.faults import LearnerError
from paidreg.engines.runs import QUANTITIES, Run
from paidreg.learners.factory import resolve
from paidreg.plan.plan import Plan
from paidreg.plan.points import Point
from paidreg.store.jobfiles import COLUMNS, Fault, Unit, write_job
from paidreg.support.checks import Array

RUNS_AT_ONCE = 1024


def run_job(plan: Plan, name: str, output: Path) -> None:
    """A fault of a user's learner is a result like any other, so that the rest of the study goes on."""
    job, reads = plan.jobs[name], dict[str, str]()
    points = {unit.point: plan.points[unit.point] for unit in job.units}
    finished: list[Unit] = []
    faults: list[Fault] = []
    parts: list[dict[str, Array]] = []
    with ExitStack() as stack:
        if any(point.folder for point in points.values()):
            from paidreg.plan.usercode import texts_in
            from paidreg.support.reads import noting_reads

            first = points[job.units[0].point]  # a user's learner never shares a job
            stack.enter_context(chdir(first.folder if first.is_users else "."))
            reads = stack.enter_context(noting_reads(texts_in(first.learner_parameters)))
        for unit in job.units:
            point = points[unit.point]
            point.check_unchanged()
            try:
                parts += _simulate(point, unit, len(finished), job.learner)
                finished.append(unit)
            except LearnerError as error:
                if not point.is_users:
                    raise
                traceback.print_exc()  # for the job's log
                faults.append(Fault(unit, error.seed, error.round, " ".join(error.reason.splitlines())))
    columns = {column: np.concatenate([part[column] for part in parts] or [np.empty(0)]) for column in COLUMNS}
    write_job(output, finished, {key: asdict(point) for key, point in points.items()}, columns, faults, reads)


def _simulate(point: Point, unit: Unit, number: int, name: str) -> list[dict[str, Array]]:
    rungs, learner, parts = point.rungs(), resolve(point.learner, point.learner_parameters), []
    size = max(RUNS_AT_ONCE // len(rungs), 1)
    for first in range(unit.first, unit.stop, size):
        seeds = range(first, min(first + size, unit.stop))
        runs = [Run(rung.instance(seed), seed) for seed in seeds for rung in rungs]
        totals = run_engine(
            runs,
            learner,
            point.horizon,
            point.engine,
            point.study_seed,
            leap_fraction=point.leap_fraction,
            name=name,
            final_only=not point.trajectories,
        )
        run, checkpoint = np.indices(totals.shape[:2]).reshape(2, -1)
        parts.append(
            {
                "unit": np.full(len(run), number),
                "seed": first + run // len(rungs),
                "rung": run % len(rungs),
                "checkpoint": checkpoint,
                **dict(zip(QUANTITIES, totals.reshape(len(run), -1).T, strict=True)),
                "worst_gap": np.array([instance.worst_gap for instance, _ in runs])[run],
            }
        )
    return parts
