"""The paper's formulas and algorithms written out again, in the plainest way and with nothing from the package.

The simulations are for one standard-sized feature with y = x, and play all seeds at once.
"""

import math

import numpy as np
from scipy import integrate, optimize, stats


def beta(t, d, R, S, delta):
    log = np.log(3 * t * (t + 1) / delta)
    return R**2 * (d + 2 * np.sqrt(d * log) + 2 * log) + S**2 * (1 + 2 * np.sqrt(log / d))


def root(t, d, R, S, delta):
    return np.sqrt(8 * t * beta(t, d, R, S, delta) ** 2 * np.log(3 * d * t * (t + 1) / delta))


def arms(T, d, price, S, R):
    """Theorem 3's K."""
    return math.ceil(T ** (1 / 3) * price ** (2 / 3) / (S**2 * (R**2 * d + S**2)) ** (2 / 3))


def bounds(T, d, price, S, R):
    """The last displays in the proofs of Theorems 1 and 3."""
    K, most, T = arms(T, d, price, S, R), 6 * S**2 * (R**2 * d + S**2) + price, float(T)
    known = 40 * S**2 * root(T, d, R, S, 1 / T) + 1 + 4 * most
    return known, 36 * S**2 * math.sqrt(K) * root(T, d, R, S, 1 / (K * T)) + price * T / K + 4 * K * most


def best_loss(variance, noise, cost):
    return variance * noise / (variance + noise) + cost


def least_regret(T):
    """On Theorem 2's pair: in each round, the integral of the smaller of the two weighted densities of sum y^2."""
    epsilon = 0.5 / math.sqrt(T)
    gaps = {sign: epsilon / (4 + 2 * sign * epsilon) for sign in (-1, 1)}

    def smaller(root_of_sum, n):
        return min(
            gap * stats.chi.pdf(root_of_sum, n, scale=math.sqrt(1 + sign * epsilon)) for sign, gap in gaps.items()
        )

    return (min(gaps.values()) + sum(integrate.quad(smaller, 0, 12, (n,), epsrel=1e-6)[0] for n in range(1, T))) / 2


def _two_arm(epsilon, T):
    """The variance, then the noise, cost and gap of the only two payments that can win."""
    noise, cost = np.array([1.0, 0.0]), np.array([1 / T, 0.5])
    optimum = min(best_loss(1 + epsilon, 1, 0), 0.5)
    return 1 + epsilon, noise, cost, best_loss(1 + epsilon, noise, cost) - optimum


def algorithm_1(epsilon, T, seeds, regularize):
    """Each seed's payment regret and prediction regret on Theorem 2's instance."""
    variance, noise, cost, gap = _two_arm(epsilon, T)
    rng, row, (squares, cross, payment, prediction) = np.random.default_rng(1), np.arange(seeds), np.zeros((4, seeds))
    for seen in range(T):
        gamma = 2 * root(seen, 1, math.sqrt(1 + abs(epsilon)), 1, 1 / T) if seen and regularize else 0
        a, b = squares[:, None] + seen * noise + gamma, cross[:, None]
        nu = np.where(a > 0, np.clip(b / np.maximum(a, 1e-300), -1, 1), np.sign(b))
        k = np.argmin(a * nu**2 - 2 * b * nu + seen * cost, axis=1)
        payment += gap[k]
        prediction += (variance + noise[k]) * (nu[row, k] - variance / (variance + noise[k])) ** 2
        y = rng.normal(0, math.sqrt(variance), seeds)
        x_hat = y + rng.normal(0, np.sqrt(noise[k]))
        squares, cross = squares + x_hat**2 - noise[k], cross + x_hat * y
    return payment, prediction


def algorithm_1_without_sampling(epsilon, T):
    """The same two regrets once the sums equal their means, so that only the regulariser misleads it."""
    variance, noise, cost, gap = _two_arm(epsilon, T)
    t = np.geomspace(1, T, 400_000)
    nu = variance / (variance + noise + (2 * root(t, 1, math.sqrt(1 + abs(epsilon)), 1, 1 / T) / t)[:, None])
    k = np.argmin(cost - variance * nu, axis=1)
    excess = (variance + noise[k]) * (nu[np.arange(len(t)), k] - variance / (variance + noise[k])) ** 2
    return integrate.trapezoid(gap[k], t), integrate.trapezoid(excess, t)


def _dip(cells, cell, T):
    """The noise, cost and gap of each arm on Theorem 4's instance."""
    K = arms(T, 1, 0.5, 1, 1)
    c, (left, right) = np.arange(1, K + 1) / K, (0.5 + (cell - i) / (4 * cells) for i in (1, 0))
    dipped = np.interp(c, [left, (left + right) / 2], [(1 - left) / (1 + left), (1 - right) / (1 + right)])
    noise = np.where((left <= c) & (c < right), dipped, (1 - c) / (1 + c))
    return noise, c / 2, best_loss(1, noise, c / 2) - (0.5 - 1 / (16 * cells))


def printed_width(t, K, T):
    return 9 * root(t, 1, 1, 1, 1 / (K * T)) / math.sqrt(t)


def algorithm_2(cells, cell, T, seeds, width):
    """Each seed's payment regret and prediction regret on Theorem 4's instance."""
    noise, cost, gap = _dip(cells, cell, T)
    rng, row, (payment, prediction) = np.random.default_rng(1), np.arange(seeds), np.zeros((2, seeds))
    pulls, xx, xy, yy, nu = np.zeros((5, seeds, len(cost)))
    for t in range(1, T + 1):
        if t <= len(cost):
            k = np.full(seeds, t - 1)
        else:
            loss = (nu**2 * xx - 2 * nu * xy + yy) / pulls + cost
            k = np.argmin(loss - width(t, len(cost), T) / np.sqrt(pulls), axis=1)
        payment += gap[k]
        prediction += (1 + noise[k]) * (nu[row, k] - 1 / (1 + noise[k])) ** 2
        y = rng.standard_normal(seeds)
        x_hat = y + rng.normal(0, np.sqrt(noise[k]))
        for sums, term in ((pulls, 1), (xx, x_hat**2), (xy, x_hat * y), (yy, y**2)):
            sums[row, k] += term
        nu[row, k] = np.clip(xy[row, k] / xx[row, k], -1, 1)
    return payment, prediction


def algorithm_2_without_sampling(cells, cell, T):
    """Payment regret when all indices are level, arm by arm."""
    gap = _dip(cells, cell, T)[2]
    width = printed_width(float(T), len(gap), T)

    def pulls(level):
        return (width / (gap - gap.min() + level)) ** 2

    return pulls(optimize.brentq(lambda level: pulls(level).sum() - T, 1e-12, width, xtol=1e-15)) @ gap
