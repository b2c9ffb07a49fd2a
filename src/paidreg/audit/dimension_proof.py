"""Each step of our proposition that unknown noise needs no d in the leading term, numbered as in docs/proofs.md."""

import math
from itertools import product

import numpy as np
from scipy import special

from paidreg.audit.evidence import Case, Evidence, agrees, bounded, sampled
from paidreg.audit.examples import Examples, observe
from paidreg.engines.simulate import simulate
from paidreg.learners import catalog
from paidreg.learners.blocks import Blocks
from paidreg.learners.elimination import PhasedElimination, least_squares_fits
from paidreg.problem import named
from paidreg.support import limits
from paidreg.theory import elimination

HORIZONS = (1, 2, 3, 9, 100, 10**4, 10**8, 10**15, 10**30)
DIMENSIONS = (1, 4, 64, 10**4)
SCALES = (1e-4, 0.5, 1e4)  # of the price, and of sigma^2
PAYMENT = 0.3
ORDER_CONSTANT = 80


def least_squares(examples: Examples, rng: np.random.Generator, fits: int) -> list[Evidence]:
    """Steps 1 and 5, on rounds drawn one by one. The examples must be Gaussian with mean zero."""
    residuals, excesses = [], []
    for name, instance in examples.items():
        dim, rounds = instance.dim, 2 * instance.dim + 8
        samples = np.column_stack(observe(instance, rng, fits * rounds, PAYMENT)).reshape(fits, rounds, -1)
        predictors, errors = least_squares_fits(samples.swapaxes(1, 2) @ samples, rounds)
        landscape, noise = instance.landscape, instance.noise(PAYMENT)
        least = float(
            landscape.error(noise, np.linalg.solve(instance.population.second_moment + noise, landscape.linear))
        )
        residuals.append(sampled(f"{name}, mean", errors, least))
        for chance in (0.05, 0.5, 0.95):
            above = errors * (rounds - dim) / least > special.chdtri(rounds - dim, chance)
            residuals.append(sampled(f"{name}, upper {chance:g} tail", above.astype(float), chance))
        excess = landscape.error(noise, predictors) - least
        excesses.append(sampled(name, excess, least * dim / (rounds - dim - 1)))
    return [
        agrees("dimension-proof-residuals", "residual sum of squares / v is chi-square with n - d degrees", residuals),
        agrees("dimension-proof-excess", "mean excess error of least squares = v d / (n - d - 1)", excesses),
    ]


def failure() -> Evidence:
    """Step 2, from the exact tails of every estimate that a run could make."""
    cases = []
    for horizon, dim in product(HORIZONS[4:8], DIMENSIONS):
        # The largest grid that any price can ask for.
        arms, rounds, chance = math.ceil(math.sqrt(horizon)), elimination.first_phase(horizon, dim), 0.0
        while rounds <= horizon:
            freedom, width = rounds - dim, elimination.width(horizon, dim, 1.0, rounds)
            chance += special.chdtrc(freedom, freedom * (1 + width)) + special.chdtr(
                freedom, freedom * max(1 - width, 0)
            )
            rounds *= 2
        cases.append(Case(f"T = {horizon:.0e}, d = {dim}", arms * chance, 1 / horizon))
    return bounded("dimension-proof-failure", "chance that any estimate leaves its width <= 1/T", cases)


def survivors() -> Evidence:
    """Step 3, with each estimate as misleading as the good event allows: the best one's high, and all others low."""
    cases = []
    for horizon, dim in product((10**6, 10**9), (1, 3)):
        learner = PhasedElimination(dim=dim, horizon=horizon, price=1.0, radius=1.0, subgaussian=1.0)
        best, pulls, width, shown = learner.plan().payments[0], 0.0, 1.0, dict[float, float]()
        while pulls < horizon:
            payments, _, rounds = learner.plan()
            if pulls:  # every payment has the same error, so its gap is what it pays more; and the best must be left
                gap = payments.max() - best if best in payments else math.inf
                cases.append(Case(f"T = {horizon:.0e}, d = {dim}, after {pulls:.0f} rounds", gap, 4 * width))
            pulls += rounds[0]
            width = elimination.width(horizon, dim, 1.0, pulls)
            squares = (3 + np.where(payments == best, width, -width)) * (pulls - dim)
            added = squares - [shown.get(payment, 0.0) for payment in payments]
            shown = dict(zip(payments, squares, strict=True))
            outer, cross = rounds[:, None, None] * np.eye(dim), np.zeros((len(rounds), dim))
            with limits.noting():  # these sums are planted, and their level is no real E[y^2] to be warned of
                learner.observe(Blocks(rounds, outer, cross, added))
    return bounded("dimension-proof-survivors", "the best payment stays, and a survivor's gap <= 4 w", cases)


def gaps() -> Evidence:
    """Step 4: a payment that is never dropped, though it is 4 widths worse, over N rounds."""
    cases = []
    for horizon, dim, phases in product(HORIZONS, DIMENSIONS, (1, 3, 40)):
        lengths = [elimination.first_phase(horizon, dim) * 2**phase for phase in range(phases)]
        lost = sum(4 * elimination.width(horizon, dim, 1.0, rounds) * rounds for rounds in lengths)
        stated = 64 * math.sqrt(elimination.level(horizon) * 2 * lengths[-1])
        cases.append(Case(f"T = {horizon:.0e}, d = {dim}, {phases} phases", lost, stated))
    return bounded("dimension-proof-gaps", "a payment's gaps over N rounds <= 64 sigma^2 sqrt(L N)", cases)


def balance() -> Evidence:
    """Step 6."""
    cases = [
        Case(
            "T = {:.0e}, d = {}, price {:g}, sigma^2 = {:g}".format(*setting),
            elimination.bound(*setting),
            ORDER_CONSTANT * elimination.order(*setting),
        )
        for setting in product(HORIZONS, DIMENSIONS, SCALES, SCALES)
    ]
    return bounded("dimension-proof-balance", f"explicit bound <= {ORDER_CONSTANT} times the stated order", cases)


def conclusion(seed: int) -> list[Evidence]:
    """At a horizon where the bound is below what the learner would lose if it dropped no payment."""
    horizon, cases, fitting = 2**40, [], []
    for name, instance in {
        "two_arm, d = 2": named.two_arm(0.02, dim=2),
        "averaging, d = 4": named.averaging(4),
    }.items():
        runs = simulate(instance, catalog.named("proved")[0], horizon, 1, "block", study_seed=seed)
        setting = (horizon, instance.dim, instance.price, (instance.radius * instance.subgaussian) ** 2)
        fitting.append(Case(name, runs.prediction_regret.max(), elimination.fitting_cost(*setting)))
        cases.append(Case(name, runs.regret.max(), elimination.bound(*setting)))
    return [
        bounded("dimension-proof-fitting", "prediction regret <= the two terms with d", fitting, method="block"),
        bounded("dimension-proof-conclusion", "regret at T = 2^40 <= explicit bound", cases, method="block"),
    ]
