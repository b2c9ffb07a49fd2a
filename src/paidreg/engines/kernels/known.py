"""Algorithm 1, round by round and block by block. ``ridges[i]`` is the regulariser for step i."""

import numpy as np

from paidreg.engines.kernels.jit import inlined, kernel
from paidreg.engines.kernels.layout import (
    PAID,
    PAYMENT_REGRET,
    PREDICTION_REGRET,
    Features,
    Grid,
    PackedLandscape,
    Priced,
    Quotes,
    Search,
)
from paidreg.engines.kernels.linalg import noise_factor, solve_interval
from paidreg.engines.kernels.pricing import charge, prediction_regret, price_payment, scalar_prediction_regret
from paidreg.engines.kernels.sampling import block_sums, joint_factor, joint_law, observe
from paidreg.engines.kernels.search import decide
from paidreg.support.checks import Array


@inlined
def corner_minimum(curvature: float, cross: float, radius: float, cost: float) -> tuple[float, float]:
    nu = solve_interval(curvature, cross, radius)
    return nu * (curvature * nu - 2 * cross) + cost, nu


@kernel
def play_corners(
    corners: Quotes,
    features: Features,
    price: float,
    radius: float,
    sums: Array,
    seen: int,
    base: Array,
    residual: Array,
    noise: Array,
    ridges: Array,
    totals: Array,
) -> None:
    """One dimension, when only a few payments can ever win."""
    outer, cross = sums[0], sums[1]
    shift, spread, theta = features.shift[0], features.factor[0, 0], features.theta[0]
    i, held, gaps, excess, paid = 0, 0, 0.0, 0.0, 0.0
    while i < len(residual):
        # The sums are updated from `held`, not from the winner, so a round need not wait for the last one's divisions.
        blur, variance, best = corners.factor[held, 0, 0], corners.noise[held, 0, 0], held
        gap, payment, cost = corners.gap[held], corners.payment[held], price * corners.payment[held]
        target, hessian, multiplier = corners.nu[held, 0], corners.hessian[held, 0, 0], corners.multiplier[held]
        while i < len(residual):
            rounds, shared = float(seen + i), outer + ridges[i]
            best_value, best_nu = corner_minimum(shared + rounds * variance, cross, radius, rounds * cost)
            for k in range(len(corners.payment)):
                if k != held:
                    curvature = shared + rounds * corners.noise[k, 0, 0]
                    value, _ = corner_minimum(curvature, cross, radius, rounds * (price * corners.payment[k]))
                    if value < best_value or (value == best_value and k < best):
                        best_value, best = value, k
            if best != held:
                break
            x = shift + spread * base[i, 0]
            x_hat = x + blur * noise[i, 0]
            outer += x_hat * x_hat - variance
            cross += x_hat * (theta * x + residual[i])
            excess += scalar_prediction_regret(best_nu, target, hessian, multiplier, radius)
            i, gaps, paid = i + 1, gaps + gap, paid + payment
        held = best
    sums[0], sums[1] = outer, cross
    totals[PAYMENT_REGRET] += gaps
    totals[PREDICTION_REGRET] += excess
    totals[PAID] += paid


@kernel
def play_grid(
    grid: Grid,
    landscape: PackedLandscape,
    features: Features,
    search: Search,
    priced: Priced,
    x_hat: Array,
    seen: int,
    base: Array,
    residual: Array,
    noise: Array,
    ridges: Array,
    totals: Array,
) -> None:
    priced_at, gap, multiplier = -1.0, 0.0, 0.0
    for i in range(len(residual)):
        piece, payment = decide(grid, search, float(seen + i), ridges[i])
        if payment != priced_at:
            priced_at = payment
            gap, multiplier = price_payment(grid, landscape, piece, payment, priced, search.scratch)
            noise_factor(priced.noise, priced.factor)
        charge(
            totals,
            1.0,
            gap,
            prediction_regret(search.nu, priced.nu, priced.hessian, multiplier, grid.radius, features.diagonal),
            payment,
        )
        y = observe(features, priced.factor, base[i], noise[i], x_hat) + residual[i]
        for a in range(len(x_hat)):
            search.cross[a] += x_hat[a] * y
            for b in range(a + 1):
                search.outer[a, b] += x_hat[a] * x_hat[b] - priced.noise[a, b]


@kernel
def leap_grid(
    grid: Grid,
    landscape: PackedLandscape,
    features: Features,
    search: Search,
    priced: Priced,
    joint: Array,
    rng: np.random.Generator,
    starts: Array,
    lengths: Array,
    ridges: Array,
    totals: Array,
) -> None:
    """Hold each decision for a block of rounds. ``totals[i]`` gets what block i adds."""
    dim = len(search.nu)
    covariance, factor, sums, mean, row = joint[0], joint[1], joint[2], joint[3, 0], joint[3, 1]
    priced_at, gap, multiplier = -1.0, 0.0, 0.0
    for i in range(len(starts)):
        piece, payment = decide(grid, search, starts[i], ridges[i])
        if payment != priced_at:
            priced_at = payment
            gap, multiplier = price_payment(grid, landscape, piece, payment, priced, search.scratch)
            joint_law(features, priced.hessian, covariance, mean)
            joint_factor(covariance, factor, features.diagonal)
        excess = prediction_regret(search.nu, priced.nu, priced.hessian, multiplier, grid.radius, features.diagonal)
        charge(totals[i], lengths[i], gap, excess, payment)
        block_sums(rng, lengths[i], factor, mean, features.diagonal, sums, row)
        for a in range(dim):
            search.cross[a] += sums[dim, a]
            for b in range(a + 1):
                search.outer[a, b] += sums[a, b] - lengths[i] * priced.noise[a, b]
