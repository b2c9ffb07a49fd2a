"""Instances with one feature on which the best predictor is not linear."""

import math
from collections.abc import Hashable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from paidreg.problem.instance import Instance
from paidreg.problem.named import averaging
from paidreg.problem.populations import Population
from paidreg.support import checks
from paidreg.support.checks import Array

MOST_BEND = 1e6
MEAN_DISTANCE = math.sqrt(2 / math.pi)  # E|z| for a standard normal z


class YesOrNo(Population):
    """The feature is -1 or 1 with equal chances, and the target is the feature."""

    dim, subgaussian = 1, 1.0

    def __init__(self) -> None:
        self.mean = self.shift = np.zeros(1)
        self.second_moment = self.factor = np.eye(1)
        self.theta = np.ones(1)

    def draw(self, rng: np.random.Generator, rounds: int) -> tuple[Array, Array]:
        return 2.0 * rng.integers(2, size=(rounds, 1)) - 1, np.zeros(rounds)


class Bent(Population):
    """A normal feature x of mean zero, and the target theta x + bend (|z| - E|z|), where z is x in standard units.

    The added part is even, so it is uncorrelated with x: every linear predictor's loss rises by the same amount.
    """

    def __init__(self, straight: Population, bend: float) -> None:
        self.straight, self.bend = straight, checks.number("bend", bend, 0, MOST_BEND)
        self.dim, self.theta, self.mean, self.shift = straight.dim, straight.theta, straight.mean, straight.shift
        self.second_moment, self.factor = straight.second_moment, straight.factor
        self.residual_variance = self.bend**2 * (1 - MEAN_DISTANCE**2)
        self.subgaussian = max(straight.subgaussian, self.bend)  # the added part's slope in z bounds its R

    def residual_at(self, z: Array) -> Array:
        return self.bend * (np.abs(z) - MEAN_DISTANCE)

    def draw(self, rng: np.random.Generator, rounds: int) -> tuple[Array, Array]:
        base, _ = self.straight.draw(rng, rounds)
        return base, self.residual_at(base[:, 0])

    @property
    def draws_key(self) -> Hashable:
        return "bent", self.straight.draws_key, self.bend

    @property
    def exact_second_moment(self) -> Fraction:
        return self.straight.exact_second_moment

    def departures(self) -> list[str]:
        return ["the target is not linear in the feature"] if self.bend else []


def yes_or_no(price: float = 0.5) -> Instance:
    """``averaging`` with a feature of -1 or 1. No linear predictor can tell the two instances apart by its loss.

    >>> round(yes_or_no().optimal_payment, 9), round(yes_or_no().optimal_loss, 9)
    (0.25, 0.375)
    """
    return replace(averaging(1, price), population=YesOrNo())


def bent(instance: Instance, bend: float) -> Instance:
    """An instance with one centred normal feature and no output noise, with a bend added to its target."""
    population = Bent(instance.population, bend)
    return replace(instance, population=population, subgaussian=max(instance.subgaussian, population.subgaussian))
