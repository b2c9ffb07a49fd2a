"""The advice for one table, noise profile and price."""

from dataclasses import dataclass

import numpy as np

from paidreg.advice import optimum
from paidreg.advice.bootstrap import covariance_of, resampled_covariances
from paidreg.problem.profiles import Mechanism
from paidreg.problem.rows import least_squares
from paidreg.support.checks import Array
from paidreg.tables.scaling import Scaled

RESAMPLES = 1000


@dataclass(frozen=True)
class Advice:
    """Losses are in the table's scaled units; the predictor is in its own."""

    table: Scaled
    mechanism: Mechanism
    price: float
    covariance: Array
    best_payment: float
    interval: tuple[float, float]

    def errors(self, payments: Array) -> Array:
        return optimum.error_curve(self.covariance, self.mechanism.noise, payments)

    def loss(self, payment: float) -> float:
        return float(self.errors(np.array([payment]))[0]) + self.price * payment

    def saving_over(self, payment: float) -> float:
        return max(self.loss(payment) - self.loss(self.best_payment), 0.0)

    @property
    def predictor(self) -> tuple[float, dict[str, float]]:
        """The intercept, and each noisy feature's coefficient."""
        hessian = self.covariance[:-1, :-1] + self.mechanism.noise(self.best_payment)
        intercept, coefficients = self.table.in_table_units(least_squares(hessian, self.covariance[-1, :-1]))
        return intercept, dict(zip(self.table.names, coefficients.tolist(), strict=True))

    @property
    def notes(self) -> list[str]:
        rows, dim = self.table.features.shape
        few = [f"{rows} rows are few for {dim} feature(s): the fit flatters them, so the payment may be too high"]
        return [*self.table.notes, *(few if rows < 10 * dim else [])]


def advise(table: Scaled, mechanism: Mechanism, price: float, samples: int = RESAMPLES, seed: int = 0) -> Advice:
    covariance = covariance_of(table)
    best = optimum.best_payment(covariance, mechanism.noise, price)
    resampled = optimum.best_payments(resampled_covariances(table, samples, seed), mechanism.noise, price, best)
    return Advice(table, mechanism, price, covariance, best, optimum.interval(best, resampled))
