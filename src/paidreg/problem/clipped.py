"""Gaussian features that are clipped to a range before anyone sees them."""

import numpy as np
from scipy.integrate import quad_vec
from scipy.special import ndtr

from paidreg.problem.populations import Gaussian, Population
from paidreg.problem.rows import least_squares
from paidreg.support.checks import Array

# A normal density is exactly zero in floating point this many standard deviations out.
FAR = 40.0


class ClippedGaussian(Population):
    """The features are clip(x) while the target is theta' x, so ``theta`` here is the best linear fit to clip(x)."""

    def __init__(self, source: Gaussian, ranges: Array) -> None:
        self.source, self.ranges, self.dim = source, ranges, source.dim
        self.mean, covariance, self.inside = clipped_moments(source.mean, source.covariance, ranges)
        self.second_moment = covariance + np.outer(self.mean, self.mean)
        with_target, target_mean = source.covariance @ source.theta, source.mean @ source.theta
        # Stein's lemma: clipping scales a covariance with any jointly normal variable by the chance to be inside.
        cross = self.inside * with_target + self.mean * target_mean
        self.theta = least_squares(self.second_moment, cross)
        unexplained = source.theta @ with_target + target_mean**2 - self.theta @ cross
        self.residual_variance = max(float(unexplained), 0.0) + source.residual_variance
        self.shift, self.factor = np.zeros(self.dim), np.eye(self.dim)
        self.subgaussian = source.subgaussian  # clipping is 1-Lipschitz

    def draw(self, rng: np.random.Generator, rounds: int) -> tuple[Array, Array]:
        base, output_noise = self.source.draw(rng, rounds)
        clean = self.source.shift + base @ self.source.factor.T
        clipped = np.clip(clean, *self.ranges.T)
        return clipped, clean @ self.source.theta + output_noise - clipped @ self.theta

    def departures(self) -> list[str]:
        share = 1 - float(self.inside.mean())
        if share < 1e-12:
            return []
        return [f"clipping changes {100 * share:.2g}% of the values, so the target is not linear in the features"]


def clipped_moments(mean: Array, covariance: Array, ranges: Array) -> tuple[Array, Array, Array]:
    """The mean and covariance of a clipped normal vector, and each entry's chance to be inside its range."""
    spread = np.sqrt(np.maximum(np.diag(covariance), 0.0))
    unit = np.where(spread > 0, spread, 1e-100)
    low, high = np.clip((ranges.T - mean) / unit, -FAR, FAR)
    inside = ndtr(high) - ndtr(low)
    pull = (np.exp(-(low**2) / 2) - np.exp(-(high**2) / 2)) / np.sqrt(2 * np.pi)
    clipped_mean = ranges[:, 0] * ndtr(low) + ranges[:, 1] * ndtr(-high) + mean * inside + spread * pull
    correlation = np.clip(covariance / np.outer(unit, unit), -1, 1)
    widest = np.arcsin(correlation)

    # Price's theorem: the covariance's second derivative in the correlation r is the joint density at the
    # rectangle's corners, with signs. Integrating over the angle arcsin(r) removes its pole at r = 1.
    def remainder(share: float) -> Array:
        r, squeeze = np.sin(share * widest), np.cos(share * widest) ** 2

        def corner(one: Array, other: Array) -> Array:
            return np.exp(-((one[:, None] - r * other) ** 2 / squeeze + other**2) / 2)

        corners = corner(low, low) + corner(high, high) - corner(low, high) - corner(high, low)
        return widest * (correlation - r) * corners / (2 * np.pi)

    standard = correlation * np.outer(inside, inside) + quad_vec(remainder, 0, 1, epsabs=1e-14, epsrel=1e-12)[0]
    return clipped_mean, np.outer(spread, spread) * (standard + standard.T) / 2, inside
