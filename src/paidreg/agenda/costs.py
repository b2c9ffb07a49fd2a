"""Rough costs, for cutting a study into jobs and asking a scheduler for resources. No result depends on them.

The constants are CPU seconds on one core of a recent x86 server. A run's own cost is on its engine's card.
"""

from typing import NamedTuple

import numpy as np

from paidreg.engines.catalog import ENGINES
from paidreg.engines.runs import checkpoints, setting_of
from paidreg.learners.card import Card
from paidreg.problem.instance import Instance
from paidreg.simulation.points import Point

JOB_START_SECONDS = 1.3
AUDIT_SAMPLE_SECONDS = 0.02
FINISH_SECONDS = 60.0  # compiling, tables, figures and notebooks
BASE_MEGABYTES = 600  # the interpreter, and numba while it compiles
# Where the features' second moment is nearly singular, no round can take the fast least-squares update.
NEARLY_SINGULAR, SINGULAR_FACTOR = 1e-6, 12


class Cost(NamedTuple):
    """Of one seed at one point."""

    seconds: float
    runs: int
    rows: int
    megabytes: float


def cost_of(point: Point, instance: Instance, rungs: int, learner: Card) -> Cost:
    engine, run = ENGINES[point.engine], (learner, setting_of(instance, point.horizon), instance.noise)
    rows = len(checkpoints(point.horizon)) if point.trajectories else 1
    seconds = engine.seconds(*run, point.leap_fraction)
    solves_each_round = engine.compiled and point.leap_fraction is None and not learner.plans
    if solves_each_round and instance.dim > 1:
        spread = np.linalg.eigvalsh(instance.population.second_moment)
        seconds *= SINGULAR_FACTOR if spread[0] < NEARLY_SINGULAR * spread[-1] else 1
    return Cost(rungs * seconds, rungs, rungs * rows, engine.megabytes(*run))
