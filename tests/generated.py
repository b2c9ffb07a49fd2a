"""Generated problems that several test files use."""

import numpy as np

from paidreg.problem import curves
from paidreg.problem.instance import assemble
from paidreg.problem.noise import CurveNoise
from paidreg.problem.populations import Gaussian


def quadratic(seed, dim, kind):
    rng = np.random.default_rng(seed)
    basis = np.linalg.qr(rng.standard_normal((dim, dim)))[0]
    values, pull = np.sort(rng.uniform(0.1, 3, dim)), rng.standard_normal(dim)
    if kind == "singular":
        values[: (dim + 1) // 2] = 0
        pull[: (dim + 1) // 2] *= seed % 2
    elif kind != "definite":
        values -= values[0] + 0.5
    if kind == "hard":
        values[: dim // 2] = values[0]
        pull = 0.05 * pull * (values > values[0])
    hessian = basis * values @ basis.T
    return (hessian + hessian.T) / 2, basis @ pull, float(rng.uniform(0.3, 3))


def random_instance(seed, dim, profile, law="gaussian"):
    """Non-zero mean, output noise, and a ball that is sometimes too small for theta."""
    rng = np.random.default_rng(seed)

    def matrix():
        root = rng.standard_normal((dim, dim))
        return root @ root.T / dim + 0.05 * np.eye(dim)

    one, other = matrix(), matrix()
    squared_pole = (curves.Piece(curves.ZERO, curves.ZERO, bend=curves.ONE / 9, pole=curves.ONE / 3, power=2),)
    terms = {
        "isotropic": [(curves.averaged(5), 1.0)],
        "one-term": [(curves.averaged(12), one)],
        "squared-pole": [(squared_pole, one)],
        "two-terms": [(curves.averaged(2), one), (curves.averaged(25), other)],
        "step-and-curve": [(curves.step(5 / 6, 0.6, 0), one), (curves.averaged(6), other)],
        "zigzag": [(curves.interpolated([0, 0.21, 0.5, 0.8, 1], [1, 0.3, 0.5, 0.02, 0.1]), one)],
    }
    if profile == "function":

        def noise(c):
            return one * np.exp(-4 * c) + other * 0.1 * np.sin(9 * c) ** 2
    else:
        noise = CurveNoise(terms[profile], dim, law)
    population = Gaussian(matrix(), rng.uniform(0.5, 1, dim), rng.uniform(-0.5, 0.5, dim), output_noise=0.1)
    radius = np.linalg.norm(population.theta) * (0.6, 1.2)[seed % 2]
    return assemble(population, noise, price=0.4, radius=radius)


PROFILES = ("isotropic", "one-term", "squared-pole", "two-terms", "step-and-curve", "zigzag", "function")
