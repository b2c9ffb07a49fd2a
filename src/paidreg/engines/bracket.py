"""Proved bounds in place of a simulation. ``paidreg.brackets`` computes them."""

import math
from functools import cache

import numpy as np

from paidreg.brackets.cases import brackets
from paidreg.brackets.reduced import reduce
from paidreg.engines.runs import Task, setting_of
from paidreg.problem.instance import Instance
from paidreg.support.checks import Array

# In place of checkpoints a run has two rows, both at the horizon: the lower ends, and then the upper ends.
GIVES_BOUNDS = True


def run(task: Task) -> Array:
    """[run, end, quantity]. What was paid is not bounded. A fourth quantity is the instance's worst gap."""

    @cache
    def ends(instance: Instance) -> Array:
        found = brackets(instance, task.learner.told_noise, setting_of(instance, task.horizon))
        return np.transpose([*found, [math.nan] * 2, [reduce(instance).worst_gap] * 2])

    totals = []
    for instance, _ in task.runs:
        totals.append(ends(instance))
        task.progress(1)
    return np.array(totals)
