"""Algorithm 2 and the controls, round by round and block by block.

``widths[i]`` is the w of the index ``mean_loss - w / sqrt(pulls)`` at step i, and never falls.
A ``cyclic`` learner ignores the index and takes the arms in turn.
"""

import math

import numpy as np

from paidreg.engines.kernels.jit import helper, inlined, kernel
from paidreg.engines.kernels.layout import Arms, Features, Quotes
from paidreg.engines.kernels.linalg import (
    backward,
    dot,
    factorize,
    forward,
    solve_ball,
    span,
)
from paidreg.engines.kernels.pricing import charge, prediction_regret
from paidreg.engines.kernels.sampling import block_sums, joint_factor, joint_law, observe
from paidreg.engines.kernels.tournament import play_all, runner_up_key, set_leaf, update_key, winner
from paidreg.support.checks import Array

# An arm's inverse is updated in O(d^2) for a pull, and rebuilt this often so that errors cannot pile up.
REBUILD_EVERY = 256


@inlined
def arm_index(arms: Arms, arm: int, width: float) -> float:
    return arms.mean_loss[arm] - width * arms.scale[arm] if arms.pulls[arm] else -math.inf


@inlined
def open_epoch(arms: Arms, cyclic: bool, widths: Array, i: int) -> tuple[int, float]:
    """Rank the arms by their index at the end of the next stretch of steps, which none undercuts before.

    Returns that end, and the least scale of any arm.
    """
    end, least = min(i + 128 + 4 * len(arms.pulls), len(widths)), math.inf
    if cyclic:
        return len(widths), least
    for arm in range(len(arms.pulls)):
        set_leaf(arms.tree, arm, arm_index(arms, arm, widths[end - 1]))
        least = min(least, arms.scale[arm])
    play_all(arms.tree)
    return end, least


@inlined
def choose(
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
    # The keys are too old to tell. Every index is now above its key by at least this much.
    if index < rival + (widths[end - 1] - widths[i]) * least:
        return arm, math.inf, i + 1
    index = math.inf
    for other in span(0, count):
        value = arms.mean_loss[other] - widths[i] * arms.scale[other]
        arm, index = np.intp(other) if value < index else arm, min(index, value)
    return arm, math.inf, i + 1


@inlined
def settle(arms: Arms, arm: int, value: float, cost: float) -> None:
    arms.mean_loss[arm] = (arms.squares[arm] + value) / arms.pulls[arm] + cost
    arms.scale[arm] = 1 / math.sqrt(arms.pulls[arm])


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
            end, least = open_epoch(arms, cyclic, widths, i)
        arm, _, _ = choose(arms, cyclic, seen, widths, i, end, least)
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
        if inverse[0, 0] > 0 and dot(inverse[dim], inverse[dim]) <= radius**2.0:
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
