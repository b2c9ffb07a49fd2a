"""The best loss as a function of a vector of payments, and its distance from the optimum."""

from collections.abc import Callable

import numpy as np

from paidreg.problem.landscape import BaseLandscape, Quote
from paidreg.problem.per_feature.moves import solve_on_ball, with_diagonals
from paidreg.problem.per_feature.noise import SeparateNoise
from paidreg.problem.per_feature.optimum import VectorProblem, find_optimum
from paidreg.problem.populations import Population
from paidreg.support.checks import Array

ROUNDING = 1e-11  # of the loss at stake: a payment may seem to beat the optimum by this much


class WrongOptimum(ValueError):
    """Some payments lose less than the optimum that was found. It is no fault of the learner that paid them."""


class VectorLandscape(BaseLandscape):
    """Gaps come from the formula of problem.landscape, with the optimum as the only anchor."""

    def __init__(
        self, population: Population, noise: SeparateNoise, prices: Array, radius: float, common: Callable[[], float]
    ) -> None:
        super().__init__(population, radius)
        self.payment_shape = (population.dim,)
        self.separate, self.rates = noise, prices / len(prices)
        problem = VectorProblem(population.second_moment, self.linear, noise, self.rates, radius)
        self.optimum = find_optimum(problem, common)
        self._variances = noise.variances(self.optimum.payments)
        hessian = with_diagonals(population.second_moment, self._variances[None])
        (self._nu,), _, (self._multiplier,) = solve_on_ball(hessian, self.linear, radius)
        error = self.error(np.diag(self._variances), self._nu)
        self.optimal_loss = float(error + self.rates @ self.optimum.payments)
        self._rounding = ROUNDING * (self.linear @ population.theta + self.rates.sum())

    def quote(self, payments: Array) -> Quote:
        """For payments of shape (m, dim)."""
        variances = self.separate.variances(payments)
        noise = variances[..., None] * np.eye(len(self.rates))
        hessian = self.population.second_moment + noise
        nu, _, multiplier = solve_on_ball(hessian, self.linear, self.radius)
        gap = ((variances - self._variances) * nu) @ self._nu + (payments - self.optimum.payments) @ self.rates
        if self._multiplier or multiplier.any():
            apart = np.sum((nu - self._nu) ** 2, axis=-1) + self._slack(nu) + self._slack(self._nu)
            gap -= (multiplier - self._multiplier) * apart / 2
        if gap.min() < -self._rounding:
            raise WrongOptimum(
                f"the payments {payments[gap.argmin()].tolist()} lose {-gap.min():.3g} less than "
                f"{self.optimum.payments.tolist()}, the best that the search found, so regret cannot be measured on "
                "this instance. With fewer features, or a step, averaging or measured profile, the optimum is exact"
            )
        return Quote(noise, hessian, nu, multiplier, np.maximum(gap, 0.0))
