"""Our proposition for unknown noise (docs/proofs.md): the constants of its learner, and its bound.

``power`` is sigma^2, a known upper bound on E[y^2].
"""

import math


def level(horizon: int) -> float:
    """L = 2 ln(2T)."""
    return 2 * math.log(2 * horizon)


def grid(horizon: int, dim: int, price: float, power: float) -> int:
    """K = ceil(min(A, B)).

    A = (lambda^2 T / (sigma^4 L))^(1/3) balances the grid against telling payments apart, and
    B = sqrt(lambda T / ((sigma^2 + lambda) d L)) against fitting a predictor for each.
    """
    rounds = horizon / level(horizon)
    apart, fitting = (
        math.cbrt(price / power) ** 2 * math.cbrt(rounds),
        math.sqrt(price / (power + price) * rounds / dim),
    )
    return max(math.ceil(min(apart, fitting)), 1)


def first_phase(horizon: int, dim: int) -> int:
    """n_0 = 2d + 2 ceil(L)."""
    return 2 * dim + 2 * math.ceil(level(horizon))


def width(horizon: int, dim: int, power: float, rounds: float) -> float:
    """w = 2 sigma^2 (sqrt(L/m) + L/m) with m = n - d, from the chi-square tails of Laurent and Massart (2000)."""
    share = level(horizon) / (rounds - dim)
    return 2 * power * (math.sqrt(share) + share)


def fitting_cost(horizon: int, dim: int, price: float, power: float) -> float:
    """K n_0 (sigma^2 + lambda) + 2 sigma^2 d K log2(T): the first phase, and the predictors' errors after it."""
    each = first_phase(horizon, dim) * (power + price) + 2 * power * dim * math.log2(horizon)
    return grid(horizon, dim, price, power) * each


def bound(horizon: int, dim: int, price: float, power: float) -> float:
    """lambda T / K + 64 sigma^2 sqrt(K T L) + sigma^2 + lambda, and the cost of fitting."""
    arms = grid(horizon, dim, price, power)
    choosing = price * horizon / arms + 64 * power * math.sqrt(arms * horizon * level(horizon))
    return choosing + power + price + fitting_cost(horizon, dim, price, power)


def order(horizon: int, dim: int, price: float, power: float) -> float:
    """(sigma^4 lambda L)^(1/3) T^(2/3) + sqrt(lambda M d T L) + sigma^2 sqrt(T L) + M d L, for M = sigma^2 + lambda."""
    logs, most = level(horizon), power + price
    leading = math.cbrt(power**2 * price * logs * horizon**2)
    return leading + math.sqrt(horizon * logs) * (math.sqrt(price * most * dim) + power) + most * dim * logs
