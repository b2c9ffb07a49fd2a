"""The best purchase for a goal, and the purchases that no other beats on both cost and error."""

from typing import NamedTuple

import numpy as np

from paidreg.advice.shopping import branching
from paidreg.advice.shopping.branching import CENTS, LEAST_COST, LEAST_ERROR, LEAST_SUM, TIE
from paidreg.advice.shopping.market import Choice, Market, Shelf
from paidreg.support.checks import Array

# Work is counted in multiplications and not in seconds, so that the answer is the same on every machine.
WORK = 3 * 10**9  # for the purchase itself, and again for the frontier: 2.5 million sweeps of 20 features
TAKEN_OUT = 0.99  # of the largest D that leaves S positive definite
MOST_STEPS = 2000  # of a frontier that is complete
SHELF_WORK = 10**5  # what it costs to set up the search of one shelf
LEAST_SWEEPS = 200  # for one shelf, which is enough to find some purchase on it
SKETCH = 60  # budgets that sketch the rest of one that is not


class Goal(NamedTuple):
    """Errors are mean squared, in units of the target's variance."""

    kind: int
    limit: float


class Best(NamedTuple):
    choice: Choice
    score: float  # infinite if no purchase meets the goal, and the choice is then everything
    floor: float  # no purchase scores less

    @property
    def is_proven(self) -> bool:
        return self.floor >= self.score


class Frontier(NamedTuple):
    """From the cheapest."""

    choices: Choice
    costs: Array
    errors: Array
    is_complete: bool


def _money_weight(goal: Goal) -> float:
    """What a unit of money adds to a score."""
    return {LEAST_ERROR: 0.0, LEAST_COST: 1.0}.get(goal.kind, goal.limit)


def _clearly_below(goal: Goal, score: float) -> float:
    return score * (1 - CENTS) if goal.kind == LEAST_COST else score - TIE / 10


def split(covariances: Array) -> tuple[Array, Array]:
    """The S and D of the search's bound, for a stack of covariances of (features, target)."""
    shared, places = covariances[..., :-1, :-1].copy(), np.arange(covariances.shape[-1] - 1)
    values, vectors = np.linalg.eigh(shared)
    # The floor lets collinear features through.
    inverse = (vectors / np.maximum(values, 1e-12)[..., None, :]) @ np.swapaxes(vectors, -1, -2)
    own = 1 / inverse[..., places, places]  # the variance of each feature that the others do not explain
    diagonal = TAKEN_OUT * own / np.linalg.eigvalsh(inverse * np.sqrt(own[..., None] * own[..., None, :]))[..., -1:]
    shared[..., places, places] = np.maximum(shared[..., places, places] - diagonal, 1e-14)
    return shared, diagonal


class Shopper:
    """Answers goals on one covariance of (features, target)."""

    def __init__(self, market: Market, covariance: Array, parts: tuple[Array, Array] | None = None) -> None:
        """``parts`` is the covariance's ``split``, which is quicker to work out for many at once."""
        self.market, self.covariance, dim = market, covariance, len(market.features)
        shared, diagonal = parts or split(covariance)
        precisions = 1 / (diagonal[:, None] + market.variances)
        # With panels, each shelf has hulls of its own.
        successor, threshold = branching.hulls(market.costs, precisions, market.everything * (not market.panels))
        cross, variance = covariance[dim, :dim].copy(), float(covariance[dim, dim])
        self.problem = branching.Problem(
            shared, cross, variance, market.costs, precisions, successor, threshold, LEAST_SUM, limit=0.0
        )
        self.first_guess = 0.1 * max(variance, TIE) / (market.full_cost or 1)
        self.rate, self.sweep_work, self.spent = self.first_guess, dim * (dim + 5 * max(market.costs.shape[1], 8)), 0

    def best(self, goal: Goal, work: int, start: Choice | None = None) -> Best:
        """``start`` is a purchase that stays the answer unless another is strictly better."""
        limit = {LEAST_ERROR: goal.limit * (1 + CENTS), LEAST_COST: goal.limit + TIE / 10}.get(goal.kind, goal.limit)
        goal, market = Goal(goal.kind, float(limit)), self.market
        choice = market.everything if goal.kind == LEAST_COST else market.nothing
        if goal.kind == LEAST_COST and market.error(self.covariance, choice) > limit:
            return Best(choice, np.inf, np.inf)
        if start is not None and (goal.kind != LEAST_COST or market.error(self.covariance, start) <= limit):
            choice = start if goal.kind != LEAST_ERROR or market.cost(start) <= limit else choice
        if market.panels:
            return self._over_panels(goal, work, choice)
        return self._search(self.problem, market.everything, goal, work, choice)

    def _search(
        self, problem: branching.Problem, last: Choice, goal: Goal, work: int, start: Choice, to_beat: float = np.inf
    ) -> Best:
        problem, choice = problem._replace(kind=goal.kind, limit=goal.limit), start.copy()
        rate = goal.limit if goal.kind == LEAST_SUM else self.rate
        score, floor, rate, sweeps = branching.search(problem, last, choice, rate, work // self.sweep_work, to_beat)
        self.rate = min(max(rate, 1e-6 * self.first_guess), 1e6 * self.first_guess)
        self.spent += sweeps * self.sweep_work
        return Best(choice, score, floor)

    def _over_panels(self, goal: Goal, work: int, choice: Choice) -> Best:
        """Branches on whether a panel is paid for. A shelf undercharges, so its best purchase bounds its branch.

        If that purchase pays its panels in full, it is the branch's best. If not, we split on the one it owes most.
        """
        market, end, weight = self.market, self.spent + work, _money_weight(goal)
        error = 0.0 if goal.kind == LEAST_COST else float(market.error(self.covariance, choice))
        score, open_floor = error + weight * float(market.cost(choice)), np.inf
        branches: list[tuple[float, frozenset[int], frozenset[int]]] = [(-np.inf, frozenset(), frozenset())]
        while branches:
            floor, paid, refused = branches.pop()
            if floor >= _clearly_below(goal, score):
                continue
            if self.spent >= end and floor > -np.inf:
                open_floor = min(open_floor, floor)
                continue
            allowed = max((end - self.spent) // 2, LEAST_SWEEPS * self.sweep_work)
            found = self._on_shelf(market.shelf(paid, refused), goal, allowed, score)
            unpaid, floor = market.unpaid(found.choice, paid), max(floor, found.floor)
            true_score = found.score + weight * float(unpaid.sum())
            is_affordable = goal.kind != LEAST_ERROR or not unpaid.any() or market.cost(found.choice) <= goal.limit
            if is_affordable and true_score < _clearly_below(goal, score):
                choice, score = found.choice, true_score
            if unpaid.any():
                panel = {int(unpaid.argmax())}
                branches += [(floor, paid, refused | panel), (floor, paid | panel, refused)]
            elif not found.is_proven:
                open_floor = min(open_floor, floor)
        return Best(choice, score, score if open_floor >= _clearly_below(goal, score) else open_floor)

    def _on_shelf(self, shelf: Shelf, goal: Goal, work: int, to_beat: float) -> Best:
        """The best purchase at the shelf's prices, if it scores below ``to_beat``."""
        market, fixed = self.market, _money_weight(goal) * shelf.paid
        self.spent += SHELF_WORK
        start = shelf.last * (goal.kind == LEAST_COST)
        if goal.kind == LEAST_ERROR:
            goal = Goal(LEAST_ERROR, goal.limit - shelf.paid)
        most = shelf.kits[market.features, shelf.last]
        if (
            fixed >= to_beat
            or goal.limit < 0
            or (goal.kind == LEAST_COST and market.error(self.covariance, most) > goal.limit)
        ):
            return Best(market.nothing, np.inf, np.inf)
        precisions = self.problem.precisions[market.features[:, None], shelf.kits]
        successor, threshold = branching.hulls(shelf.costs, precisions, shelf.last)
        problem = self.problem._replace(
            costs=shelf.costs, precisions=precisions, successor=successor, threshold=threshold
        )
        places, score, floor = self._search(problem, shelf.last, goal, work, start, to_beat - fixed)
        if score >= to_beat - fixed:
            return Best(market.nothing, np.inf, np.inf if floor >= score else floor + fixed)
        return Best(shelf.kits[market.features, places], score + fixed, floor + fixed)

    def best_without_waste(self, goal: Goal, work: int | None = None, start: Choice | None = None) -> Best:
        """Of the best purchases, the cheapest, or if the goal is on cost, the one with the least error."""
        work = WORK if work is None else work
        best = self.best(goal, work, start)
        if goal.kind == LEAST_ERROR:
            tied = Goal(LEAST_COST, best.score + TIE)
        elif goal.kind == LEAST_COST and np.isfinite(best.score):
            tied = Goal(LEAST_ERROR, best.score)
        else:
            return best
        return best._replace(choice=self.best(tied, work // 10, best.choice).choice)

    def frontier(self, known: Choice) -> Frontier:
        """From the cheapest purchase on, each step is the cheapest with less error. ``known`` is a good purchase."""
        market, end = self.market, self.spent + WORK
        steps, is_complete = [market.nothing], True
        while self.spent < end and len(steps) < MOST_STEPS:
            error = float(market.error(self.covariance, steps[-1]))
            best = self.best(Goal(LEAST_COST, error - TIE), WORK // 20)
            if np.isinf(best.score):
                break
            steps.append(best.choice)
            is_complete &= best.is_proven
        else:
            is_complete = False
            for budget in np.geomspace(float(market.cost(steps[-1])), market.full_cost, SKETCH).tolist():
                steps.append(self.best(Goal(LEAST_ERROR, budget), WORK // (4 * SKETCH), steps[-1]).choice)
        choices = np.array([known, *steps])
        costs, errors = market.cost(choices), market.errors(self.covariance, choices)
        order = np.lexsort((errors.round(12), (costs / (market.full_cost or 1)).round(12)))
        least = np.minimum.accumulate(errors[order])
        kept = order[np.append(True, least[1:] < least[:-1] - TIE / 10)]
        return Frontier(choices[kept], costs[kept], errors[kept], is_complete)
