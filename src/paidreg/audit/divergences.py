"""Exact distances between centred normal laws, and the inequalities that the lower bounds use in their place."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special


def gaussian_kl(excess: ArrayLike) -> Any:
    """KL(N(0, (1 + excess) v), N(0, v))."""
    return (excess - np.log1p(excess)) / 2


def quadratic_kl(excess: ArrayLike) -> Any:
    """The paper's bound on it for excess >= 0, from ln x >= x - 1 - (x - 1)^2 / 2."""
    return np.square(excess) / 4


def binary_kl(p: float, q: float) -> float:
    return float(special.rel_entr(p, q) + special.rel_entr(1 - p, 1 - q))


def farthest_chance(p: float, kl: float) -> float:
    """The largest q with binary_kl(p, q) <= kl."""
    return optimize.brentq(lambda q: binary_kl(p, q) - kl, p, 1 - 1e-15, xtol=1e-15)


def pinsker(kl: float) -> float:
    """sqrt(KL / 2) bounds the difference between the two chances of any event."""
    return math.sqrt(kl / 2)


def bretagnolle_huber(kl: float) -> float:
    """exp(-KL) / 4 bounds the mean of a test's two chances of error from below."""
    return math.exp(-kl) / 4


def decision_errors(samples: int, low: float, high: float, odds: float = 1.0) -> tuple[float, float]:
    """The chances of wrongly deciding for the high variance and for the low one.

    The test decides for the high variance when the likelihood ratio exceeds ``odds``, and no test does better.
    """
    spread = high - low
    threshold = (samples * math.log1p(spread / low) + 2 * math.log(odds)) * low * high / spread
    return float(special.chdtrc(samples, threshold / low)), float(special.chdtr(samples, threshold / high))
