"""Laws within the paper's assumptions, most of them far from Gaussian, on a grid of four payments.

The study's instances all have Gaussian noise, so these are made here. Each can list its residuals with their
probabilities, which makes an expectation a finite sum, and can draw the sums of any number of rows at once.
A row is z = (x_hat, y), and a payment is named by its place in ``PAYMENTS``.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.spatial import distance

from paidreg.audit.any_law import formulas
from paidreg.problem.ball import minimize_on_ball
from paidreg.support.checks import Array

PAYMENTS = np.array([0.25, 0.5, 0.75, 1.0])
FADING = (1.0, 0.7, 0.3, 0.0)  # the size of the noise at each payment
# The trapezoid rule on these points integrates smooth functions of a standard normal almost to rounding error.
NODES = np.linspace(-10, 10, 41)


def squared_error(moments: Array, predictors: Array) -> Array:
    """The mean squared residual under the second moments of z."""
    weights = np.concatenate([predictors, -np.ones((*predictors.shape[:-1], 1))], axis=-1)
    return np.einsum("...i,...ij,...j->...", weights, moments, weights)


def fit(moments: Array, radius: float) -> tuple[Array, Array]:
    """The predictor in the ball with the least mean squared residual, and that residual."""
    solution = minimize_on_ball(moments[..., :-1, :-1], moments[..., :-1, -1], radius)
    return solution.nu, solution.value + moments[..., -1, -1]


class Law(ABC):
    def __init__(self, moments: Array, radius: float, subgaussian: float, noisy_target: bool = False) -> None:
        self.moments, self.radius, self.subgaussian = moments, radius, subgaussian  # E[z z'] at each payment, S, R
        self.dim = moments.shape[-1] - 1
        self.scale = formulas.scale(radius, subgaussian, noisy_target)
        self.best, self.least_error = fit(moments, radius)

    def excess(self, payment: int | NDArray[np.intp], predictors: Array) -> Array:
        return squared_error(self.moments[payment], predictors) - self.least_error[payment]

    def corrected(self, sums: Array, rows: int, paid: int) -> Array:
        """The sums of rows that were bought at one payment, as the paper's correction shows them at each payment."""
        return sums + rows * (self.moments - self.moments[paid])

    @abstractmethod
    def residuals(self, paid: int, base: Array, others: Array) -> tuple[Array, Array, Array]:
        """Probabilities, and with them the residuals of ``base``, and of each of ``others`` on the same row."""

    @abstractmethod
    def sums(self, rng: np.random.Generator, paid: int, rows: int) -> Array:
        """A draw of the sum of z z' over that many rows."""


class NormalLaw(Law):
    """Features ``mean + factor g`` and noise ``fading * noise g'``, for standard normal g and g'."""

    def __init__(
        self, mean: Array, factor: Array, noise: Array, theta: Array, radius: float, target_noise: float = 0.0
    ) -> None:
        lift = np.vstack([np.eye(len(theta)), theta])  # from x to (x, y)
        self.mean = lift @ mean
        self.factors = [np.hstack([lift @ factor, linalg.block_diag(size * noise, target_noise)]) for size in FADING]
        moments = np.array([one @ one.T + np.outer(self.mean, self.mean) for one in self.factors])
        subgaussian = max(float(np.linalg.norm(factor, 2)), float(np.linalg.norm(noise, 2)), target_noise)
        super().__init__(moments, radius, subgaussian, target_noise > 0)

    def residuals(self, paid: int, base: Array, others: Array) -> tuple[Array, Array, Array]:
        # Two residuals are jointly normal, so two standard normals carry them in any dimension.
        weights = np.column_stack([np.vstack([base, others]), -np.ones(len(others) + 1)])
        means, loadings = weights @ self.mean, weights @ self.factors[paid]
        axis = loadings[0] / (np.linalg.norm(loadings[0]) or 1.0)
        along = loadings @ axis
        across = np.linalg.norm(loadings - np.outer(along, axis), axis=1)
        first, second = (grid.ravel() for grid in np.meshgrid(NODES, NODES))
        density = np.exp(-(first**2 + second**2) / 2)
        values = means[:, None] + np.outer(along, first) + np.outer(across, second)
        return density / density.sum(), values[0], values[1:]

    def sums(self, rng: np.random.Generator, paid: int, rows: int) -> Array:
        factor = self.factors[paid]
        size = factor.shape[1]
        if rows <= size + 1:
            drawn = self.mean + rng.standard_normal((rows, size)) @ factor.T
            return drawn.T @ drawn
        # The rows' mean, and independently their scatter about it, by Bartlett's decomposition.
        centre = self.mean + factor @ rng.standard_normal(size) / np.sqrt(rows)
        diagonal = np.sqrt(rng.chisquare(rows - 1 - np.arange(size)))
        root = factor @ (np.tril(rng.standard_normal((size, size)), -1) + np.diag(diagonal))
        return root @ root.T + rows * np.outer(centre, centre)


class Atoms(NamedTuple):
    """A random vector with finitely many values."""

    points: Array
    chances: Array

    def times(self, size: float) -> "Atoms":
        return self._replace(points=size * self.points)


class FiniteLaw(Law):
    def __init__(self, features: Atoms, noises: Sequence[Atoms], theta: Array, radius: float) -> None:
        self.rows = []
        for noise in noises:
            noisy = (features.points[:, None] + noise.points).reshape(-1, len(theta))
            targets = np.repeat(features.points @ theta, len(noise.points))
            self.rows.append(
                Atoms(np.column_stack([noisy, targets]), np.outer(features.chances, noise.chances).ravel())
            )
        moments = np.array([(points.T * chances) @ points for points, chances in self.rows])
        # By Hoeffding's lemma, half the diameter of a vector's range will do for R.
        subgaussian = max(float(distance.pdist(atoms.points).max()) for atoms in (features, *noises)) / 2
        super().__init__(moments, radius, subgaussian)

    def residuals(self, paid: int, base: Array, others: Array) -> tuple[Array, Array, Array]:
        points, chances = self.rows[paid]
        values = np.vstack([base, others]) @ points[:, :-1].T - points[:, -1]
        return chances, values[0], values[1:]

    def sums(self, rng: np.random.Generator, paid: int, rows: int) -> Array:
        points, chances = self.rows[paid]
        return (points.T * rng.multinomial(rows, chances)) @ points


def evenly(points: Array) -> Atoms:
    return Atoms(points, np.full(len(points), 1 / len(points)))


def spike(direction: Array, chance: float) -> Atoms:
    """Nearly zero, except with that chance. The mean is zero, and the law is skewed."""
    return Atoms(np.outer([-chance, 1 - chance], direction), np.array([1 - chance, chance]))


def fading(noise: Atoms) -> list[Atoms]:
    return [noise.times(size) for size in FADING]


def padded(dim: int) -> Law:
    """One feature that matters, others that are almost zero, noise on all of them, and a ball with room in it."""
    return NormalLaw(np.zeros(dim), np.diag([1.0] + [1e-5] * (dim - 1)), np.eye(dim), np.eye(dim)[0], 2.0)


def examples() -> dict[str, Law]:
    one, axes, first = np.ones(1), np.eye(16), np.array([1.0, 0.0])
    signs, one_hot = evenly(np.array(list(product((-1.0, 1.0), repeat=3)))), evenly(np.vstack([axes, -axes]))
    # The second feature is a faint copy of the first and has no noise, so the best predictor lies on the sphere.
    twins, on_first = np.array([[1.0, 0.0], [0.3, 0.05]]), np.diag(first)
    coin = evenly(np.array([[-1.0], [1.0]]))
    return {
        "Gaussian, S much less than R": NormalLaw(0 * one, np.eye(1), np.eye(1), 0.1 * one, 0.1),
        "Gaussian, noisy target": NormalLaw(0 * one, np.eye(1), np.eye(1), 0.3 * one, 0.3, target_noise=1.0),
        "Gaussian, binding ball": NormalLaw(np.array([0.5, 0.1]), twins, on_first, first, 1.0),
        "Gaussian, padded to d = 16": padded(16),
        "signs, d = 3": FiniteLaw(signs, fading(signs), np.array([0.8, -0.6, 0.0]), 1.0),
        "far from zero": FiniteLaw(evenly(1 + 0.1 * coin.points), fading(coin.times(0.1)), one, 1.0),
        "rarely nonzero": FiniteLaw(
            Atoms(np.array([[1.0, 0.0], [-1.0, 0.0], [0.0, 3.0]]), np.array([0.5 - 5e-7, 0.5 - 5e-7, 1e-6])),
            fading(evenly(np.array([first, -first]))),
            np.array([0.6, 0.8]),
            1.0,
        ),
        "cleaner noise has larger spikes": FiniteLaw(
            coin, [coin, spike(2 * one, 0.1), spike(3 * one, 0.01), spike(4 * one, 1e-4)], one, 1.0
        ),
        "one-hot, d = 16": FiniteLaw(one_hot, fading(one_hot), np.full(16, 0.25), 1.0),
    }
