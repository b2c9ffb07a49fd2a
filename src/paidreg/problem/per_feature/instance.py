"""An instance in which feature j gets the noise of its own payment c_j, and a round costs mean(prices * c)."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from paidreg.problem.ball import minimize_on_ball
from paidreg.problem.instance import Instance, assemble
from paidreg.problem.noise import Noise
from paidreg.problem.per_feature.landscape import VectorLandscape
from paidreg.problem.per_feature.moves import solve_each
from paidreg.problem.per_feature.noise import SeparateNoise
from paidreg.problem.populations import Population
from paidreg.support import checks
from paidreg.support.checks import Array


@dataclass(frozen=True, eq=False)
class PerFeatureInstance(Instance):
    """Get one from ``make_instance(per_feature=True)``. A payment is a vector, or one number for all features.

    ``price`` is the mean of ``prices`` and ``noise(c)`` is diagonal, as a learner with one payment needs.
    """

    prices: Array
    separate: SeparateNoise = field(repr=False)

    @property
    def per_feature(self) -> bool:
        return True

    @cached_property
    def one_payment(self) -> Instance:
        """The same instance where all features must get the same payment."""
        return Instance(self.population, self.noise, self.price, self.radius, self.subgaussian)

    @cached_property
    def landscape(self) -> Any:
        return VectorLandscape(
            self.population, self.separate, self.prices, self.radius, lambda: self.one_payment.optimal_payment
        )

    @property
    def optimal_payment(self) -> Any:
        return self.landscape.optimum.payments.copy()

    @property
    def optimum_is_exact(self) -> bool:
        """If not, it is the best that a search from many starts found, and a round that beats it raises an error."""
        return self.landscape.optimum.exact

    @cached_property
    def one_payment_gap(self) -> float:
        """What the best single payment loses in each round."""
        return float(self.landscape.quote(np.full((1, self.dim), self.one_payment.optimal_payment)).gap[0])

    @cached_property
    def worst_gap(self) -> float:
        """A bound on what a round can lose: the worst predictor under the most noise, at the full price."""
        if self.dim == 1:
            return self.one_payment.worst_gap
        noise, landscape = np.diag(self.separate.probed.max(axis=0)), self.landscape
        worst = minimize_on_ball(-(self.population.second_moment + noise), -landscape.linear, self.radius).nu
        return float(landscape.error(noise, worst)) + self.price - self.optimal_loss

    def loss(self, c: ArrayLike, nu: ArrayLike) -> float:
        """The expected squared error of the predictor ``nu`` at the payments ``c``, plus ``mean(prices * c)``."""
        payments, nu = self._payments(c), checks.vector("nu", nu, self.dim)
        error = self.landscape.error(np.diag(self.separate.variances(payments)), nu)
        return float(error + np.mean(self.prices * payments))

    def best_predictor(self, c: ArrayLike) -> Array:
        variances = self.separate.variances(self._payments(c)[None])
        moment = self.population.second_moment
        return solve_each(moment, variances, moment @ self.population.theta, self.radius).nu[0]

    def best_loss(self, c: ArrayLike) -> float:
        return self.loss(c, self.best_predictor(c))

    def broken_assumptions(self) -> list[str]:
        own = ["each feature has its own payment"] * (self.dim > 1)
        searched = ["the optimum comes from a search, and is not proven"] * (not self.optimum_is_exact)
        return [*super().broken_assumptions(), *own, *searched]

    def _payments(self, c: ArrayLike) -> Array:
        payments = checks.one_or_each("c", c, self.dim)
        for payment in (payments.min(), payments.max()):
            checks.number("c", float(payment), 0, 1)
        return payments


def assemble_per_feature(
    population: Population,
    noise: Noise,
    price: ArrayLike,
    radius: float | None = None,
    subgaussian: float | None = None,
) -> PerFeatureInstance:
    """As ``assemble``. By default the ball also holds the best predictors, which can outgrow theta."""
    prices, separate = checks.one_or_each("price", price, population.dim), SeparateNoise(noise)
    checks.positive("price", float(prices.min()))
    prices.flags.writeable = False
    spectrum = np.linalg.eigvalsh(population.second_moment + np.diag(separate.probed.min(axis=0)))
    if spectrum[0] <= 1e-12 * spectrum[-1]:
        raise ValueError("covariance plus noise must be positive definite at every payment, but is singular")
    if radius is None:
        longest = _longest_predictor(population, separate)
        if longest > (1 + 1e-9) * max(np.linalg.norm(population.theta), np.linalg.norm(population.mean)):
            radius = 1.05 * longest
    common = assemble(population, noise, float(prices.mean()), radius, subgaussian)
    return PerFeatureInstance(population, noise, common.price, common.radius, common.subgaussian, prices, separate)


def _longest_predictor(population: Population, noise: SeparateNoise) -> float:
    """One variance moves the predictor along a line, so extremes give the longest. Past 12 features, a sample."""
    dim, moment = population.dim, population.second_moment
    if dim <= 12:
        noisy = np.array(list(product((False, True), repeat=dim)))
    else:
        alone = np.eye(dim, dtype=bool)
        noisy = np.vstack(
            [alone, ~alone, np.random.default_rng(0).random((256, dim)) < np.linspace(0, 1, 256)[:, None]]
        )
    variances = np.where(noisy, noise.probed.max(axis=0), noise.probed.min(axis=0))
    return float(np.linalg.norm(solve_each(moment, variances, moment @ population.theta, np.inf).nu, axis=1).max())
