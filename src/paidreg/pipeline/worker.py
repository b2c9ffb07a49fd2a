"""A simulation job."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from paidreg.engines.dispatch import run_engine
from paidreg.engines.runs import QUANTITIES, Run
from paidreg.learners.factory import resolve
from paidreg.plan.plan import Plan
from paidreg.store.jobfiles import COLUMNS, write_job

RUNS_AT_ONCE = 1024


def run_job(plan: Plan, name: str, output: Path) -> None:
    job, parts = plan.jobs[name], []
    for number, unit in enumerate(job.units):
        point = plan.points[unit.point]
        point.check_unchanged()
        rungs, learner = point.rungs(), resolve(point.learner, point.learner_parameters)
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
                name=job.learner,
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
    points = {unit.point: asdict(plan.points[unit.point]) for unit in job.units}
    write_job(
        output, job.units, points, {column: np.concatenate([part[column] for part in parts]) for column in COLUMNS}
    )
