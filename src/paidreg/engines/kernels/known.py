"""Algorithm 1, round by round and block by block. ``ridges[i]`` is the regulariser for step i."""

import math

import numpy as np

from paidreg.engines.kernels.jit import kernel
from paidreg.engines.kernels.layout import (
    Features,
    Grid,
    PackedLandscape,
    Priced,
    Search,
)
from paidreg.engines.kernels.linalg import noise_factor, span
from paidreg.engines.kernels.pricing import charge, prediction_regret, price_payment
from paidreg.engines.kernels.sampling import block_sums, joint_factor, joint_law, observe
from paidreg.engines.kernels.search import decide
from paidreg.support.checks import Array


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
            if features.diagonal:
                for a in range(len(x_hat)):
                    variance = priced.noise[a, a]
                    priced.factor[a, a] = variance * (1 / math.sqrt(variance)) if variance > 0 else 0.0
            else:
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
            for b in span(0, a + 1):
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
