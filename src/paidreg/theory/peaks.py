"""Where each printed algorithm loses most along its ladder: the largest gap that it still ignores in round T.

These formulas are ours. They only tell a ladder where to be dense, and docs/brackets.md derives them.
"""

import math

from paidreg.theory.grids import unknown_grid
from paidreg.theory.widths import gamma, loss_width


def known_peak(horizon: int, dim: int, radius: float, subgaussian: float) -> float:
    """3 gamma_T / (R^2 T): the epsilon of ``two_arm`` at which Algorithm 1 starts to pay in round T."""
    rounds = float(horizon)
    return float(3 * gamma(rounds, dim, radius, subgaussian, 1 / rounds) / (subgaussian**2 * rounds))


def unknown_peak(horizon: int, dim: int, price: float, radius: float, subgaussian: float) -> float:
    """Algorithm 2's bonus in round T on an arm with T / K pulls. A shallower dip hardly draws it."""
    arms, rounds = unknown_grid(horizon, dim, price, radius, subgaussian), float(horizon)
    return float(loss_width(rounds, dim, radius, subgaussian, 1 / (arms * rounds)) * math.sqrt(arms) / rounds)
