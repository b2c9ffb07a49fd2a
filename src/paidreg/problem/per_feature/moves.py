"""The search for the best payments where predictors must stay in a ball. The optimum and the learners share it."""

from itertools import product

import numpy as np

from paidreg.problem.ball import BallSolution, minimize_on_ball
from paidreg.problem.payment_search import Choice, MenuSearch
from paidreg.support.checks import Array

STACK_FLOATS = 2**20  # in the matrices that are solved at once


def with_diagonals(matrix: Array, added: Array) -> Array:
    """A stack of copies of ``matrix``, each with a row of ``added`` on its diagonal."""
    return matrix + added[..., None] * np.eye(len(matrix))


def solve_on_ball(hessians: Array, linear: Array, radius: float) -> BallSolution:
    """``minimize_on_ball`` for a stack of positive definite matrices, which is quicker where the ball does not bind."""
    nu = np.linalg.solve(hessians, linear[:, None])[..., 0]
    value, multiplier = -(nu @ linear), np.zeros(len(nu))
    if (outside := np.einsum("ij,ij->i", nu, nu) > radius**2).any():
        nu[outside], value[outside], multiplier[outside] = minimize_on_ball(hessians[outside], linear, radius)
    return BallSolution(nu, value, multiplier)


def solve_each(matrix: Array, variances: Array, linear: Array, radius: float) -> BallSolution:
    """The best predictor for each row of ``variances``, in bounded memory."""
    step = max(STACK_FLOATS // matrix.size, 1)
    parts = [
        solve_on_ball(with_diagonals(matrix, variances[first : first + step]), linear, radius)
        for first in range(0, len(variances), step)
    ]
    return parts[0] if len(parts) == 1 else BallSolution(*map(np.concatenate, zip(*parts, strict=True)))


class SingleMoves:
    """How the least error changes if one feature's variance does."""

    def __init__(self, hessian: Array, linear: Array, radius: float) -> None:
        self.radius, self.multiplier, self.inverse = radius, 0.0, np.linalg.inv(hessian)
        self.nu = self.inverse @ linear
        if self.nu @ self.nu > radius**2:
            self.nu, _, multiplier = minimize_on_ball(hessian, linear, radius)
            self.multiplier = float(multiplier)
            self.inverse = np.linalg.inv(hessian + multiplier * np.eye(len(linear)))
        # [feature, 1]: the variance that the other features leave unexplained in each.
        self.unexplained = 1 / self.inverse.diagonal()[:, None]
        self._pull, self._square = (self.inverse @ self.nu)[:, None], (self.inverse**2).sum(axis=1)[:, None]

    def changes(self, shifts: Array) -> Array:
        """For shifts[feature, k] above ``-unexplained``. It is exact, by Sherman and Morrison, if the ball is slack.

        Otherwise the multiplier moves too, and we take 1/|nu| to be linear in it, as Newton's method does.
        """
        nu, inverse = self.nu[:, None], self.inverse
        shares = shifts * self.unexplained / np.maximum(self.unexplained + shifts, 1e-16 * self.unexplained)
        steps = shares * nu
        lengths = self.nu @ self.nu + steps * (steps * self._square - 2 * self._pull)  # squared, after the move
        if not self.multiplier and lengths.max() <= self.radius**2:
            return steps * nu
        cube, lengths = (inverse @ inverse * inverse).sum(axis=1)[:, None], np.maximum(lengths, 1e-300)
        bend = self.nu @ self._pull + steps * (steps * cube - 2 * inverse @ self._pull)
        rate = np.maximum((bend - shares * (self._pull - steps * self._square) ** 2) / lengths, 1e-100)
        extra = np.maximum((np.sqrt(lengths) / self.radius - 1) / rate, -self.multiplier)
        return steps * nu + extra * (lengths / np.maximum(1 + extra * rate, 1e-12) - self.radius**2)


class BallSearch:
    """Picks a column of ``variances[feature]`` and ``costs[feature]`` for each feature.

    ``matrix`` plus any such variances must be positive definite. Losses leave out E[y^2], which no choice changes.
    """

    def __init__(self, matrix: Array, linear: Array, radius: float, variances: Array, costs: Array) -> None:
        self.matrix, self.linear, self.radius, self.variances, self.costs = matrix, linear, radius, variances, costs
        self.features = np.arange(len(linear))

    def fits(self, choices: Choice) -> BallSolution:
        return solve_each(self.matrix, self.variances[self.features, choices], self.linear, self.radius)

    def losses(self, choices: Choice) -> Array:
        return self.fits(choices).value + self.costs[self.features, choices].sum(axis=1)

    def moves(self, choice: Choice) -> SingleMoves:
        return SingleMoves(self.matrix + np.diag(self.variances[self.features, choice]), self.linear, self.radius)

    def changes(self, choice: Choice) -> tuple[Array, bool]:
        """What each single move adds to the loss, and whether the ball is slack before it."""
        here, moves = (self.features, choice), self.moves(choice)
        losses = moves.changes(self.variances - self.variances[here][:, None]) + self.costs
        return losses - losses[here][:, None], not moves.multiplier

    def descend(self, choice: Choice, steps: int) -> Choice:
        """Each step finds every feature's best move, and makes as many of the best of them as helps most."""
        for _ in range(steps):
            changes, slack = self.changes(choice)
            best = changes.argmin(axis=1)
            gains = -changes[self.features, best]
            if not (count := int(np.count_nonzero(gains > 0))):
                break
            ranks = np.argsort(np.argsort(-gains, kind="stable"))
            counts = [0, *(1 << power for power in range((count - 1).bit_length())), count]
            moving = ranks < np.array(counts)[:, None]
            if not slack:  # the gains are estimates, so the largest may be false
                moving = np.vstack([moving, ranks == np.arange(1, count)[:, None]])
            candidates = np.where(moving, best, choice)
            if not (winner := self.losses(candidates).argmin()):
                break
            choice = candidates[winner]
        return choice

    def ends(self, starts: list[Choice], combinations: int, steps: int) -> Choice:
        """Local optima from these starts, the two extremes and the best of some combinations, best first.

        The search that also moves pairs knows no ball, so it gets the ball's multiplier as a ridge.
        """
        dim, size = self.variances.shape
        menu = MenuSearch(self.variances, self.costs, np.arange(size))
        starts = [*starts, np.zeros(dim, dtype=np.intp), np.full(dim, size - 1)]
        if len(levels := menu.levels(int(combinations ** (1 / dim) + 1e-9))) > 1:
            tried = np.array(list(product(levels, repeat=dim)))
            starts.append(tried[self.losses(tried).argmin()])
        found = list(distinct_rows([self.descend(start, steps) for start in distinct_rows(starts)]))
        # It asks for E[y^2] only as a scale and a ceiling, so twice the most that can be explained will do.
        power = 2 * self.linear @ np.linalg.solve(self.matrix + np.diag(self.variances.min(axis=1)), self.linear)
        covariance = np.block([[self.matrix, self.linear[:, None]], [self.linear, power]])
        for end in found.copy():
            ridge = np.diag(np.append(np.full(dim, self.moves(end).multiplier), 0.0))
            if ((paired := menu.search(covariance + ridge, end)) != end).any():
                found.append(self.descend(paired, steps))
        ends = distinct_rows(found)
        return ends[np.argsort(self.losses(ends), kind="stable")]


def distinct_rows(choices: list[Choice]) -> Choice:
    return np.array(list({choice.tobytes(): choice for choice in choices}.values()))
