"""The learners' constants as functions of the round. Plain learners and compiled engines both use these."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from paidreg import theory


class Setting(NamedTuple):
    """What the paper tells every learner."""

    dim: int
    horizon: int
    price: float
    radius: float
    subgaussian: float

    @property
    def prices(self) -> tuple[float, ...] | None:
        """Each feature's price, where each has its own payment."""
        return None

    @property
    def known_grid(self) -> int:
        return theory.known_grid(self.horizon, self.price)

    @property
    def unknown_grid(self) -> int:
        return theory.unknown_grid(self.horizon, self.dim, self.price, self.radius, self.subgaussian)


class PerFeatureSetting(Setting):
    """Its fields stay those of the paper, with the mean price, so that a learner with one payment takes it as it is."""

    prices: tuple[float, ...] = ()


def ridge(setting: Setting, seen: ArrayLike) -> Any:
    """Algorithm 1's regulariser after ``seen`` rounds: gamma with delta = 1/T, and zero before any data."""
    seen = np.asarray(seen, dtype=float)
    width = theory.gamma(np.maximum(seen, 1), setting.dim, setting.radius, setting.subgaussian, 1 / setting.horizon)
    return np.where(seen > 0, width, 0.0)


def optimism(setting: Setting, arms: int, t: ArrayLike) -> Any:
    """The w of round t's index, ``mean loss - w / sqrt(pulls)``.

    Algorithm 2 has w = 9 S^2 sqrt(8 beta_t^2 ln(3 d t (t+1) / delta)) with delta = 1/(KT).
    """
    t = np.asarray(t, dtype=float)
    delta = 1 / (arms * setting.horizon)
    return theory.loss_width(t, setting.dim, setting.radius, setting.subgaussian, delta) / np.sqrt(t)


def tuned_optimism(t: ArrayLike, bonus: float) -> Any:
    """Ours, in place of the paper's: w = bonus sqrt(ln t)."""
    return bonus * np.sqrt(np.log(np.asarray(t, dtype=float)))


def leap_blocks(horizon: int, fraction: float, arms: int = 1) -> float:
    """About how many decisions a learner takes if it holds each for this fraction of an arm's pulls."""
    return min(arms * (1 + math.log(max(fraction * horizon / arms, 1))) / fraction, horizon)
