"""Rough costs, for cutting a study into jobs and asking a scheduler for resources. No result depends on them.

The constants are CPU seconds on one core of a recent x86 server.
"""

import math

from paidreg.engines.runs import checkpoints, setting_of
from paidreg.learners.catalog import BuiltIn
from paidreg.learners.factory import Recipe
from paidreg.problem.instance import Instance
from paidreg.problem.noise import CurveNoise
from paidreg.study.points import Point

JOB_START_SECONDS = 1.3
AUDIT_SAMPLE_SECONDS = 0.02
FINISH_SECONDS = 60.0  # compiling, tables, figures and notebooks
BASE_MEGABYTES = 600  # the interpreter, and numba while it compiles


def _search_seconds(instance: Instance) -> float:
    """One decision of Algorithm 1."""
    noise, dim = instance.noise, instance.dim
    if not isinstance(noise, CurveNoise):
        return 2e-5 * (1 + dim**2 / 8)
    pieces = len(noise.starts)
    if len(noise.matrices) > 1:
        return 1e-6 * dim**2 * (2.0 if noise.curved else 0.05 * pieces)
    return 1e-7 + 3e-8 * pieces if dim == 1 else 6e-7 + 2.5e-8 * dim**2


def _arms(instance: Instance, learner: BuiltIn, horizon: int) -> int:
    return 1 if learner.told_noise or learner.payment is not None else setting_of(instance, horizon).unknown_grid


def run_seconds(point: Point, instance: Instance, learner: Recipe) -> float:
    """One run: one seed on one rung."""
    horizon, dim = point.horizon, instance.dim
    if point.engine == "step" or not isinstance(learner, BuiltIn):
        return horizon * (2.5e-4 if isinstance(learner, BuiltIn) and learner.told_noise else 2e-5 + 8e-6 * dim)
    if point.engine == "fluid":
        return 5e-3
    arms = _arms(instance, learner, horizon)
    if point.leap_fraction is not None:
        blocks = arms * (1 + math.log(max(point.leap_fraction * horizon / arms, 1))) / point.leap_fraction
        each = _search_seconds(instance) if learner.told_noise else 2e-7 + 1e-8 * dim**2
        return 2e-4 + min(blocks, horizon) * each
    if learner.told_noise:
        corners = dim == 1 and isinstance(instance.noise, CurveNoise) and not instance.noise.curved
        each = 1.2e-8 if corners else _search_seconds(instance)
    elif dim > 1:
        each = 1e-7 + 6e-9 * dim**2
    else:
        each = 1.2e-8 if learner.bonus is not None or arms == 1 else 3e-8 + 1e-9 * arms * (learner.policy != "cyclic")
    return 2e-4 + horizon * each


def rows_per_run(point: Point) -> int:
    return len(checkpoints(point.horizon)) if point.trajectories else 1


def grid_megabytes(point: Point, instance: Instance, learner: Recipe) -> float:
    if not isinstance(learner, BuiltIn) or point.engine == "fluid":
        return 0.0
    if learner.told_noise and (point.engine == "step" or not isinstance(instance.noise, CurveNoise)):
        return 8e-6 * setting_of(instance, point.horizon).known_grid * (instance.dim**2 + 1)
    return 8e-6 * _arms(instance, learner, point.horizon) * 10 * (instance.dim + 1) ** 2
