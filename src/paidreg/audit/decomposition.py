"""Checks the regret decomposition (Lemma 1), which is how every engine accounts for regret."""

import math
from collections.abc import Callable

import numpy as np

from paidreg.audit.evidence import Case, Evidence, agrees, sampled
from paidreg.audit.examples import Examples, observe
from paidreg.problem.instance import Instance
from paidreg.problem.landscape import Quote
from paidreg.support.checks import Array

ROUNDS = 6
LEVELS = np.array([0.0, 0.3, 0.55, 1.0])

# From the linear prediction to the one that is announced.
Link = Callable[[Array], Array]


def linear(examples: Examples, rng: np.random.Generator, runs: int) -> Evidence:
    cases = [_both_sides(name, instance, lambda value: value, rng, runs) for name, instance in examples.items()]
    return agrees("regret-decomposition", "realised regret equals the sum of expected losses above the optimum", cases)


def nonlinear(examples: Examples, rng: np.random.Generator, runs: int) -> Evidence:
    cases = [_both_sides(name, instance, np.sign, rng, runs) for name, instance in examples.items()]
    return agrees("regret-decomposition-nonlinear", "the two terms add up to the regret of a sign predictor", cases)


def _both_sides(name: str, instance: Instance, link: Link, rng: np.random.Generator, runs: int) -> Case:
    # On shared draws the non-linear prediction would cancel, and the check would be the linear one again.
    left = sampled(name, _play(instance, link, rng, runs)[0], math.nan)
    right = sampled(name, _play(instance, link, rng, runs)[1], math.nan)
    return Case(name, left.observed, right.observed, math.hypot(left.standard_error, right.standard_error))


def _play(instance: Instance, link: Link, rng: np.random.Generator, runs: int) -> tuple[Array, Array]:
    """Each run's realised regret and the lemma's two terms, for a gradient learner that pays more after a miss."""
    landscape = instance.landscape
    nu, level = np.zeros((runs, instance.dim)), np.zeros(runs, dtype=int)
    realised, decomposed = np.zeros(runs), np.zeros(runs)
    quotes = landscape.quote(LEVELS)
    for _ in range(ROUNDS):
        quote = Quote(*(field[level] for field in quotes))
        x_hat, y = observe(instance, rng, runs, LEVELS[level])
        prediction = np.sum(x_hat * nu, axis=1)
        miss, announced_error = y - prediction, (y - link(prediction)) ** 2
        realised += announced_error + instance.price * LEVELS[level] - instance.optimal_loss
        decomposed += announced_error - miss**2 + quote.gap + landscape.prediction_regret(quote, nu)

        nu = nu + 0.3 * miss[:, None] * x_hat
        nu /= np.maximum(np.linalg.norm(nu, axis=1, keepdims=True) / instance.radius, 1)
        level = np.minimum(3 * np.abs(miss), len(LEVELS) - 1).astype(int)
    return realised, decomposed
