"""Algorithm 2 and the controls, round by round and block by block.

``widths[i]`` is the w of the index ``mean_loss - w / sqrt(pulls)`` at step i, and never falls.
A ``cyclic`` learner ignores the index and takes the arms in turn.
"""

import math

import numpy as np

from paidreg.engines.kernels.jit import helper, inlined, kernel
from paidreg.engines.kernels.layout import PAID, PAYMENT_REGRET, PREDICTION_REGRET, Arms, Features, Quotes
from paidreg.engines.kernels.linalg import (
    backward,
    dot,
    factorize,
    forward,
    solve_ball,
    solve_interval,
)
from paidreg.engines.kernels.pricing import charge, prediction_regret, scalar_prediction_regret
from paidreg.engines.kernels.sampling import block_sums, joint_factor, joint_law, observe
from paidreg.engines.kernels.tournament import play_all, runner_up_key, set_leaf, update_key, winner
from paidreg.support.checks import Array

# An arm's inverse is updated in O(d^2) for a pull, and rebuilt this often so that errors cannot pile up.
REBUILD_EVERY = 256


@inlined
def arm_index(arms: Arms, arm: int, width: float) -> float:
    return arms.mean_loss[arm] - width * arms.scale[arm] if arms.pulls[arm] else -math.inf


@inlined
def _open_epoch(arms: Arms, cyclic: bool, widths: Array, i: int) -> tuple[int, float]:
    """Rank the arms by their index at the end of the next stretch of steps, which none undercuts before.

    Returns that end, and the least scale of any arm.
    """
    end, least = min(i + 256 + 8 * len(arms.pulls), len(widths)), math.inf
    if cyclic:
        return len(widths), least
    for arm in range(len(arms.pulls)):
        set_leaf(arms.tree, arm, arm_index(arms, arm, widths[end - 1]))
        least = min(least, arms.scale[arm])
    play_all(arms.tree)
    return end, least


@inlined
def _choose(
    arms: Arms, cyclic: bool, seen: int, widths: Array, i: int, end: int, least: float
) -> tuple[int, float, int]:
    """Step i's arm, a rival index that no other arm undercuts before step ``until``, and ``until``."""
    count = len(arms.pulls)
    if count == 1:
        return 0, math.inf, end
    if cyclic or seen + i < count:
        return (seen + i) % count, math.inf, i + 1
    arm, rival = winner(arms.tree), runner_up_key(arms.tree)
    index = arm_index(arms, arm, widths[i])
    if index < rival:
        return arm, rival, end
    # Every index is now above its key by at least this much.
    if index >= rival + (widths[end - 1] - widths[i]) * least:
        for other in range(count):
            value = arm_index(arms, other, widths[i])
            if value < index or (value == index and other < arm):
                arm, index = other, value
    return arm, math.inf, i + 1


@inlined
def settle(arms: Arms, arm: int, value: float, cost: float) -> None:
    arms.mean_loss[arm] = (arms.squares[arm] + value) / arms.pulls[arm] + cost
    arms.scale[arm] = 1 / math.sqrt(arms.pulls[arm])


@kernel
def play_scalar_arms(
    quotes: Quotes,
    features: Features,
    price: float,
    radius: float,
    cyclic: bool,
    arms: Arms,
    seen: int,
    base: Array,
    residual: Array,
    noise: Array,
    widths: Array,
    totals: Array,
) -> None:
    """One dimension: the chosen arm's sums stay in registers for as long as it keeps winning."""
    shift, spread, theta = features.shift[0], features.factor[0, 0], features.theta[0]
    i, end, least = int(np.intp(0)), int(np.intp(0)), 0.0
    gaps, excess, paid = 0.0, 0.0, 0.0
    while i < len(residual):
        if i == end:
            end, least = _open_epoch(arms, cyclic, widths, i)
        arm, rival, until = _choose(arms, cyclic, seen, widths, i, end, least)
        pulls, outer, cross, squares = (
            arms.pulls[arm],
            arms.outer[arm, 0, 0],
            arms.cross[arm, 0],
            arms.squares[arm],
        )
        nu, best, hessian, multiplier = (
            arms.nu[arm, 0],
            quotes.nu[arm, 0],
            quotes.hessian[arm, 0, 0],
            quotes.multiplier[arm],
        )
        blur, cost, first = quotes.factor[arm, 0, 0], price * quotes.payment[arm], i
        while True:
            excess += scalar_prediction_regret(nu, best, hessian, multiplier, radius)
            x = shift + spread * base[i, 0]
            x_hat, y = x + blur * noise[i, 0], theta * x + residual[i]
            pulls, outer, cross, squares = (
                pulls + 1,
                outer + x_hat * x_hat,
                cross + x_hat * y,
                squares + y * y,
            )
            nu = solve_interval(outer, cross, radius)
            value = nu * (outer * nu - 2 * cross)
            i += 1
            if i == until:
                break
            # The test "index < rival", multiplied out so that it needs no division or root.
            over = squares + value + pulls * (cost - rival)
            if over >= 0 and over * over >= widths[i] ** 2 * pulls:
                break
        arms.pulls[arm], arms.outer[arm, 0, 0], arms.cross[arm, 0], arms.squares[arm] = (
            pulls,
            outer,
            cross,
            squares,
        )
        arms.nu[arm, 0] = nu
        settle(arms, arm, value, cost)
        gaps += (i - first) * quotes.gap[arm]
        paid += (i - first) * quotes.payment[arm]
        if not cyclic:
            update_key(arms.tree, arm, arm_index(arms, arm, widths[end - 1]))
            least = min(least, arms.scale[arm])
    totals[PAYMENT_REGRET] += gaps
    totals[PREDICTION_REGRET] += excess
    totals[PAID] += paid


@inlined
def _update_inverse(inverse: Array, x_hat: Array, y: float, image: Array) -> None:
    """Sherman-Morrison on ``inverse[:-1]``, and the same step on the free solution ``inverse[-1]``."""
    dim = len(x_hat)
    for a in range(dim):
        image[a] = dot(inverse[a], x_hat)
    gain = 1 / (1 + dot(x_hat, image))
    surprise = (y - dot(x_hat, inverse[dim])) * gain
    for a in range(dim):
        inverse[dim, a] += surprise * image[a]
        weight = gain * image[a]
        for b in range(dim):
            inverse[a, b] -= weight * image[b]


@helper
def _rebuild_inverse(outer: Array, cross: Array, inverse: Array, scratch: Array) -> None:
    """``inverse[0, 0]`` is left at zero if the arm's sums are still close to singular."""
    dim = len(cross)
    inverse[0, 0] = 0.0
    if factorize(outer, 0.0, scratch):
        for a in range(dim + 1):
            for b in range(dim):
                inverse[a, b] = cross[b] if a == dim else (1.0 if a == b else 0.0)
            forward(scratch, inverse[a], inverse[a])
            backward(scratch, inverse[a])


@kernel
def play_arms(
    quotes: Quotes,
    features: Features,
    price: float,
    radius: float,
    cyclic: bool,
    arms: Arms,
    inverses: Array,
    scratch: Array,
    x_hat: Array,
    seen: int,
    base: Array,
    residual: Array,
    noise: Array,
    widths: Array,
    totals: Array,
) -> None:
    dim, end, least = len(x_hat), int(np.intp(0)), 0.0
    for i in range(len(residual)):
        if i == end:
            end, least = _open_epoch(arms, cyclic, widths, i)
        arm, _, _ = _choose(arms, cyclic, seen, widths, i, end, least)
        nu, outer, cross, inverse = arms.nu[arm], arms.outer[arm], arms.cross[arm], inverses[arm]
        excess = prediction_regret(
            nu, quotes.nu[arm], quotes.hessian[arm], quotes.multiplier[arm], radius, features.diagonal
        )
        charge(totals, 1.0, quotes.gap[arm], excess, quotes.payment[arm])
        y = observe(features, quotes.factor[arm], base[i], noise[i], x_hat) + residual[i]
        arms.pulls[arm] += 1
        arms.squares[arm] += y * y
        for a in range(dim):
            cross[a] += x_hat[a] * y
            for b in range(a + 1):
                outer[a, b] += x_hat[a] * x_hat[b]
        pulls = int(arms.pulls[arm])
        if pulls == 2 * dim or pulls % REBUILD_EVERY == 0:
            _rebuild_inverse(outer, cross, inverse, scratch)
        elif inverse[0, 0] > 0:
            _update_inverse(inverse, x_hat, y, scratch[0])
        if inverse[0, 0] > 0 and dot(inverse[dim], inverse[dim]) <= radius**2:
            for a in range(dim):
                nu[a] = inverse[dim, a]
            value = -dot(nu, cross)
        else:
            value, _ = solve_ball(outer, cross, radius, nu, scratch)
        settle(arms, arm, value, price * quotes.payment[arm])
        update_key(arms.tree, arm, arm_index(arms, arm, widths[end - 1]))
        least = min(least, arms.scale[arm])


@kernel
def leap_arms(
    quotes: Quotes,
    features: Features,
    price: float,
    radius: float,
    cyclic: bool,
    arms: Arms,
    fraction: float,
    scratch: Array,
    joint: Array,
    rng: np.random.Generator,
    starts: Array,
    lengths: Array,
    widths: Array,
    totals: Array,
) -> None:
    """Hold each arm for a fraction of its own pulls. The width is held for an epoch of ``lengths[i]`` rounds."""
    dim, count = arms.nu.shape[1], len(arms.pulls)
    covariance, factor, sums, mean, row = joint[0], joint[1], joint[2], joint[3, 0], joint[3, 1]
    for i in range(len(starts)):
        for arm in range(count):
            set_leaf(arms.tree, arm, arms.pulls[arm] if cyclic else arm_index(arms, arm, widths[i]))
        play_all(arms.tree)
        left = lengths[i]
        while left > 0:
            arm = winner(arms.tree)
            nu, outer, cross = arms.nu[arm], arms.outer[arm], arms.cross[arm]
            rounds = min(max(np.floor(fraction * arms.pulls[arm]), 1.0), left)
            excess = prediction_regret(
                nu, quotes.nu[arm], quotes.hessian[arm], quotes.multiplier[arm], radius, features.diagonal
            )
            charge(totals[i], rounds, quotes.gap[arm], excess, quotes.payment[arm])
            joint_law(features, quotes.hessian[arm], covariance, mean)
            joint_factor(covariance, factor, features.diagonal)
            block_sums(rng, rounds, factor, mean, features.diagonal, sums, row)
            left -= rounds
            arms.pulls[arm] += rounds
            arms.squares[arm] += sums[dim, dim]
            for a in range(dim):
                cross[a] += sums[dim, a]
                for b in range(a + 1):
                    outer[a, b] += sums[a, b]
            settle(arms, arm, solve_ball(outer, cross, radius, nu, scratch)[0], price * quotes.payment[arm])
            update_key(arms.tree, arm, arms.pulls[arm] if cyclic else arm_index(arms, arm, widths[i]))
