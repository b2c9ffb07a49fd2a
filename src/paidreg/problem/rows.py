"""The rows of a table as a population."""

import hashlib
import math

import numpy as np

from paidreg.problem.populations import Population
from paidreg.support.checks import Array

TESTED_ROWS = 20_000
FALSE_ALARMS = 0.02


class Rows(Population):
    """Each round draws one row, with replacement. The moments are the rows' own, so losses are exact."""

    def __init__(self, features: Array, target: Array) -> None:
        count, self.dim = features.shape
        self.features, self.target = features, target
        self.mean = features.mean(axis=0)
        self.second_moment = features.T @ features / count
        self.theta = least_squares(self.second_moment, target @ features / count)
        self.residuals = target - features @ self.theta
        self.residual_variance = float(self.residuals @ self.residuals / count)
        self.unexplained = self.residual_variance / float(target @ target / count)
        self.shift, self.factor = np.zeros(self.dim), np.eye(self.dim)
        self.subgaussian = max(_subgaussian(features), _subgaussian(self.residuals[:, None]))

    def draw(self, rng: np.random.Generator, rounds: int) -> tuple[Array, Array]:
        chosen = rng.integers(len(self.features), size=rounds)
        return self.features[chosen], self.residuals[chosen]

    @property
    def digest(self) -> str:
        """Tells one table's rows from another's. It is rounded, since processors differ in the last digits."""
        rows = np.column_stack([self.features, self.target])
        spreads = np.maximum(rows.std(axis=0), 1e-300)
        rounded = np.round(np.vstack([rows / spreads, np.log(spreads)]), 7) + 0.0  # which makes -0 a 0
        return hashlib.sha256(rounded.astype("<f8").tobytes()).hexdigest()[:16]

    def departures(self) -> list[str]:
        """The paper's Remark 3 allows output noise that has mean zero given the features, so only a curve counts."""
        every = slice(None, None, 1 + len(self.residuals) // TESTED_ROWS)
        if self.unexplained < 1e-10 or not _is_curved(self.features[every], self.residuals[every], self.theta):
            return []
        return [
            f"the target has a non-linear part: the best linear fit leaves {100 * self.unexplained:.3g}% of its "
            "variance, and that rest does not have mean zero given the features"
        ]


def _is_curved(features: Array, residuals: Array, theta: Array) -> bool:
    """Whether powers of the fit or squares of features explain the residuals: Ramsey's RESET, in its robust form."""
    linear = np.column_stack([np.ones(len(features)), features, features @ theta])
    linear[:, 1:] -= linear[:, 1:].mean(axis=0)
    linear /= np.maximum(np.sqrt(np.mean(linear**2, axis=0)), 1e-300)
    powers = np.column_stack([residuals, linear[:, 1:] ** 2, linear[:, -1] ** 3])
    powers -= linear @ least_squares(linear.T @ linear, powers.T @ linear).T
    rest, curves = powers[:, 0], powers[:, 1:][:, powers[:, 1:].std(axis=0) > 1e-6]
    scores = rest[:, None] * curves
    # A normal score passes sqrt(2 ln(count / level)) in fewer than that share of tables.
    limit = 2 * math.log(max(curves.shape[1], 1) / FALSE_ALARMS)
    return bool((scores.sum(axis=0) ** 2 > limit * np.sum(scores**2, axis=0)).any())


def _subgaussian(rows: Array) -> float:
    """A valid R from the rows' largest variance v and largest squared distance m from their mean.

    Bennett's lemma reduces every direction to a two-point law, whose R^2 is the Kearns-Saul constant
    (m - v^2/m) / (2 ln(m/v)). It lies well below Hoeffding's m, which would coarsen Algorithm 2's grid.
    """
    centred = rows - rows.mean(axis=0)
    farthest = float(np.einsum("ij,ij->i", centred, centred).max())
    variance = float(np.linalg.eigvalsh(centred.T @ centred)[-1]) / len(rows)
    if not 0 < variance < (1 - 1e-6) * farthest:
        return math.sqrt(farthest)
    return math.sqrt((farthest - variance * (variance / farthest)) / (2 * math.log(farthest / variance)))


def least_squares(second_moment: Array, cross: Array) -> Array:
    """Solve the normal equations, or a stack of them, whatever the features' units and even if they are collinear."""
    scale = np.sqrt(np.abs(np.diagonal(second_moment, axis1=-2, axis2=-1)))
    scale = np.where(scale > 0, scale, 1.0)
    balanced = second_moment / scale[..., None] / scale[..., None, :]
    inverse = np.linalg.pinv(balanced, rtol=1e-12, hermitian=True)
    return (inverse @ (cross / scale)[..., None])[..., 0] / scale
