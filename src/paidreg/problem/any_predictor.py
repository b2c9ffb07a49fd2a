"""The least loss of any predictor, linear or not, by numerical integration. It is for one feature and normal noise."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from paidreg.problem.instance import Instance
from paidreg.problem.nonlinear import Bent, YesOrNo
from paidreg.problem.populations import Gaussian, Population
from paidreg.support.checks import Array

NODES = np.linspace(-7, 7, 1401)  # of a standard normal
READINGS = 301  # values of the noisy feature that the integral is taken over
LEAST_SPREAD = 0.05  # of the noise, as a share of the feature's: below it these sums are too coarse


class Best(NamedTuple):
    payment: float
    loss: float


def can_integrate(instance: Instance) -> bool:
    population, noise = instance.population, instance.noise
    if instance.dim > 1 or noise.law != "gaussian" or not isinstance(population, Gaussian | Bent | YesOrNo):
        return False
    return bool(noise(noise.probe_payments()).min() >= LEAST_SPREAD**2 * population.factor.item() ** 2)


def least_loss(instance: Instance, payment: float) -> float:
    """E[y^2] - E[E[y | x_hat]^2] + price * payment, since the conditional mean is the best predictor."""
    population, spread = instance.population, float(np.sqrt(instance.noise(payment).item()))
    x, y, weights = _law_of(population)
    readings, step = np.linspace(x[0] - 7 * spread, x[-1] + 7 * spread, READINGS, retstep=True)
    joint = weights * np.exp(-0.5 * ((readings[:, None] - x) / spread) ** 2) / (spread * np.sqrt(2 * np.pi))
    explained = step * np.sum((joint @ y) ** 2 / np.maximum(joint.sum(axis=1), 1e-300))
    return float(population.mean_square - explained + instance.price * payment)


@lru_cache(maxsize=8)
def best_of_all(instance: Instance) -> Best:
    """The payment and loss that are best when any predictor is allowed.

    >>> from paidreg.problem.nonlinear import yes_or_no
    >>> round(best_of_all(yes_or_no()).loss - yes_or_no().optimal_loss, 3)
    -0.127
    """
    payments = np.linspace(0, 1, 17)
    for _ in range(6):
        best = min(
            (Best(payment, least_loss(instance, payment)) for payment in payments.tolist()), key=lambda one: one.loss
        )
        step = payments[1] - payments[0]
        payments = np.linspace(max(best.payment - step, 0), min(best.payment + step, 1), 7)
    return best


def _law_of(population: Population) -> tuple[Array, Array, Array]:
    """Rising values of the feature, the target's mean at each, and their probabilities."""
    base = np.array([-1.0, 1.0]) if isinstance(population, YesOrNo) else NODES
    weights, x = np.exp(-0.5 * base**2), population.shift + abs(population.factor.item()) * base
    residual = population.residual_at(base) if isinstance(population, Bent) else 0.0
    return x, population.theta * x + residual, weights / weights.sum()
