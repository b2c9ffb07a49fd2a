"""A block's sums in one dimension, with the draws and the arithmetic of ``block_sums``, kept in registers."""

import numpy as np

from paidreg.engines.kernels.jit import inlined
from paidreg.engines.kernels.layout import Features
from paidreg.engines.kernels.normals import normal
from paidreg.engines.kernels.sampling import chi, joint_factor, joint_law
from paidreg.support.checks import Array

Five = tuple[float, float, float, float, float]


@inlined
def standard_block(rng: np.random.Generator, rounds: float) -> Five:
    """Two normals for the sample mean, then Bartlett's three entries."""
    one, two = normal(rng), normal(rng)
    if rounds < 2:
        return one, two, 0.0, 0.0, 0.0
    top, corner = chi(rng, rounds - 1), normal(rng)
    return one, two, top, corner, chi(rng, rounds - 2) if rounds > 2 else 0.0


@inlined
def scalar_law(features: Features, hessian: Array, joint: Array) -> Five:
    """The mean of (x_hat, y), and the lower triangle of its covariance's factor."""
    joint_law(features, hessian, joint[0], joint[3, 0])
    joint_factor(joint[0], joint[1], True)
    return joint[3, 0, 0], joint[3, 0, 1], joint[1, 0, 0], joint[1, 1, 0], joint[1, 1, 1]


@inlined
def scalar_sums(root: float, law: Five, draws: Five) -> tuple[float, float, float]:
    """Of x_hat^2, x_hat y and y^2 over root^2 rounds."""
    x_mean, y_mean, x_scale, shared, y_scale = law
    one, two, top, corner, bottom = draws
    x, y = root * x_mean + x_scale * one, root * y_mean + shared * one + y_scale * two
    x_spread, y_spread, y_rest = x_scale * top, shared * top + y_scale * corner, y_scale * bottom
    return x_spread**2.0 + x**2.0, y_spread * x_spread + y * x, y_rest**2.0 + (y_spread**2.0 + y**2.0)
