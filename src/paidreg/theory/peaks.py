"""Where each printed algorithm loses most along its ladder: the largest gap that it still ignores in round T.

These formulas are ours. They only tell a ladder where to be dense, and docs/brackets.md derives them.
"""

import math

from paidreg.theory.grids import unknown_grid
from paidreg.theory.widths import gamma, loss_width


def tilt_peak(horizon: int, dim: int, radius: float, subgaussian: float) -> float:
    """3 gamma_T / (R^2 T): the epsilon of ``two_arm`` at which Algorithm 1 starts to pay in round T."""
    return 3 * _last_ridge(horizon, dim, radius, subgaussian)


def dip_peaks(horizon: int, dim: int, price: float, radius: float, subgaussian: float) -> tuple[float, float]:
    """The cells of ``k_profile`` at which the dip only just draws Algorithm 1, and Algorithm 2, in round T."""
    unit, rounds = (radius * subgaussian) ** 2, float(horizon)
    dearest = min(price / unit, 1 / 2)  # what it costs to pay as far as the noise falls
    central = 5 / 8 * dearest
    told = _last_ridge(horizon, dim, radius, subgaussian) * central * (1 + central)
    arms = unknown_grid(horizon, dim, price, radius, subgaussian)
    untold = float(loss_width(rounds, dim, radius, subgaussian, 1 / (arms * rounds))) * math.sqrt(arms) / rounds / unit
    return dearest / (8 * told), dearest / (8 * untold)


def _last_ridge(horizon: int, dim: int, radius: float, subgaussian: float) -> float:
    rounds = float(horizon)
    return float(gamma(rounds, dim, radius, subgaussian, 1 / rounds)) / (subgaussian**2 * rounds)
