"""The sums of a plan's blocks, drawn from their law."""

import numpy as np

from paidreg.engines.kernels.jit import helper, kernel
from paidreg.engines.kernels.layout import Features
from paidreg.engines.kernels.sampling import block_sums, joint_factor, joint_law
from paidreg.support.checks import Array


@helper
def draw_block(
    features: Features, hessian: Array, rounds: float, joint: Array, rng: np.random.Generator, sums: Array
) -> None:
    """Fill ``sums`` with the sum of z z' over ``rounds`` draws of z = (x_hat, y)."""
    covariance, factor, mean, row = joint[0], joint[1], joint[3, 0], joint[3, 1]
    joint_law(features, hessian, covariance, mean)
    joint_factor(covariance, factor, features.diagonal)
    block_sums(rng, rounds, factor, mean, features.diagonal, sums, row)
    for a in range(len(sums)):
        for b in range(a):
            sums[b, a] = sums[a, b]


@kernel
def draw_blocks(
    features: Features, hessians: Array, rounds: Array, joint: Array, rng: np.random.Generator, sums: Array
) -> None:
    for block in range(len(rounds)):
        if rounds[block] > 0:
            draw_block(features, hessians[block], rounds[block], joint, rng, sums[block])
