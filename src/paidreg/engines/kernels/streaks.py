"""The exact engine in one dimension, with vector instructions across the rounds of a streak.

A streak is a series of rounds at one payment. Given that it goes on, the learner's sums after each round are running
totals of the draws, and what it decides in each round depends on no other decision. So we add up a batch of rounds as
if the streak went on, check all their decisions at once, and keep the rounds before the first that ends it.
Each decision has the arithmetic that it would have alone.
"""

import numpy as np

from paidreg.engines.kernels.arms import arm_index, choose, open_epoch, settle
from paidreg.engines.kernels.jit import inlined, kernel
from paidreg.engines.kernels.layout import PAID, PAYMENT_REGRET, PREDICTION_REGRET, Arms, Features, Quotes
from paidreg.engines.kernels.linalg import solve_interval, span
from paidreg.engines.kernels.pricing import scalar_prediction_regret
from paidreg.engines.kernels.tournament import update_key
from paidreg.support.checks import Array

# A batch is as long as its streak so far, within these limits, so that at most half of the work is thrown away.
SHORTEST, LONGEST = 8, 128
# The workspace's rows, each with an entry for every round of a batch. They lie in one flat array, since constant
# offsets show the compiler that they do not overlap.
OUTER, CROSS, SQUARES, VALUE, EXCESS, ENDS, SIZE = range(0, 7 * (LONGEST + 8), LONGEST + 8)
COUNTING = np.arange(LONGEST + 1, dtype=float)


def new_workspace() -> Array:
    return np.zeros(SIZE)


@inlined
def corner_minimum(curvature: float, cross: float, radius: float, cost: float) -> tuple[float, float]:
    nu = solve_interval(curvature, cross, radius)
    return nu * (curvature * nu - 2 * cross) + cost, nu


@inlined
def _at(row: int, j: int) -> np.uintp:
    return np.uintp(row) + np.uintp(j)


@inlined
def _first_end(work: Array) -> int:
    j = 0
    while not work[ENDS + j]:
        j += 1
    return j


@kernel
def play_corners(
    corners: Quotes,
    features: Features,
    price: float,
    radius: float,
    work: Array,
    sums: Array,
    seen: int,
    base: Array,
    residual: Array,
    noise: Array,
    ridges: Array,
    totals: Array,
) -> None:
    """Algorithm 1, when only a few payments can ever win."""
    outer, cross = sums[0], sums[1]
    shift, spread, theta = features.shift[0], features.factor[0, 0], features.theta[0]
    i, held, streak = int(np.intp(0)), -1, 0
    gaps, excess, paid = 0.0, 0.0, 0.0
    while i < len(residual):
        before, least, last = float(seen + i), np.inf, held
        for k in range(len(corners.payment)):
            curvature = outer + ridges[i] + before * corners.noise[k, 0, 0]
            value, _ = corner_minimum(curvature, cross, radius, before * (price * corners.payment[k]))
            if value < least or k == 0:
                least, held = value, k
        streak = streak if held == last else 0
        count = min(max(streak & -4, SHORTEST), LONGEST, len(residual) - i)

        blur, variance = corners.factor[held, 0, 0], corners.noise[held, 0, 0]
        for j in span(0, count):
            x = shift + spread * base[_at(i, j)]
            x_hat = x + blur * noise[_at(i, j)]
            work[_at(OUTER + 1, j)] = x_hat * x_hat - variance
            work[_at(CROSS + 1, j)] = x_hat * (theta * x + residual[_at(i, j)])
        work[OUTER], work[CROSS] = outer, cross
        for j in span(1, count + 1):
            outer, cross = outer + work[_at(OUTER, j)], cross + work[_at(CROSS, j)]
            work[_at(OUTER, j)], work[_at(CROSS, j)] = outer, cross

        target, hessian, multiplier = corners.nu[held, 0], corners.hessian[held, 0, 0], corners.multiplier[held]
        cost = price * corners.payment[held]
        for j in span(0, count):
            rounds, shared = before + COUNTING[j], work[_at(OUTER, j)] + ridges[_at(i, j)]
            value, nu = corner_minimum(shared + rounds * variance, work[_at(CROSS, j)], radius, rounds * cost)
            work[_at(VALUE, j)] = value
            work[_at(EXCESS, j)] = scalar_prediction_regret(nu, target, hessian, multiplier, radius)
        kept = count
        for k in range(len(corners.payment)):
            if k != held:
                variance, cost = corners.noise[k, 0, 0], price * corners.payment[k]
                any_end = False
                for j in span(0, kept):
                    rounds, shared = before + COUNTING[j], work[_at(OUTER, j)] + ridges[_at(i, j)]
                    value, _ = corner_minimum(shared + rounds * variance, work[_at(CROSS, j)], radius, rounds * cost)
                    wins = (value < work[_at(VALUE, j)]) | ((value == work[_at(VALUE, j)]) & (k < held))
                    work[_at(ENDS, j)], any_end = 1.0 if wins else 0.0, any_end | wins
                kept = _first_end(work) if any_end else kept

        gap, payment = corners.gap[held], corners.payment[held]
        for j in span(0, kept):
            gaps, excess, paid = gaps + gap, excess + work[_at(EXCESS, j)], paid + payment
        outer, cross, i, streak = work[OUTER + kept], work[CROSS + kept], i + kept, streak + kept
    sums[0], sums[1] = outer, cross
    totals[PAYMENT_REGRET] += gaps
    totals[PREDICTION_REGRET] += excess
    totals[PAID] += paid


@inlined
def _is_overtaken(loss: float, pulls: float, margin: float, width: float) -> bool:
    """The test "index >= rival" for margin = cost - rival, multiplied out so that it needs no division or root."""
    over = loss + pulls * margin
    return (over >= 0) & (over * over >= width**2.0 * pulls)


@kernel
def play_scalar_arms(
    quotes: Quotes,
    features: Features,
    price: float,
    radius: float,
    cyclic: bool,
    work: Array,
    arms: Arms,
    seen: int,
    base: Array,
    residual: Array,
    noise: Array,
    widths: Array,
    totals: Array,
) -> None:
    """Algorithm 2. Most streaks are very short and most rounds are in long ones, so a streak starts round by round."""
    shift, spread, theta = features.shift[0], features.factor[0, 0], features.theta[0]
    i, end, least = int(np.intp(0)), int(np.intp(0)), 0.0
    gaps, excess, paid = 0.0, 0.0, 0.0
    while i < len(residual):
        if i == end:
            end, least = open_epoch(arms, cyclic, widths, i)
        arm, rival, until = choose(arms, cyclic, seen, widths, i, end, least)
        pulls, outer, cross, squares = arms.pulls[arm], arms.outer[arm, 0, 0], arms.cross[arm, 0], arms.squares[arm]
        best, hessian, multiplier = quotes.nu[arm, 0], quotes.hessian[arm, 0, 0], quotes.multiplier[arm]
        nu, blur, cost, first = arms.nu[arm, 0], quotes.factor[arm, 0, 0], price * quotes.payment[arm], i
        while True:
            excess += scalar_prediction_regret(nu, best, hessian, multiplier, radius)
            # A batch leaves the streak's last round to the code below.
            count = min(i - first, LONGEST, until - i - 1) & -4
            if count >= 2 * SHORTEST:
                for j in span(0, count):
                    x = shift + spread * base[_at(i, j)]
                    x_hat, y = x + blur * noise[_at(i, j)], theta * x + residual[_at(i, j)]
                    work[_at(OUTER + 1, j)], work[_at(CROSS + 1, j)] = x_hat * x_hat, x_hat * y
                    work[_at(SQUARES + 1, j)] = y * y
                work[OUTER], work[CROSS], work[SQUARES] = outer, cross, squares
                for j in span(1, count + 1):
                    outer, cross = outer + work[_at(OUTER, j)], cross + work[_at(CROSS, j)]
                    squares += work[_at(SQUARES, j)]
                    work[_at(OUTER, j)], work[_at(CROSS, j)], work[_at(SQUARES, j)] = outer, cross, squares
                any_end = False
                for j in span(0, count):
                    value, nu = corner_minimum(work[_at(OUTER + 1, j)], work[_at(CROSS + 1, j)], radius, 0.0)
                    work[_at(EXCESS, j)] = scalar_prediction_regret(nu, best, hessian, multiplier, radius)
                    loss, after = work[_at(SQUARES + 1, j)] + value, pulls + 1 + COUNTING[j]
                    ends = _is_overtaken(loss, after, cost - rival, widths[_at(i + 1, j)])
                    work[_at(ENDS, j)], any_end = 1.0 if ends else 0.0, any_end | ends
                kept = _first_end(work) if any_end else count
                for j in span(0, kept):
                    excess += work[_at(EXCESS, j)]
                outer, cross, squares = work[OUTER + kept], work[CROSS + kept], work[SQUARES + kept]
                i, pulls = i + kept, pulls + kept
            x = shift + spread * base[i]
            x_hat, y = x + blur * noise[i], theta * x + residual[i]
            pulls, outer, cross, squares = pulls + 1, outer + x_hat * x_hat, cross + x_hat * y, squares + y * y
            nu = solve_interval(outer, cross, radius)
            value = nu * (outer * nu - 2 * cross)
            i += 1
            if i == until or _is_overtaken(squares + value, pulls, cost - rival, widths[i]):
                break
        arms.pulls[arm], arms.outer[arm, 0, 0], arms.cross[arm, 0], arms.squares[arm] = pulls, outer, cross, squares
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
