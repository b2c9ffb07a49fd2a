"""The learners of Theorems I and II, played as they are written, and the floor under every learner."""

import numpy as np

from paidreg.audit.any_law import formulas
from paidreg.audit.any_law.laws import PAYMENTS, Law, fit
from paidreg.audit.evidence import Case, Evidence, agrees, bounded, sampled

# Long enough that each bound is far below the regret of a learner that keeps a wrong payment.
HORIZON = 2**52
LEVEL = formulas.level(len(PAYMENTS), HORIZON, 1 / HORIZON)


def regret(law: Law, rng: np.random.Generator, price: float, known: bool) -> float:
    """Of one run, against the best payment of the grid."""
    losses = law.least_error + price * PAYMENTS
    remaining, predictors = np.arange(len(PAYMENTS)), np.zeros_like(law.best)
    sums, rows, left, lost = np.zeros_like(law.moments), 0, HORIZON, 0.0
    while True:
        more = max(rows, 1)
        for paid in remaining[-1:] if known else remaining:
            rounds = min(more, left)
            lost += rounds * float(losses[paid] - losses.min() + law.excess(paid, predictors[paid]))
            left -= rounds
            if not left:
                return lost
            counted = remaining if known else paid
            sums[counted] += law.corrected(law.sums(rng, paid, rounds), rounds, paid)[counted]
        rows += more
        predictors[remaining], errors = fit(sums[remaining] / rows, law.radius)
        width = formulas.width(law.scale, LEVEL, law.dim, rows)
        remaining = remaining[formulas.remains(errors + price * PAYMENTS[remaining], width)]


def price_at(law: Law, gap: float) -> float:
    """The price at which the highest payment is worse than the best by that much."""
    return float(np.min((law.least_error[:-1] - law.least_error[-1] + gap) / (1 - PAYMENTS[:-1])))


def conclusion(laws: dict[str, Law], rng: np.random.Generator, known: bool) -> Evidence:
    cases = []
    for name, law in laws.items():
        prices = {
            "a gap too small to notice": price_at(law, 1.9 * formulas.width(law.scale, LEVEL, law.dim, HORIZON / 2)),
            "a plain gap": price_at(law, law.least_error[0] / 2),
        }
        for gap, price in prices.items():
            stated = formulas.bound_on_grid(law.scale, LEVEL, law.dim, HORIZON, price, 1 if known else len(PAYMENTS))
            cases.append(Case(f"{name}, {gap}", regret(law, rng, price, known), stated))
    noise, bound = ("known", "Theorem I's bound") if known else ("unknown", "(11)")
    return bounded(f"any-law-{noise}", f"regret on the grid at T = 2^52 <= {bound}", cases, method="sampled")


def floor(rng: np.random.Generator, runs: int) -> Evidence:
    """Without noise the best learner predicts with the part of theta that lies in the span of its rows."""
    cases, radius, subgaussian = [], 2.0, 0.5
    for dim in (1, 3, 12):
        features, theta = subgaussian * rng.standard_normal((runs, dim, dim)), rng.standard_normal((runs, dim))
        theta *= radius / np.linalg.norm(theta, axis=1, keepdims=True)
        # Row t is column t. In the basis that Gram-Schmidt builds from the rows, it has one new coordinate.
        basis, triangle = np.linalg.qr(features)
        errors = np.einsum("nii,nji,nj->ni", triangle, basis, theta)
        cases.append(sampled(f"d = {dim}", (errors**2).sum(axis=1), formulas.fitting_floor(radius, subgaussian, dim)))
    return agrees("any-law-floor", "the best learner's regret over d rounds = R^2 S^2 (d + 1)/2", cases)
