"""The best vector of payments. Finding it is as hard as choosing a best subset, so it is not always proven."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from paidreg.problem.curves import Curve
from paidreg.problem.landscape import Landscape
from paidreg.problem.noise import CurveNoise
from paidreg.problem.per_feature.moves import BallSearch, solve_each
from paidreg.problem.per_feature.noise import SeparateNoise
from paidreg.problem.populations import Gaussian
from paidreg.support.checks import Array

MOST_COMBINATIONS = 2**16  # that are listed in full, and fewer above 16 features
RANDOM_STARTS = 48  # and fewer above 16 features
POLISHED = 4  # of the local optima


class Optimum(NamedTuple):
    payments: Array
    exact: bool  # False: the best that a search from many starts found


class VectorProblem(NamedTuple):
    second_moment: Array
    linear: Array
    noise: SeparateNoise
    rates: Array  # what a full payment for each feature adds to the loss
    radius: float

    def losses(self, payments: Array) -> Array:
        """For each row of payments, less E[y^2]."""
        fits = solve_each(self.second_moment, self.noise.variances(payments), self.linear, self.radius)
        return fits.value + payments @ self.rates


def find_optimum(problem: VectorProblem, best_common: Callable[[], float]) -> Optimum:
    """``best_common`` gives the best single payment, which a search must not fall short of."""
    if isinstance(problem.noise.noise, CurveNoise):
        for method in (_feature_by_feature, _by_listing):
            if (payments := method(problem)) is not None:
                return Optimum(payments, True)
    convex = _is_convex(problem)
    return Optimum(_by_searching(problem, best_common(), 0 if convex else RANDOM_STARTS), convex)


def _feature_by_feature(problem: VectorProblem) -> Array | None:
    """Uncorrelated features are separate problems. Each gets the whole ball, which is right if all then fit in it."""
    powers = problem.second_moment.diagonal()
    if np.count_nonzero(problem.second_moment) > np.count_nonzero(powers) or not powers.all():
        return None
    parts = zip(powers.tolist(), (problem.linear / powers).tolist(), problem.rates.tolist(), strict=True)
    payments, nu = np.transpose(
        [_alone(problem.noise.curves_of(feature), *part, problem.radius) for feature, part in enumerate(parts)]
    )
    return payments if nu @ nu <= problem.radius**2 * (1 + 1e-14) else None


@lru_cache(maxsize=4096)
def _alone(
    terms: tuple[tuple[Curve, float], ...], power: float, theta: float, rate: float, radius: float
) -> tuple[float, float]:
    landscape = Landscape(Gaussian(power, [theta]), CurveNoise(terms, 1), rate, radius)
    return landscape.optimal_payment, float(landscape.quote(np.array(landscape.optimal_payment)).nu[0])


def _by_listing(problem: VectorProblem) -> Array | None:
    """Where each variance is made of straight lines the loss is concave between their ends, so ends win."""
    dim, menus = len(problem.linear), []
    for feature in range(dim):
        own = CurveNoise(problem.noise.curves_of(feature), 1)
        if own.curved:
            return None
        ends = np.unique(np.array([*own.starts, 1], dtype=float))
        variances = own(ends)[:, 0, 0]
        menus.append(ends[np.append(True, variances[1:] < np.minimum.accumulate(variances)[:-1])])
    if math.prod(map(len, menus)) > MOST_COMBINATIONS * min(16 / dim, 1) ** 3:
        return None
    combinations = np.array(list(product(*menus)))
    return combinations[problem.losses(combinations).argmin()]


def _is_convex(problem: VectorProblem) -> bool:
    """nu^2 / (c + pole) is convex in nu and c together, so under averaged measurements a local optimum is global."""
    noise = problem.noise.noise
    if not isinstance(noise, CurveNoise) or len(noise.starts) > 1:
        return False
    return all(piece.slope == 0 and piece.power == 1 and piece.level >= 0 for piece in noise.pieces[0])


def _by_searching(problem: VectorProblem, common: float, random_starts: int) -> Array:
    dim, rng = len(problem.linear), np.random.default_rng(0)
    payments, variances = problem.noise.menu(1e-6)
    search = BallSearch(
        problem.second_moment, problem.linear, problem.radius, variances, np.outer(problem.rates, payments)
    )
    # Half of the starts pay all or nothing for each feature.
    drawn = rng.random((math.ceil(random_starts * min(16 / dim, 1)), dim))
    drawn[::2] = drawn[::2].round()
    starts = np.searchsorted(payments, np.vstack([drawn, np.full(dim, common)]), side="right") - 1
    ends = payments[search.ends(list(starts), 4096 if random_starts else 1, steps=200)[:POLISHED]]
    polished = np.array([_polished(problem, start) for start in (*ends, np.full(dim, common))])
    return polished[problem.losses(polished).argmin()]


def _polished(problem: VectorProblem, payments: Array) -> Array:
    """Leave the menu. A payment at a jump or a corner stays, and the others follow the gradient together."""
    from scipy.optimize import minimize

    def slopes(at: Array, reach: float) -> Array:
        """Of the variances, on either side. At an end of [0, 1] both sides are the inner one."""
        points = np.clip(at, reach, 1 - reach) + reach * np.array([[-1.0], [0.0], [1.0]])
        return np.diff(problem.noise.variances(np.clip(points, 0, 1)), axis=0) / reach

    def loss_and_gradient(at: Array) -> tuple[float, Array]:
        fit = solve_each(problem.second_moment, problem.noise.variances(at[None]), problem.linear, problem.radius)
        gradient = fit.nu[0] ** 2 * slopes(at, 1e-7).mean(axis=0) + problem.rates
        return (fit.value[0] + at @ problem.rates) / scale, np.where(smooth, gradient, 0.0) / scale

    scale = problem.rates.sum()
    for _ in range(4):
        left, right = slopes(payments, 1e-7)
        smooth = np.abs(left - right) <= 1e-3 * np.abs(left + right)
        bounds = np.column_stack([np.where(smooth, 0.0, payments), np.where(smooth, 1.0, payments)])
        options = {"ftol": 0.0, "gtol": 1e-10, "maxiter": 500}
        moved = minimize(loss_and_gradient, payments, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
        before, after = problem.losses(np.array([payments, moved]))
        if not after < before:
            break
        payments = moved
    return payments
