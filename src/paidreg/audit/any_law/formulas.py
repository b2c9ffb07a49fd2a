"""The formulas of docs/dimension.md. ``scale`` is V, ``level`` is L, ``arms`` is K and ``rows`` is n."""

import math

import numpy as np
from numpy.typing import NDArray

from paidreg.support.checks import Array


def scale(radius: float, subgaussian: float, noisy_target: bool = False) -> float:
    """V = 20 B, with B = S^2 (R^2 + S^2), and R^2 more if the target has noise of its own."""
    return 20 * (radius**2 * (subgaussian**2 + radius**2) + noisy_target * subgaussian**2)


def level(arms: int, horizon: int, delta: float) -> float:
    """L = ln(8 K T / delta)."""
    return math.log(8 * arms * horizon / delta)


def tail(level: float) -> float:
    """2 exp(-L), in (2): the chance that a squared residual exceeds V L."""
    return 2 * math.exp(-level)


def log_mgf(tilt: Array, scale: Array) -> Array:
    """eta^2 V^2, in (4)."""
    return (tilt * scale) ** 2


def best_width(scale: float, level: float, rows: float) -> float:
    """2 V sqrt(L/n) + V L / n, in (5): the error in the loss of the best predictor."""
    return scale * (2 * math.sqrt(level / rows) + level / rows)


def capped(residuals: Array, cap: Array) -> Array:
    """q(r) = min(r^2, V L), in step 4."""
    return np.minimum(residuals**2, cap)


def tilt(cap: Array) -> Array:
    """eta = 1 / (8 V L), in (8)."""
    return 1 / (8 * cap)


def spacing(level: float) -> float:
    """epsilon = 3 exp(-L), in step 5: the distance between the points of the net, over S."""
    return 3 * math.exp(-level)


def slack(scale: float, level: float, dim: int, rows: float) -> float:
    """18 V d L^2 / n, in (10): how far any predictor's excess can appear below half of what it is."""
    return 18 * scale * dim * level**2 / rows


def width(scale: float, level: float, dim: int, rows: float) -> float:
    """w(n) = 2 V sqrt(L/n) + 19 V d L^2 / n, in the lemma."""
    return scale * (2 * math.sqrt(level / rows) + 19 * dim * level**2 / rows)


def excess(scale: float, level: float, dim: int, rows: float) -> float:
    """36 V d L^2 / n, in the lemma."""
    return 36 * scale * dim * level**2 / rows


def remains(estimates: Array, width: float) -> NDArray[np.bool_]:
    """Both learners keep the payments whose estimates are within 2 w of the least."""
    return estimates <= estimates.min() + 2 * width


def bound_on_grid(scale: float, level: float, dim: int, horizon: int, price: float, played: int = 1) -> float:
    """23 V sqrt(K T L) + 112 K V d L^2 ceil(log2 T) + (K + 1)(V + lambda): (11) without the grid's error.

    ``played`` is K. At 1 this is the bound of Theorem I, whose learner plays one payment at a time.
    """
    fitting = 112 * played * scale * dim * level**2 * (horizon - 1).bit_length()
    return 23 * scale * math.sqrt(played * horizon * level) + fitting + (played + 1) * (scale + price)


def unknown_grid(scale: float, level: float, dim: int, horizon: int, price: float) -> int:
    """K = ceil(min(K_1, K_2)), in Theorem II."""
    apart = math.cbrt(price**2 * horizon / (scale**2 * level))
    return math.ceil(min(apart, math.sqrt(price * horizon / ((scale + price) * dim * level**3))))


def unknown_bound(scale: float, level: float, dim: int, horizon: int, price: float) -> float:
    """Theorem II: 24 (V^2 lambda L)^(1/3) T^(2/3) + 58 sqrt(lambda T M) + 23 V sqrt(T L) + 57 M.

    M is (V + lambda) d L^3.
    """
    leading, fitting = math.cbrt(scale**2 * price * level * horizon**2), (scale + price) * dim * level**3
    lower = 58 * math.sqrt(price * horizon * fitting) + 23 * scale * math.sqrt(horizon * level)
    return 24 * leading + lower + 57 * fitting


def fitting_floor(radius: float, subgaussian: float, dim: int) -> float:
    """R^2 S^2 (d + 1) / 2: what every learner loses in d rounds without noise."""
    return (radius * subgaussian) ** 2 * (dim + 1) / 2
