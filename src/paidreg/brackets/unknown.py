"""Algorithm 2. It keeps its indices nearly level, and that level fixes how often it pulls each arm.

The steps are numbered as in docs/brackets.md.
"""

import math
from collections.abc import Callable

import numpy as np

from paidreg.brackets.arms import Groups, pooled_arms
from paidreg.brackets.bounds import ROUNDING, Bracket, Brackets
from paidreg.brackets.reduced import Reduced
from paidreg.learners.schedules import Setting, optimism
from paidreg.support.checks import Array

TIME_PASSES = 4  # each gives a valid bound, and a closer one than the last


def unknown_brackets(problem: Reduced, setting: Setting) -> Brackets:
    arms, horizon = setting.unknown_grid, setting.horizon
    groups = pooled_arms(problem, arms, min(arms, horizon))
    few: Array
    many: Array
    if horizon <= arms:  # it never gets past trying each arm once
        few = many = np.ones(len(groups.size))
        chance = 0.0
    else:
        chance = 1 / horizon**2
        error = loss_error(arms, horizon, setting.dim)
        few, many = pull_range(groups, horizon, lambda t: _bonus(problem, setting, arms, t), error)
    least, most = payment_range(groups, few, many, horizon)
    failing = chance * horizon
    payment = Bracket(least * (1 - chance), most + failing * problem.worst_payment)
    # An arm's first pull predicts 0, which loses from 1/2 to 1.
    prediction = Bracket(
        min(arms, horizon) / 2,
        float(groups.size @ (1 + learning_cost(many - 1, setting.dim))) + failing * problem.worst_prediction,
    )
    return Brackets(payment.in_units_of(problem.loss_unit), prediction.in_units_of(problem.loss_unit))


def check_bonus(problem: Reduced, setting: Setting) -> None:
    """The paper's constants always pass. A ``subgaussian`` that understates the features may not."""
    arms = setting.unknown_grid
    ratio = _bonus(problem, setting, arms, arms + 1.0) / loss_error(arms, setting.horizon, setting.dim)
    if ratio <= 1 and setting.horizon > arms:
        raise ValueError(
            f"a bracket needs Algorithm 2's bonus to exceed the sampling error, but it is {ratio:.3g} times that: "
            "subgaussian is too small for these features"
        )


def _bonus(problem: Reduced, setting: Setting, arms: int, t: float) -> float:
    return float(optimism(setting, arms, t)) / problem.loss_unit


def loss_error(arms: int, horizon: int, dim: int) -> float:
    """Step 1: but for a chance of 1 / T^2, every arm's least mean loss after N pulls errs by this / sqrt(N) or less."""
    log = math.log(2 * arms * horizon**3)
    return max(math.sqrt(dim + 1) + math.sqrt(2 * log), math.sqrt(log) + log)


def pull_range(groups: Groups, horizon: int, bonus: Callable[[float], float], error: float) -> tuple[Array, Array]:
    """Steps 2 and 3: the fewest and the most pulls of an arm in each group.

    ``bonus(t)`` must exceed ``error``, and must not fall with t.
    """
    arms, best = float(groups.size.sum()), groups.least.min()
    near, far = groups.least - best, groups.most - best
    widest = (bonus(float(horizon)) + error) * (1 + ROUNDING)
    deepest = _level(groups.size, near, widest, horizon - arms) * (1 + ROUNDING)
    time = arms + 1
    for _ in range(TIME_PASSES):
        narrowest = (bonus(time) - error) * (1 - ROUNDING)
        few = np.maximum((narrowest / (far + deepest)) ** 2, 1)
        time = max(time, float(groups.size @ few))
    shallowest = _level(groups.size, far, narrowest, float(horizon)) * (1 - ROUNDING)
    return few, np.minimum(1 + (widest / (near + shallowest)) ** 2, float(horizon))


def _level(count: Array, lags: Array, width: float, pulls: float) -> float:
    """The z at which sum(count (width / (lags + z))^2) is ``pulls``. One of the lags is 0."""
    from scipy.optimize import brentq

    def excess(log_level: float) -> float:
        return math.log(count @ (width / (lags + math.exp(log_level))) ** 2 / pulls)

    # The root lies between the levels at which the best arm alone, and all arms with no lag, take the pulls.
    alone = math.log(width / math.sqrt(pulls))
    return math.exp(brentq(excess, alone - 1, alone + math.log(count.sum()) / 2 + 1, xtol=1e-13))


def payment_range(groups: Groups, few: Array, many: Array, horizon: int) -> tuple[float, float]:
    """Step 4: give the rounds that the fewest pulls leave free to the best arms first, or to the worst."""
    free, rooms = float(horizon) - groups.size @ few, groups.size * (many - few)

    def spent(gaps: Array, sign: int) -> float:
        order = np.argsort(sign * gaps)
        room = rooms[order]
        extra = np.clip(free - np.append(0.0, np.cumsum(room[:-1])), 0, room)
        return float(groups.size @ (few * gaps) + extra @ gaps[order])

    return spent(groups.least, 1), spent(groups.most, -1)


def learning_cost(fits: Array, dim: int) -> Array:
    """Step 5: at least the expected prediction regret of an arm's fits to its first 1, 2, ..., ``fits`` rows."""
    return 4.5 * np.minimum(fits, 16.0 * dim + 32) + 2 * dim * np.log(np.maximum(fits / (16 * dim), 1))
