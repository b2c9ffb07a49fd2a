"""The fluid limit of Algorithm 2: a forecast, with no sampling.

Its bonus w / sqrt(N_k) dwarfs the sampling noise, so it keeps all indices level: the pulls solve
``gap_k - w / sqrt(N_k) = const`` and add up to t. Prediction regret, of order K ln T, is left at zero.
"""

from fractions import Fraction
from functools import cache

import numpy as np

from paidreg.engines.runs import Task, checkpoints, setting_of
from paidreg.learners.unknown import arm_payments
from paidreg.problem.instance import Instance
from paidreg.problem.noise import CurveNoise
from paidreg.support.checks import Array

# Arms are pooled in groups that grow by this factor away from each anchor and each end of a piece.
GROWTH = 1.04


def run(task: Task) -> Array:
    horizon = task.horizon
    marks = np.array(checkpoints(horizon)[-1:] if task.final_only else checkpoints(horizon), dtype=float)
    widths = task.learner.schedule(marks - 1)
    forecast = cache(lambda instance: _forecast(instance, horizon, marks, widths(setting_of(instance, horizon))))
    totals = []
    for instance, _ in task.runs:
        totals.append(forecast(instance))
        task.progress(1)
    return np.array(totals)


def _forecast(instance: Instance, horizon: int, marks: Array, widths: Array) -> Array:
    counts, payments, gaps = _pooled_arms(instance, horizon)
    totals = np.zeros((len(marks), 3))
    for row, t in enumerate(marks):
        pulls = counts * _level_pulls(counts, gaps - gaps.min(), widths[row], t)
        totals[row] = np.sum(pulls * gaps), 0.0, np.sum(pulls * payments)
    return totals


def _level_pulls(counts: Array, lags: Array, width: float, t: float) -> Array:
    """Solve sum(counts N) = t for N = (width / (lags + level))^2.

    (sum N)^(-1/2) is concave in the level, so Newton's method climbs to the root from below.
    """
    level = width / np.sqrt(t)
    for _ in range(200):
        pulls = (width / (lags + level)) ** 2
        total = np.sum(counts * pulls)
        if total <= t * (1 + 1e-12):
            break
        level += total * (np.sqrt(total / t) - 1) / np.sum(counts * pulls / (lags + level))
    return pulls * (t / total)


def _pooled_arms(instance: Instance, horizon: int) -> tuple[Array, Array, Array]:
    """The size, payment and gap of each group of arms. There may be 10^12 arms, but only thousands of groups."""
    setting, landscape = setting_of(instance, horizon), instance.landscape
    if not isinstance(instance.noise, CurveNoise):
        payments = arm_payments(setting)
        return np.ones(len(payments)), payments, landscape.quote(payments).gap
    size, groups = setting.unknown_grid, []
    reach = np.unique(np.floor(GROWTH ** np.arange(np.log(size) / np.log(GROWTH) + 1)))
    for piece, (first, last) in enumerate(instance.noise.grid_spans(size)):
        if first > last:
            continue
        anchor = landscape.exact_anchors[piece] * size
        nearest = round(anchor)
        centres = np.array([first, nearest, last + 1], dtype=float)[:, None]
        edges = np.unique(np.clip(centres + np.concatenate([-reach, [0], reach]), first, last + 1))
        middles = (edges[:-1] + edges[1:] - 1) / 2
        offsets = (middles - nearest + float(Fraction(nearest) - anchor)) / size
        groups.append([np.diff(edges), middles / size, landscape.quote_near_anchor(piece, middles / size, offsets).gap])
    counts, payments, gaps = np.concatenate(groups, axis=1)
    return counts, payments, gaps
