"""Joint distributions of the clean features x and the target y."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from paidreg.problem.noise import noise_factor
from paidreg.support import checks, limits
from paidreg.support.checks import Array


class Population(ABC):
    """``x = shift + factor @ base`` and ``y = theta' x + residual``, with the residual uncorrelated with x.

    ``draw`` gives the base and the residual. Populations with equal ``draws_key`` draw alike and differ
    only in the map above, which lets the rungs of a ladder share their draws.
    """

    dim: int
    mean: Array
    second_moment: Array  # E[x x'], the paper's Sigma_x
    theta: Array
    residual_variance: float = 0.0
    shift: Array
    factor: Array
    subgaussian: float  # an R that is valid for x - mean

    @abstractmethod
    def draw(self, rng: np.random.Generator, rounds: int) -> tuple[Array, Array]:
        """The base, of shape (rounds, dim), and the residual, of shape (rounds,)."""

    @property
    def mean_square(self) -> float:
        """E[y^2]."""
        return float(self.theta @ self.second_moment @ self.theta) + self.residual_variance

    @property
    def draws_key(self) -> Hashable:
        return id(self)

    @property
    def exact_second_moment(self) -> Fraction:
        """E[x^2] of the first feature, with any digits that a float would lose."""
        return Fraction(self.second_moment[0, 0])

    def departures(self) -> list[str]:
        """The paper's assumptions on features and target that this population breaks."""
        return []


class Gaussian(Population):
    """Normal features and a linear target, with normal output noise of variance ``output_noise``."""

    def __init__(
        self,
        covariance: ArrayLike | Fraction,
        theta: ArrayLike,
        mean: ArrayLike | None = None,
        output_noise: float = 0.0,
    ) -> None:
        self.theta = checks.vector("theta", theta)
        self.dim = checks.whole("the length of theta", self.theta.size, 1, limits.MAX_DIMENSION)
        self.covariance = checks.covariance("covariance", covariance, self.dim)
        self.mean = np.zeros(self.dim) if mean is None else checks.vector("mean", mean, self.dim)
        self.residual_variance = checks.number("output_noise", output_noise, low=0)
        self.second_moment = self.covariance + np.outer(self.mean, self.mean)
        self.shift, self.factor = self.mean, noise_factor(self.covariance)
        self.subgaussian = float(np.sqrt(max(np.linalg.eigvalsh(self.covariance)[-1], self.residual_variance)))
        self._exact_variance = covariance if isinstance(covariance, Fraction) else Fraction(self.covariance[0, 0])

    def draw(self, rng: np.random.Generator, rounds: int) -> tuple[Array, Array]:
        base = rng.standard_normal((rounds, self.dim))
        if self.residual_variance == 0:
            return base, np.zeros(rounds)
        return base, np.sqrt(self.residual_variance) * rng.standard_normal(rounds)

    @property
    def draws_key(self) -> Hashable:
        return "gaussian", self.dim, self.residual_variance

    @property
    def exact_second_moment(self) -> Fraction:
        return self._exact_variance + Fraction(self.mean[0]) ** 2


class OneHot(Population):
    """One coordinate, chosen uniformly, is normal with its own variance; the others are zero."""

    def __init__(self, variances: ArrayLike, theta: ArrayLike) -> None:
        self.theta = checks.vector("theta", theta)
        self.dim = self.theta.size
        spread = checks.covariance("variances", checks.vector("variances", variances, self.dim), self.dim)
        self.mean = self.shift = np.zeros(self.dim)
        self.second_moment = spread / self.dim
        self.factor = np.sqrt(spread)
        self.subgaussian = float(self.factor.max())

    def draw(self, rng: np.random.Generator, rounds: int) -> tuple[Array, Array]:
        base = np.zeros((rounds, self.dim))
        base[np.arange(rounds), rng.integers(self.dim, size=rounds)] = rng.standard_normal(rounds)
        return base, np.zeros(rounds)

    @property
    def draws_key(self) -> Hashable:
        return "one-hot", self.dim
