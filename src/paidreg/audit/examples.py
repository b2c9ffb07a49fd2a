"""The instances that the statements are checked on, and plain sampling from them."""

import numpy as np

from paidreg.engines.runs import draw
from paidreg.problem import curves, named
from paidreg.problem.instance import Instance, assemble
from paidreg.problem.noise import CurveNoise, noise_factor
from paidreg.problem.populations import Gaussian
from paidreg.support.checks import Array

Examples = dict[str, Instance]


def named_examples() -> Examples:
    return {
        "two_arm": named.two_arm(0.5),
        "k_profile": named.k_profile(cells=2, cell=1),
        "averaging": named.averaging(4),
        "correlated": with_output_noise(named.correlated(), 0.0),
        "one_hot": named.one_hot(4, -0.25),
    }


def random_examples(rng: np.random.Generator, dims: tuple[int, ...], centred: bool = False) -> Examples:
    """Correlated features under one noise source that fades and one that switches off, with the least S and R."""
    examples = {}
    for number, dim in enumerate(dims, start=1):
        covariance, fading, switching = (root @ root.T / (dim + 2) for root in rng.standard_normal((3, dim, dim + 2)))
        theta = rng.standard_normal(dim)
        mean = None if centred else np.linalg.norm(theta) * in_ball(rng, dim, 1.0)
        terms = [(curves.averaged(8), fading), (curves.step(round(rng.uniform(0.2, 0.8), 2), 1, 0), switching)]
        instance = assemble(Gaussian(covariance, theta, mean), CurveNoise(terms, dim), rng.uniform(0.1, 1))
        examples[f"random {number} (d = {dim})"] = instance
    return examples


def with_output_noise(instance: Instance, variance: float) -> Instance:
    """The instance with Gaussian features of the same moments, and this variance of output noise."""
    old = instance.population
    population = Gaussian(old.second_moment - np.outer(old.mean, old.mean), old.theta, old.mean, variance)
    return assemble(population, instance.noise, instance.price, instance.radius)


def in_ball(rng: np.random.Generator, dim: int, radius: float) -> Array:
    direction = rng.standard_normal(dim)
    return radius * rng.uniform() ** (1 / dim) * direction / np.linalg.norm(direction)


def observe(instance: Instance, rng: np.random.Generator, rounds: int, payments: Array | float) -> tuple[Array, Array]:
    """Noisy features and targets, at one payment or at one for each round. No moment of the instance is used."""
    population = instance.population
    base, residual, standard_noise = draw(instance, rng, rounds)
    clean = population.shift + base @ population.factor.T
    noise = np.einsum("...ab,...b->...a", noise_factor(instance.noise(payments)), standard_noise)
    return clean + noise, clean @ population.theta + residual
