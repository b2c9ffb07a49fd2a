"""Algorithm 1: the noise covariance at each payment is known."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paidreg.learners.base import LinearLearner
from paidreg.learners.schedules import Setting, ridge
from paidreg.problem.ball import minimize_on_ball
from paidreg.problem.noise import Noise, accumulated_rise, as_noise
from paidreg.support import limits
from paidreg.support.checks import Array


def check_table_size(setting: Setting) -> None:
    remedy = "shorten it, or simulate a built-in noise profile on the exact engine, which stores no grid"
    limits.check_grid_memory(setting.horizon, setting.known_grid, setting.dim**2 + 1, remedy)


def tabulate(noise: Noise, setting: Setting) -> tuple[Array, Array]:
    """The noise at each payment of Algorithm 1's grid, and its accumulated rise."""
    check_table_size(setting)
    size = setting.known_grid
    table, rise = np.empty((size, setting.dim, setting.dim)), np.zeros(size)
    step = max(2, 2**20 // setting.dim**2)
    for first in range(0, size, step):
        part = slice(first, min(first + step + 1, size))
        table[part] = noise(np.arange(part.start + 1, part.stop + 1) / size)
        rise[part] = rise[first] + accumulated_rise(table[part])
    return table, rise


class KnownNoise(LinearLearner):
    """Algorithm 1 as printed: delta = 1/T, the payments k/K for k = 1..K = ceil(price T), regulariser gamma.

    ``noise(c)`` gives the noise covariance at payment c. It is read once for each payment and not kept, so
    the learner pickles even if it is a lambda. ``regularize=False`` drops gamma, as the paper allows.

    >>> learner = KnownNoise(noise=lambda c: 1 - c, dim=1, horizon=100, price=0.5, radius=1, subgaussian=1)
    >>> learner.pay(), learner.predict([0.3])
    (0.02, 0.0)
    >>> learner.update([0.3], 0.5)
    """

    def __init__(
        self,
        noise: Callable[[float], ArrayLike],
        dim: int,
        horizon: int,
        price: float,
        radius: float,
        subgaussian: float,
        regularize: bool = True,
    ) -> None:
        super().__init__(dim, horizon, price, radius, subgaussian)
        self.regularize = bool(regularize)
        self._noise, self._rise = tabulate(as_noise(noise, self.dim), self.setting)
        self._clean_outer = np.zeros((self.dim, self.dim))  # sum of x_hat x_hat' - noise(c_s)
        self._cross = np.zeros(self.dim)  # sum of x_hat y

    def _decide(self) -> tuple[int, Array]:
        """The grid's argmin. Stretches that provably cannot hold it are skipped, which only saves time."""
        size = len(self._noise)
        if self.rounds == 0:
            return 0, np.zeros(self.dim)
        shared = self._clean_outer + np.eye(self.dim) * (ridge(self.setting, self.rounds) if self.regularize else 0)
        best = (np.inf, 0, np.zeros(self.dim))
        stride = 1
        while size > 128 * stride:
            stride *= 16
        lasts = np.arange(size - 1, -1, -stride)[::-1]  # each ends a stretch of `stride` payments
        while lasts.size:
            values, predictors = self._objective(shared, lasts)
            winner = int(np.argmin(values))
            if (values[winner], lasts[winner]) < best[:2]:
                best = (values[winner], int(lasts[winner]), predictors[winner])
            if stride == 1:
                break
            # Paying less within a stretch saves at most the price, and any rise in the noise.
            firsts = np.maximum(lasts - stride + 1, 0)
            saving = self.price * (lasts - firsts) / size + self.radius**2 * (self._rise[lasts] - self._rise[firsts])
            stride //= 16
            lasts = (lasts[values - saving <= best[0] + 1e-12, None] - stride * np.arange(15, -1, -1)).ravel()
            lasts = lasts[lasts >= 0]
        return best[1], best[2]

    def _objective(self, shared: Array, indices: NDArray[np.int_]) -> tuple[Array, Array]:
        """The regularised loss for each round, less the mean of y^2, which no decision changes."""
        hessians = shared / self.rounds + self._noise[indices]
        nu, value, _ = minimize_on_ball(hessians, self._cross / self.rounds, self.radius)
        return value + self.price * ((indices + 1) / len(self._noise)), nu

    def _payment(self, index: int) -> float:
        return (index + 1) / len(self._noise)

    def _learn(self, index: int, x_hat: Array, y: float) -> None:
        self._clean_outer += np.outer(x_hat, x_hat) - self._noise[index]
        self._cross += x_hat * y
