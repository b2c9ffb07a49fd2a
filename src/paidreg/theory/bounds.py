"""The four theorems: the explicit bounds that end the two upper-bound proofs, and the two floors."""

import math

from paidreg.support import checks
from paidreg.theory.grids import unknown_grid
from paidreg.theory.widths import matrix_width


def max_loss(dim: int, price: float, radius: float, subgaussian: float) -> float:
    """6 S^2 (R^2 d + S^2) + lambda: no payment and predictor in the ball lose more in a round."""
    spread, mean = checks.positive("subgaussian", subgaussian) ** 2, checks.positive("radius", radius) ** 2
    return 6 * mean * (spread * checks.whole("dim", dim) + mean) + checks.positive("price", price)


def known_bound(horizon: int, dim: int, price: float, radius: float, subgaussian: float) -> float:
    """Algorithm 1: 40 S^2 sqrt(8 T beta_T^2 ln(3 d T^2 (T+1))) + 1 + 4 max_loss, with delta = 1/T."""
    rounds = float(checks.whole("horizon", horizon))
    width = matrix_width(rounds, dim, radius, subgaussian, 1 / rounds)
    return float(40 * radius**2 * width + 1 + 4 * max_loss(dim, price, radius, subgaussian))


def unknown_bound(horizon: int, dim: int, price: float, radius: float, subgaussian: float) -> float:
    """Algorithm 2: 36 S^2 sqrt(8 K T beta_T^2 ln(3 d K T^2 (T+1))) + lambda T / K + 4 K max_loss."""
    arms, rounds = unknown_grid(horizon, dim, price, radius, subgaussian), float(horizon)
    width = math.sqrt(arms) * matrix_width(rounds, dim, radius, subgaussian, 1 / (arms * rounds))
    return float(36 * radius**2 * width + price * rounds / arms + 4 * arms * max_loss(dim, price, radius, subgaussian))


def known_floor(horizon: int) -> float:
    """sqrt(T) / 240: every algorithm loses this much on one of the ``two_arm`` pair."""
    return math.sqrt(checks.whole("horizon", horizon)) / 240


def unknown_floor(horizon: int) -> float:
    """T^(2/3) / 256: every algorithm that is not told the noise loses this much on some ``k_profile``."""
    return math.cbrt(checks.whole("horizon", horizon)) ** 2 / 256
