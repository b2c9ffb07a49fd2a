"""A payment for each feature: feature j gets the noise of its payment c_j, and the cost is mean(price_j c_j).

The problem is not convex (with a step profile it is the choice of a best subset), so this is a search. From several
starts it moves one payment at a time to its best value, and two at a time where that stalls.
"""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from paidreg.problem.noise import Noise
from paidreg.support.checks import Array

Choice = NDArray[np.intp]  # each feature's place in the menu

COMBINATIONS = 4096  # tried outright, for one of the starts
PAIR_LEVELS = 6
MAX_SWEEPS = 200


def least_errors(covariances: Array, noise: Array) -> Array:
    """Var y - b' (Cov x + noise)^-1 b, where b = Cov(x, y). The two stacks broadcast."""
    dim = noise.shape[-1]
    hessian, cross = covariances[..., :dim, :dim] + noise, covariances[..., :dim, dim:]
    # A ridge at the level of rounding lets collinear features through where there is no noise.
    diagonal = np.arange(dim)
    hessian[..., diagonal, diagonal] = np.abs(hessian[..., diagonal, diagonal]) * (1 + 1e-13) + 1e-250
    explained = np.sum(cross * np.linalg.solve(hessian, cross), axis=(-2, -1))
    return np.maximum(covariances[..., dim, dim] - explained, 0.0)


def separate_variances(noise: Noise, payments: Array) -> Array:
    """[payment, feature]. Noise that ties features together has no meaning once their payments differ."""
    variances = []
    for part in np.array_split(payments, 1 + len(payments) // 128):
        covariances = noise(part)
        variances.append(np.diagonal(covariances, axis1=1, axis2=2).copy())
        if np.count_nonzero(covariances) > np.count_nonzero(variances[-1]):
            raise ValueError(
                "a payment for each feature needs noise that is independent between features, but this profile's "
                "covariance is not diagonal: give one variance for each feature"
            )
    return np.concatenate(variances)


class MenuSearch:
    """Picks a column of ``variances[feature]`` and ``costs[feature]`` for each feature, among the ``coarse`` ones."""

    def __init__(self, variances: Array, costs: Array, coarse: Choice) -> None:
        self.variances, self.costs, self.coarse = variances, costs, coarse
        self.features, self.everything = np.arange(len(costs)), np.arange(costs.shape[1])

    def noise(self, choice: Choice) -> Array:
        return self.variances[self.features, choice][..., None] * np.eye(len(self.features))

    def cost(self, choice: Choice) -> Array:
        return self.costs[self.features, choice].sum(axis=-1)

    def loss(self, covariance: Array, choice: Choice) -> Array:
        return least_errors(covariance, self.noise(choice)) + self.cost(choice)

    def levels(self, count: int) -> Choice:
        return np.unique(self.coarse[np.linspace(0, len(self.coarse) - 1, count).round().astype(int)])

    def search(self, covariance: Array, start: Choice) -> Choice:
        choice = self._descend(covariance, start, self.coarse)
        for _ in range(MAX_SWEEPS):
            moved = self._best_pair(covariance, choice)
            if self.loss(covariance, moved) >= self.loss(covariance, choice) - 1e-12 * covariance[-1, -1]:
                break
            choice = self._descend(covariance, moved, self.coarse)
        return choice

    def _fit(self, covariance: Array, choice: Choice) -> tuple[Array, Array]:
        """A = (Cov x + noise)^-1 and the predictor A b. The ridge keeps updates of A sound for collinear features."""
        hessian = covariance[:-1, :-1] + self.noise(choice)
        inverse = np.linalg.inv(hessian + np.diag(1e-7 * np.abs(np.diag(covariance)[:-1]) + 1e-100))
        return inverse, inverse @ covariance[-1, :-1]

    def _descend(self, covariance: Array, start: Choice, allowed: Choice) -> Choice:
        """Adding s to feature j's noise adds s nu_j^2 / (1 + s A_jj) to the error, by Sherman and Morrison."""
        choice, variances, costs = start.copy(), self.variances[:, allowed], self.costs[:, allowed]
        for _ in range(MAX_SWEEPS):
            (inverse, nu), before = self._fit(covariance, choice), choice.copy()
            for j in self.features.tolist():
                shifts = variances[j] - self.variances[j, choice[j]]
                shares = shifts / np.maximum(1 + shifts * inverse[j, j], 1e-12)
                changes = shares * nu[j] ** 2 + costs[j]
                best = changes.argmin()
                if changes[best] < self.costs[j, choice[j]] - 1e-14 * covariance[-1, -1]:
                    choice[j], column = allowed[best], shares[best] * inverse[j]
                    nu -= column * nu[j]
                    inverse -= np.outer(column, inverse[j])
            if (choice == before).all():
                break
        return choice

    def _best_pair(self, covariance: Array, choice: Choice) -> Choice:
        """The best change of two payments, by the same formula of rank two. It swaps rivals and buys complements."""
        (inverse, nu), levels = self._fit(covariance, choice), self.levels(PAIR_LEVELS)
        owner, place = np.repeat(self.features, len(levels)), np.tile(levels, len(self.features))
        shifts = self.variances[owner, place] - self.variances[owner, choice[owner]]
        shares = shifts / np.maximum(1 + shifts * np.diag(inverse)[owner], 1e-12)
        costs = self.costs[owner, place] - self.costs[owner, choice[owner]]
        link, nu = inverse[np.ix_(owner, owner)], nu[owner]
        both, alone = np.outer(shares, shares) * link, shares * nu**2
        errors = (alone[:, None] + alone - 2 * both * np.outer(nu, nu)) / np.maximum(1 - both * link, 1e-12)
        changes = np.where(owner[:, None] < owner, errors + costs[:, None] + costs, np.inf)
        pair, moved = list(divmod(int(changes.argmin()), len(owner))), choice.copy()
        moved[owner[pair]] = place[pair]
        return moved


class PaymentSearch(MenuSearch):
    """The payments that a feature can be given, and the variance that each leaves."""

    def __init__(self, noise: Noise, prices: Array, also: Array) -> None:
        """``also`` holds the best single payments, so that a search can start from them."""
        probes = noise.probe_payments()
        payments = np.unique(np.concatenate([np.linspace(0, 1, 4097), probes, also]))
        variances = separate_variances(noise, payments)
        # A payment that lowers no feature's noise below what a smaller one gives is never the best.
        useful = np.append(True, (variances[1:] < np.minimum.accumulate(variances)[:-1]).any(axis=1))
        useful |= np.isin(payments, also)
        self.payments = payments[useful]
        coarse = np.arange(useful.sum()) if useful.sum() < 200 else np.flatnonzero(np.isin(self.payments, probes))
        super().__init__(
            np.ascontiguousarray(variances[useful].T), np.outer(prices / len(prices), self.payments), coarse
        )

    def best(self, covariance: Array, single: float) -> Choice:
        """Never worse than giving every feature the payment ``single``."""
        dim = len(self.features)
        common = np.full(dim, np.searchsorted(self.payments, single))
        starts = [common, np.zeros_like(common), np.full(dim, len(self.payments) - 1)]
        if len(levels := self.levels(int(COMBINATIONS ** (1 / dim) + 1e-9))) > 1:
            combinations = np.array(list(product(levels, repeat=dim)))
            starts.append(combinations[self.loss(covariance, combinations).argmin()])
        ends = np.array([self.search(covariance, start) for start in starts])
        polished = self._descend(covariance, ends[self.loss(covariance, ends).argmin()], self.everything)
        return polished if self.loss(covariance, polished) < self.loss(covariance, common) else common
