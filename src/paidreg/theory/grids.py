"""Sizes that the theorems tie to the horizon. Ceilings are taken in exact arithmetic."""

import math
from fractions import Fraction

from paidreg.support import checks


def known_grid(horizon: int, price: float) -> int:
    """K = ceil(lambda T), the number of payments of Algorithm 1."""
    return math.ceil(checks.as_written(checks.positive("price", price)) * checks.whole("horizon", horizon))


def unknown_grid(horizon: int, dim: int, price: float, radius: float, subgaussian: float) -> int:
    """K = ceil(T^(1/3) lambda^(2/3) / (S^2 (R^2 d + S^2))^(2/3)), the number of payments of Algorithm 2."""
    spread, mean = _square("subgaussian", subgaussian), _square("radius", radius)
    scale = mean * (spread * checks.whole("dim", dim) + mean)
    return _ceil_cube_root(
        checks.whole("horizon", horizon) * (checks.as_written(checks.positive("price", price)) / scale) ** 2
    )


def hard_epsilon(horizon: int) -> float:
    """epsilon = 1 / (2 sqrt T), the tilt of the pair in the known-noise lower bound."""
    return 0.5 / math.sqrt(checks.whole("horizon", horizon))


def hard_cells(horizon: int) -> int:
    """K = ceil(2 T^(1/3)), the number of cells in the unknown-noise lower bound."""
    return _ceil_cube_root(Fraction(8 * checks.whole("horizon", horizon)))


def _square(name: str, value: float) -> Fraction:
    # R and S are often square roots, and sqrt(1.5) ** 2 falls short of 1.5 in its last digit.
    return Fraction(f"{checks.positive(name, value) ** 2:.15g}")


def _ceil_cube_root(value: Fraction) -> int:
    target = math.ceil(value)
    low, high = 0, 1 << (target.bit_length() // 3 + 1)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if middle**3 >= target else (middle, high)
    return high
