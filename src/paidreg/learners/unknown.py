"""Algorithm 2, for unknown noise, and the controls that share its estimates."""

from typing import Any

import numpy as np

from paidreg.learners.base import LinearLearner
from paidreg.learners.schedules import Setting, optimism, tuned_optimism
from paidreg.problem.ball import minimize_on_ball
from paidreg.support import checks, limits
from paidreg.support.checks import Array


def check_arm_count(setting: Setting) -> None:
    remedy = "shorten it, or forecast unknown-paper with the fluid engine"
    limits.check_grid_memory(setting.horizon, setting.unknown_grid, 5 * (setting.dim + 1) ** 2, remedy)


def arm_payments(setting: Setting) -> Array:
    """Algorithm 2's payments k/K for k = 1..K."""
    check_arm_count(setting)
    arms = setting.unknown_grid
    return np.arange(1, arms + 1) / arms


class PerPaymentLeastSquares(LinearLearner):
    """Keeps one ball-constrained least-squares fit for each of a few payments."""

    def _start(self, payments: Array) -> None:
        arms = len(payments)
        self._payments = payments
        self._pulls = np.zeros(arms)
        self._outer = np.zeros((arms, self.dim, self.dim))
        self._cross = np.zeros((arms, self.dim))
        self._squares = np.zeros(arms)
        self._predictors = np.zeros((arms, self.dim))
        self._mean_losses = np.zeros(arms)

    def _payment(self, index: int) -> float:
        return float(self._payments[index])

    def _learn(self, index: int, x_hat: Array, y: float) -> None:
        self._pulls[index] += 1
        self._outer[index] += np.outer(x_hat, x_hat)
        self._cross[index] += x_hat * y
        self._squares[index] += y * y
        self._predictors[index], value, _ = minimize_on_ball(self._outer[index], self._cross[index], self.radius)
        error = (self._squares[index] + value) / self._pulls[index]
        self._mean_losses[index] = error + self.price * self._payments[index]


class UnknownNoise(PerPaymentLeastSquares):
    """Algorithm 2 as printed, with the theorem's K and delta = 1/(KT).

    A number for ``bonus`` replaces the paper's optimism by ``bonus * sqrt(ln t / pulls)``. That variant is
    ours and has no theorem; with 0.5 it is ``unknown-tuned``.

    >>> UnknownNoise(dim=1, horizon=1024, price=0.5, radius=1, subgaussian=1).pay()
    0.25
    """

    def __init__(
        self,
        dim: int,
        horizon: int,
        price: float,
        radius: float,
        subgaussian: float,
        bonus: float | None = None,
    ) -> None:
        super().__init__(dim, horizon, price, radius, subgaussian)
        self.bonus = None if bonus is None else checks.number("bonus", bonus, low=0)
        self._start(arm_payments(self.setting))

    def _decide(self) -> tuple[int, Array]:
        arms = len(self._payments)
        if self.rounds < arms:
            return self.rounds, np.zeros(self.dim)
        arm = int(np.argmin(self._mean_losses - self._width(self.rounds + 1) / np.sqrt(self._pulls)))
        return arm, self._predictors[arm].copy()

    def _width(self, t: int) -> float:
        return optimism(self.setting, len(self._payments), t) if self.bonus is None else tuned_optimism(t, self.bonus)


class NarrowedWidth(UnknownNoise):
    """Algorithm 2 with its width divided by ``divisor``, so that its bend comes ``divisor ** 3`` times sooner."""

    def __init__(self, divisor: float, **setting: Any) -> None:
        super().__init__(**setting)
        self.divisor = divisor

    def _width(self, t: int) -> float:
        return super()._width(t) / self.divisor


class RoundRobin(PerPaymentLeastSquares):
    """A control: cycles through Algorithm 2's payments, or stays with ``payment`` if one is given."""

    def __init__(
        self,
        dim: int,
        horizon: int,
        price: float,
        radius: float,
        subgaussian: float,
        payment: float | None = None,
    ) -> None:
        super().__init__(dim, horizon, price, radius, subgaussian)
        fixed = None if payment is None else np.array([checks.number("payment", payment, 0, 1)])
        self._start(arm_payments(self.setting) if fixed is None else fixed)

    def _decide(self) -> tuple[int, Array]:
        arm = self.rounds % len(self._payments)
        return arm, self._predictors[arm].copy()
