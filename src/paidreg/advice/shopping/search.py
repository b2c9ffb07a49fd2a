"""The best purchase for a goal, and the purchases that no other beats on both cost and error."""

from typing import NamedTuple

import numpy as np

from paidreg.advice.shopping import branching
from paidreg.advice.shopping.branching import CENTS, LEAST_COST, LEAST_ERROR, LEAST_SUM, TIE
from paidreg.advice.shopping.market import Choice, Market
from paidreg.support.checks import Array

# Work is counted in multiplications and not in seconds, so that the answer is the same on every machine.
WORK = 3 * 10**9  # for the purchase itself, and again for the frontier: 2.5 million sweeps of 20 features
TAKEN_OUT = 0.99  # of the largest D that leaves S positive definite
MOST_STEPS = 2000  # of a frontier that is complete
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


class Shopper:
    """Answers goals on one covariance of (features, target)."""

    def __init__(self, market: Market, covariance: Array) -> None:
        self.market, self.covariance, dim = market, covariance, len(market.features)
        values, vectors = np.linalg.eigh(covariance[:dim, :dim])
        inverse = (vectors / np.maximum(values, 1e-12)) @ vectors.T  # the floor lets collinear features through
        own = 1 / np.diag(inverse)  # the variance of each feature that the others do not explain
        diagonal = TAKEN_OUT * own / np.linalg.eigvalsh(inverse * np.sqrt(np.outer(own, own)))[-1]
        shared = covariance[:dim, :dim] - np.diag(diagonal)
        np.fill_diagonal(shared, np.maximum(np.diag(shared), 1e-14))
        precisions = 1 / (diagonal[:, None] + market.variances)
        successor, threshold = branching.hulls(market.costs, precisions, market.everything)
        cross, variance = covariance[dim, :dim].copy(), float(covariance[dim, dim])
        self.problem = branching.Problem(
            shared, cross, variance, market.costs, precisions, successor, threshold, LEAST_SUM, limit=0.0
        )
        self.first_guess = 0.1 * max(variance, TIE) / (market.full_cost or 1)
        self.rate, self.sweep_work, self.spent = self.first_guess, dim * (dim + 5 * max(market.costs.shape[1], 8)), 0

    def best(self, goal: Goal, work: int, start: Choice | None = None) -> Best:
        """``start`` is a purchase that stays the answer unless another is strictly better."""
        limit = {LEAST_ERROR: goal.limit * (1 + CENTS), LEAST_COST: goal.limit + TIE / 10}.get(goal.kind, goal.limit)
        problem, market = self.problem._replace(kind=goal.kind, limit=float(limit)), self.market
        choice = market.everything if goal.kind == LEAST_COST else market.nothing
        if goal.kind == LEAST_COST and market.error(self.covariance, choice) > limit:
            return Best(choice, np.inf, np.inf)
        if start is not None and (goal.kind != LEAST_COST or market.error(self.covariance, start) <= limit):
            choice = start if goal.kind != LEAST_ERROR or market.cost(start) <= limit else choice
        choice, rate = choice.copy(), limit if goal.kind == LEAST_SUM else self.rate
        score, floor, rate, sweeps = branching.search(problem, market.everything, choice, rate, work // self.sweep_work)
        self.rate = float(np.clip(rate, 1e-6 * self.first_guess, 1e6 * self.first_guess))
        self.spent += sweeps * self.sweep_work
        return Best(choice, score, floor)

    def best_without_waste(self, goal: Goal) -> Best:
        """Of the best purchases, the cheapest, or if the goal is on cost, the one with the least error."""
        best = self.best(goal, WORK)
        if goal.kind == LEAST_ERROR:
            tied = Goal(LEAST_COST, best.score + TIE)
        elif goal.kind == LEAST_COST and np.isfinite(best.score):
            tied = Goal(LEAST_ERROR, best.score)
        else:
            return best
        return best._replace(choice=self.best(tied, WORK // 10, best.choice).choice)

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
