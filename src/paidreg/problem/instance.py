"""An instance of the problem: who is sampled, what noise a payment leaves, and what paying costs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from paidreg.problem.ball import minimize_on_ball
from paidreg.problem.landscape import Landscape
from paidreg.problem.noise import Noise, as_noise
from paidreg.problem.populations import Gaussian, Population
from paidreg.support import checks
from paidreg.support.checks import Array


@dataclass(frozen=True, eq=False)
class Instance:
    """Get one from ``two_arm``, ``k_profile``, ``averaging``, ``correlated`` or ``make_instance``.

    ``price``, ``radius`` and ``subgaussian`` are the paper's lambda, S and R.
    """

    population: Population = field(repr=False)
    noise: Noise = field(repr=False)
    price: float
    radius: float
    subgaussian: float

    @property
    def dim(self) -> int:
        return self.population.dim

    @property
    def per_feature(self) -> bool:
        """Whether each feature has its own payment."""
        return False

    @cached_property
    def landscape(self) -> Landscape:
        return Landscape(self.population, self.noise, self.price, self.radius)

    @property
    def optimal_loss(self) -> float:
        """The least loss over all payments in [0, 1] and all predictors in the ball."""
        return self.landscape.optimal_loss

    @property
    def optimal_payment(self) -> float:
        return self.landscape.optimal_payment

    @cached_property
    def worst_gap(self) -> float:
        """The most that any payment and predictor in the ball can lose in a round."""
        payments, landscape = self.noise.probe_payments(), self.landscape
        noise = self.noise(payments)
        worst = minimize_on_ball(-(self.population.second_moment + noise), -landscape.linear, self.radius).nu
        return float(np.max(landscape.error(noise, worst) + self.price * payments)) - self.optimal_loss

    @property
    def is_gaussian(self) -> bool:
        return isinstance(self.population, Gaussian) and self.noise.law == "gaussian"

    def loss(self, c: float, nu: ArrayLike) -> float:
        """The expected squared error of the predictor ``nu`` at payment ``c``, plus ``price * c``."""
        c = checks.number("c", c, 0, 1)
        return float(self.landscape.error(self.noise(c), checks.vector("nu", nu, self.dim))) + self.price * c

    def best_predictor(self, c: float) -> Array:
        return self.landscape.quote(np.array(checks.number("c", c, 0, 1))).nu

    def best_loss(self, c: float) -> float:
        return self.loss(c, self.best_predictor(c))

    def broken_assumptions(self) -> list[str]:
        """The paper's assumptions that this instance does not meet, in words. Its theorems need none broken."""
        broken = self.population.departures()
        if self.noise.law == "laplace":
            broken.append("Laplace noise is not subgaussian")
        if not self.noise.is_monotone():
            broken.append("the noise rises with the payment somewhere (the theorems then need it Lipschitz)")
        for name, value in (("theta", self.population.theta), ("the feature mean", self.population.mean)):
            if np.linalg.norm(value) > self.radius * (1 + 1e-9):
                broken.append(f"{name} has norm {np.linalg.norm(value):.3g}, above the radius {self.radius:.3g}")
        needed = _least_subgaussian(self.population, self.noise(self.noise.probe_payments()))
        if needed > self.subgaussian * (1 + 1e-9):
            broken.append(f"subgaussian is {self.subgaussian:.3g}, but the features and noise need {needed:.3g}")
        return broken


def assemble(
    population: Population,
    noise: Noise | Callable[[float], ArrayLike],
    price: float,
    radius: float | None = None,
    subgaussian: float | None = None,
) -> Instance:
    """Check the parts against each other. By default S and R are the least that the paper's assumptions allow."""
    profile = as_noise(noise, population.dim)
    covariances = profile(profile.probe_payments())
    spectra = np.linalg.eigvalsh(population.second_moment + covariances)
    if (spectra[:, 0] <= 1e-12 * spectra[:, -1]).any():
        raise ValueError("covariance plus noise must be positive definite at every payment, but is singular")
    if radius is None:
        radius = float(max(np.linalg.norm(population.theta), np.linalg.norm(population.mean))) or 1.0
    if subgaussian is None:
        subgaussian = _least_subgaussian(population, covariances) or 1.0
    return Instance(
        population,
        profile,
        checks.positive("price", price),
        checks.positive("radius", radius),
        checks.positive("subgaussian", subgaussian),
    )


def _least_subgaussian(population: Population, noise_covariances: Array) -> float:
    return max(population.subgaussian, float(np.sqrt(np.linalg.eigvalsh(noise_covariances).max())))
