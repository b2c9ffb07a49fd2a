"""Simulates a unit: some seeds of one point."""

import numpy as np

from paidreg.engines.runs import QUANTITIES, Run, Task
from paidreg.engines.tasks import run_task
from paidreg.simulation.points import Point
from paidreg.store.jobfiles import Rows, Unit
from paidreg.support import limits
from paidreg.support.checks import Array
from paidreg.usercode.loading import card_in_child

RUNS_AT_ONCE = 1024


def simulate_unit(point: Point, unit: Unit, name: str = "") -> tuple[Rows, list[str]]:
    """Its rows, and the limits that its runs met. ``name`` is the learner's, for errors."""
    with limits.noting() as notes:
        rungs, parts = point.rungs(), []
        size = max(RUNS_AT_ONCE // len(rungs), 1)
        for first in range(unit.first, unit.stop, size):
            seeds = range(first, min(first + size, unit.stop))
            runs = [Run(rung.instance(seed), seed) for seed in seeds for rung in rungs]
            totals = totals_of(point, runs, name)
            run, checkpoint = np.indices(totals.shape[:2]).reshape(2, -1)
            if totals.shape[2] == len(QUANTITIES):  # an engine that builds no matrix gives the worst gap itself
                gaps = np.array([instance.worst_gap for instance, _ in runs])
                totals = np.dstack([totals, gaps[run].reshape(len(runs), -1)])
            parts.append(
                {
                    "seed": first + run // len(rungs),
                    "rung": run % len(rungs),
                    "checkpoint": checkpoint,
                    **dict(zip((*QUANTITIES, "worst_gap"), totals.reshape(len(run), -1).T, strict=True)),
                }
            )
    return {column: np.concatenate([part[column] for part in parts]) for column in parts[0]}, notes


def totals_of(point: Point, runs: list[Run], name: str = "") -> Array:
    """totals[run, checkpoint, quantity]"""
    card = card_in_child(point.learner, point.learner_parameters)
    task = Task(runs, card, point.horizon, point.study_seed, point.leap_fraction, name=name)
    return run_task(point.engine, task._replace(final_only=not point.trajectories))
