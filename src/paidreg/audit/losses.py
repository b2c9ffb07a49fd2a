"""Checks of the paper's statements about the loss of one round."""

from collections.abc import Iterator

import numpy as np
from scipy import optimize

from paidreg import theory
from paidreg.audit.evidence import Case, Evidence, agrees, bounded, equal, sampled
from paidreg.audit.examples import Examples, in_ball, observe, with_output_noise
from paidreg.problem import curves, named
from paidreg.problem.ball import minimize_on_ball
from paidreg.problem.instance import Instance, assemble
from paidreg.problem.noise import CurveNoise
from paidreg.problem.populations import Gaussian
from paidreg.support.checks import Array

PAYMENTS = (0.0, 0.3, 1.0)
# What a general-purpose optimiser with numerical gradients can promise.
OPTIMISER_ACCURACY = 1e-6


def loss_formula(examples: Examples, rng: np.random.Generator, rounds: int) -> Evidence:
    cases = []
    for name, instance in examples.items():
        for c in PAYMENTS:
            nu = in_ball(rng, instance.dim, instance.radius)
            cases.append(sampled(f"{name} at c = {c:g}", _realised(instance, c, nu, rng, rounds), instance.loss(c, nu)))
    return agrees("loss-formula", "the formula equals the mean realised loss", cases)


def closed_form_optimum(instance: Instance, c: float) -> tuple[Array, float]:
    """Claim 1: nu = (Sigma_x + Sigma_n)^-1 Sigma_x theta, which loses theta' Sigma_x (theta - nu) + lambda c."""
    moment, theta = instance.population.second_moment, instance.population.theta
    nu = np.linalg.solve(moment + instance.noise(c), moment @ theta)
    return nu, float(theta @ moment @ (theta - nu)) + instance.price * c


def loss_optimum(examples: Examples) -> Evidence:
    def cases() -> Iterator[Case]:
        for name, instance in examples.items():
            for c in PAYMENTS:
                nu, stated = closed_form_optimum(instance, c)
                if np.linalg.norm(nu) <= instance.radius:
                    searched = instance.loss(c, _search(instance, c))
                    # The stated predictor, the stated loss and the package's own optimum must all meet the search.
                    rivals = (stated, instance.loss(c, nu), instance.best_loss(c))
                    yield Case(f"{name} at c = {c:g}", searched, rivals[np.abs(np.subtract(rivals, searched)).argmax()])

    return equal("loss-optimum", "the closed form equals a numerical minimum", cases(), OPTIMISER_ACCURACY)


def one_dimension_predictor(examples: Examples) -> Evidence:
    cases = (
        Case(name, np.max([np.linalg.norm(_search(instance, c)) for c in PAYMENTS]), instance.radius)
        for name, instance in examples.items()
    )
    expected = "in one dimension the unconstrained optimum lies in the ball"
    return bounded("one-dimension-predictor", expected, cases, OPTIMISER_ACCURACY)


def steepest_rise(instance: Instance) -> float:
    """Of the best loss. No pair of payments rises more steeply than the steepest pair of neighbours."""
    payments = np.linspace(0, 1, 129)
    return float(np.max(np.diff([instance.best_loss(c) for c in payments]) / np.diff(payments)))


def one_sided_lipschitz(examples: Examples) -> Evidence:
    cases = (Case(name, steepest_rise(instance), instance.price) for name, instance in examples.items())
    return bounded("one-sided-lipschitz", "the best loss rises with slope at most lambda", cases)


def rising_noise(slope: float) -> Instance:
    """Noise that is Lipschitz but grows with the payment."""
    noise = CurveNoise([(curves.interpolated([0, 1], [0, slope]), 1.0)], 1)
    return assemble(Gaussian(1.0, [1.0]), noise, price=0.5)


def lipschitz_noise() -> Evidence:
    cases = []
    for slope in (0.1, 1.0, 4.0):
        instance = rising_noise(slope)
        cases.append(Case(f"L = {slope:g}", steepest_rise(instance), instance.price + instance.radius**2 * slope))
    return bounded("lipschitz-noise", "under L-Lipschitz noise the slope is at most lambda + S^2 L", cases)


def grid_error(examples: Examples) -> Evidence:
    def worst(name: str, instance: Instance) -> Case:
        cases = []
        for size in (1, 2, 3, 7, 25):
            on_grid = np.min([instance.best_loss(k / size) for k in range(1, size + 1)])
            cases.append(Case(f"{name} with K = {size}", on_grid - instance.optimal_loss, instance.price / size))
        return cases[np.argmax([case.observed / case.stated for case in cases])]

    cases = (worst(name, instance) for name, instance in examples.items())
    return bounded("grid-error", "the best of K payments is within lambda/K of the optimum", cases)


def gaussian_loss(examples: Examples, rng: np.random.Generator, rounds: int) -> Evidence:
    """Fit a non-linear predictor on one sample and score it on another: it must not beat the best linear one."""
    cases = []
    for name, instance in examples.items():
        for c in (0.0, 0.3):
            x_hat, y = observe(instance, rng, rounds, c)
            terms = _nonlinear_terms(x_hat)
            weights = np.linalg.solve(terms.T @ terms, terms.T @ y)
            x_hat, y = observe(instance, rng, rounds, c)
            losses = (_nonlinear_terms(x_hat) @ weights - y) ** 2 + instance.price * c
            cases.append(sampled(f"{name} at c = {c:g}", losses, instance.best_loss(c)))
    expected = "on centred Gaussians no predictor beats the best linear one"
    return agrees("gaussian-loss", expected, cases, only_shortfall=True)


def max_loss(examples: Examples) -> Evidence:
    # A mean and theta of full length, with little spread, come closest to the bound.
    aligned = assemble(Gaussian(1e-3, [2.0], [2.0]), CurveNoise([(named.SWITCH, 1e-3)], 1), price=0.1)
    cases = []
    for name, instance in {**examples, "mean along theta": aligned}.items():
        moment, payments = instance.population.second_moment, instance.noise.probe_payments()
        worst = minimize_on_ball(
            -(moment + instance.noise(payments)), -moment @ instance.population.theta, instance.radius
        )
        largest = np.max([instance.loss(c, nu) for c, nu in zip(payments, worst.nu, strict=True)])
        stated = theory.max_loss(instance.dim, instance.price, instance.radius, instance.subgaussian)
        cases.append(Case(name, largest, stated))
    return bounded("max-loss", "no loss in the ball exceeds 6 S^2 (R^2 d + S^2) + lambda", cases)


def output_noise_shift(examples: Examples, rng: np.random.Generator, rounds: int) -> Evidence:
    cases = []
    for name, instance in examples.items():
        for c in PAYMENTS:
            nu, variance = in_ball(rng, instance.dim, instance.radius), rng.uniform(0.2, 1)
            losses = _realised(with_output_noise(instance, variance), c, nu, rng, rounds)
            cases.append(sampled(f"{name} at c = {c:g}", losses, instance.loss(c, nu) + variance))
    return agrees("output-noise-shift", "output noise adds its variance to every loss", cases)


def smooth_flat_gap() -> Evidence:
    """The inequality behind the two-point argument in ``docs/proofs.md``."""
    payments, cases, shares = np.linspace(0, 1, 2001), [], []
    for epsilon in (0.5, 0.25, 1e-1, 1e-2, 1e-3, 1e-4, 1e-6):
        gaps = sum(named.smooth_flat(sign * epsilon).landscape.quote(payments).gap for sign in (-1, 1))
        # The bound is from below, so the two sides swap places.
        cases.append(Case(f"eps = {epsilon:g}", epsilon / (4 + 2 * epsilon), float(np.min(gaps))))
        shares.append(np.min(gaps) / epsilon)
    finding = bounded("smooth-flat-gap", "at every payment the two gaps add up to eps/(4 + 2 eps) or more", cases)
    return finding.noting(f"largest bound/sum; the least sum is {min(shares):.3f} eps to {max(shares):.3f} eps")


def _realised(instance: Instance, c: float, nu: Array, rng: np.random.Generator, rounds: int) -> Array:
    x_hat, y = observe(instance, rng, rounds, c)
    return (x_hat @ nu - y) ** 2 + instance.price * c


def _search(instance: Instance, c: float) -> Array:
    """The unconstrained minimiser, from values of the loss alone."""
    start = np.zeros(instance.dim)
    return optimize.minimize(lambda nu: instance.loss(c, nu), start, jac="3-point", options={"gtol": 1e-9}).x


def _nonlinear_terms(x_hat: Array) -> Array:
    return np.hstack([np.ones((len(x_hat), 1)), x_hat, np.abs(x_hat), x_hat * np.abs(x_hat), np.tanh(x_hat)])
