"""Algorithm 2 and the controls, round by round and block by block.

``widths[i]`` is the w of the index ``mean_loss - w / sqrt(pulls)`` at step i, and never falls.
A ``cyclic`` learner ignores the index and takes the arms in turn.
"""

import math

import numpy as np

from paidreg.checks import Array
from paidreg.engines.kernels.jit import helper, inlined, kernel
from paidreg.engines.kernels.layout import PAID, PAYMENT_REGRET, PREDICTION_REGRET, Arms, Features, Menu
from paidreg.engines.kernels.linalg import (
    backward,
    dot,
    factorize,
    forward,
    noise_factor,
    solve_ball,
    solve_interval,
)
from paidreg.engines.kernels.pricing import charge, prediction_regret, scalar_prediction_regret
from paidreg.engines.kernels.sampling import block_sums, joint_law, observe

LONGEST_STAY = 512
# An arm's inverse is updated in O(d^2) for a pull, and rebuilt this often so that errors cannot pile up.
REBUILD_EVERY = 256


@inlined
def _two_lowest(arms: Arms, width: float) -> tuple[int, float]:
    """The arm with the lowest index, and the lowest index among the others."""
    lowest, second, winner = math.inf, math.inf, 0
    for k in range(len(arms.pulls)):
        index = arms.mean_loss[k] - width * arms.scale[k]
        if index < second:
            if index < lowest:
                lowest, second, winner = index, lowest, k
            else:
                second = index
    return winner, second


@inlined
def _choose(arms: Arms, cyclic: bool, seen: int, widths: Array, i: int, stayed: int) -> tuple[int, float, int]:
    """Step i's arm, a rival index that no other arm undercuts before step ``until``, and ``until``.

    The winner mostly wins again, so one scan serves for as long as its index stays below the rival's.
    """
    count = len(arms.pulls)
    if count == 1:
        return 0, math.inf, len(widths)
    if cyclic or seen + i < count:
        return (seen + i) % count, math.inf, i + 1
    if stayed > 1:
        until = min(i + min(16 * stayed, LONGEST_STAY), len(widths))
        arm, rival = _two_lowest(arms, widths[until - 1])
        if arms.mean_loss[arm] - widths[i] * arms.scale[arm] < rival:
            return arm, rival, until
    arm, _ = _two_lowest(arms, widths[i])
    return arm, math.inf, i + 1


@inlined
def _settle(arms: Arms, arm: int, value: float, cost: float) -> None:
    arms.mean_loss[arm] = (arms.squares[arm] + value) / arms.pulls[arm] + cost
    arms.scale[arm] = 1 / math.sqrt(arms.pulls[arm])


@kernel
def play_scalar_arms(
    menu: Menu,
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
    i, stayed, previous = np.intp(0), np.intp(0), -1
    gaps, excess, paid = 0.0, 0.0, 0.0
    while i < len(residual):
        arm, rival, until = _choose(arms, cyclic, seen, widths, i, stayed)
        pulls, outer, cross, squares = (
            arms.pulls[arm],
            arms.outer[arm, 0, 0],
            arms.cross[arm, 0],
            arms.squares[arm],
        )
        nu, best, hessian, multiplier = (
            arms.nu[arm, 0],
            menu.nu[arm, 0],
            menu.hessian[arm, 0, 0],
            menu.multiplier[arm],
        )
        blur, cost, first = menu.factor[arm, 0, 0], price * menu.payment[arm], i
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
        _settle(arms, arm, value, cost)
        gaps += (i - first) * menu.gap[arm]
        paid += (i - first) * menu.payment[arm]
        stayed, previous = i - first + (stayed if arm == previous else 0), arm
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
    menu: Menu,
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
    dim = len(x_hat)
    for i in range(len(residual)):
        arm, _, _ = _choose(arms, cyclic, seen, widths, i, 0)
        nu, outer, cross, inverse = arms.nu[arm], arms.outer[arm], arms.cross[arm], inverses[arm]
        excess = prediction_regret(nu, menu.nu[arm], menu.hessian[arm], menu.multiplier[arm], radius)
        charge(totals, 1.0, menu.gap[arm], excess, menu.payment[arm])
        y = observe(features, menu.factor[arm], base[i], noise[i], x_hat) + residual[i]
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
        _settle(arms, arm, value, price * menu.payment[arm])


@inlined
def _sift_down(keys: Array, order: Array, place: int) -> None:
    """Restore a binary heap of (key, arm). numba's heapq would allocate and count references."""
    key, arm = keys[place], order[place]
    while 2 * place + 1 < len(keys):
        child = 2 * place + 1
        if child + 1 < len(keys):
            child += (keys[child + 1] < keys[child]) | (
                (keys[child + 1] == keys[child]) & (order[child + 1] < order[child])
            )
        if key < keys[child] or (key == keys[child] and arm < order[child]):
            break
        keys[place], order[place], place = keys[child], order[child], child
    keys[place], order[place] = key, arm


@inlined
def _key(arms: Arms, arm: int, cyclic: bool, width: float) -> float:
    if cyclic:
        return arms.pulls[arm]
    return arms.mean_loss[arm] - width * arms.scale[arm] if arms.pulls[arm] else -math.inf


@kernel
def leap_arms(
    menu: Menu,
    features: Features,
    price: float,
    radius: float,
    cyclic: bool,
    arms: Arms,
    fraction: float,
    keys: Array,
    order: Array,
    scratch: Array,
    joint: Array,
    rng: np.random.Generator,
    starts: Array,
    lengths: Array,
    widths: Array,
    totals: Array,
) -> None:
    """Hold each arm for a fraction of its own pulls. The width is held for an epoch of ``lengths[i]`` rounds."""
    dim, count = arms.nu.shape[1], len(keys)
    covariance, factor, sums, mean, row = joint[0], joint[1], joint[2], joint[3, 0], joint[3, 1]
    for i in range(len(starts)):
        for arm in range(count - 1, -1, -1):
            keys[arm], order[arm] = _key(arms, arm, cyclic, widths[i]), arm
            _sift_down(keys, order, arm)
        left = lengths[i]
        while left > 0:
            arm = order[0]
            nu, outer, cross = arms.nu[arm], arms.outer[arm], arms.cross[arm]
            rounds = min(max(np.floor(fraction * arms.pulls[arm]), 1.0), left)
            excess = prediction_regret(nu, menu.nu[arm], menu.hessian[arm], menu.multiplier[arm], radius)
            charge(totals[i], rounds, menu.gap[arm], excess, menu.payment[arm])
            joint_law(features, menu.hessian[arm], covariance, mean)
            noise_factor(covariance, factor)
            block_sums(rng, rounds, factor, mean, sums, row)
            left -= rounds
            arms.pulls[arm] += rounds
            arms.squares[arm] += sums[dim, dim]
            for a in range(dim):
                cross[a] += sums[dim, a]
                for b in range(a + 1):
                    outer[a, b] += sums[a, b]
            _settle(arms, arm, solve_ball(outer, cross, radius, nu, scratch)[0], price * menu.payment[arm])
            keys[0] = _key(arms, arm, cyclic, widths[i])
            _sift_down(keys, order, 0)
