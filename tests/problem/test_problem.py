"""Instances, their losses, and the ball solver."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import eigvals

import paidreg
from paidreg.problem import curves
from paidreg.problem.ball import minimize_on_ball
from paidreg.problem.instance import assemble
from paidreg.problem.named import one_hot, smooth_curved, smooth_flat
from paidreg.problem.noise import CurveNoise, noise_factor
from paidreg.problem.populations import Gaussian
from tests.generated import quadratic


def dual_minimum(hessian, linear, radius):
    """An independent method: the largest value of the Lagrange dual, which is tight, by ternary search."""
    low = max(-np.linalg.eigvalsh(hessian)[0], 0) + 1e-10
    high = low + np.linalg.norm(linear) / radius + 1

    def dual(mu):
        return -linear @ np.linalg.solve(hessian + mu * np.eye(len(linear)), linear) - mu * radius**2

    for _ in range(80):
        left, right = low + (high - low) / 3, high - (high - low) / 3
        low, high = (left, high) if dual(left) < dual(right) else (low, right)
    return dual(low)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.integers(0, 10**6), st.integers(1, 6), st.sampled_from(["definite", "indefinite", "singular", "hard"]))
def test_solver_reaches_the_dual_optimum(seed, dim, kind):
    hessian, linear, radius = quadratic(seed, dim, kind)
    nu, value, _ = minimize_on_ball(hessian, linear, radius)
    assert np.linalg.norm(nu) <= radius * (1 + 1e-12)
    assert value == pytest.approx(nu @ hessian @ nu - 2 * nu @ linear, abs=1e-10)
    assert value == pytest.approx(dual_minimum(hessian, linear, radius), abs=1e-7)


@pytest.mark.parametrize("seed", range(5))
def test_multiplier_is_the_rightmost_eigenvalue_of_the_pencil(seed):
    hessian, linear, radius = quadratic(seed, 4, "indefinite")
    pencil = np.block([[-hessian, np.outer(linear, linear) / radius**2], [np.eye(4), -hessian]])
    assert minimize_on_ball(hessian, linear, radius).multiplier == pytest.approx(eigvals(pencil).real.max())


def test_singular_least_squares_takes_the_shortest_solution():
    rows, targets = np.random.default_rng(0).standard_normal((2, 5)), np.array([0.1, -0.2])
    nu = minimize_on_ball(rows.T @ rows, rows.T @ targets, 10.0).nu
    assert nu == pytest.approx(np.linalg.pinv(rows) @ targets)
    assert not minimize_on_ball(np.zeros((3, 3)), np.zeros(3), 1.0).nu.any()


def test_hard_case_reaches_the_sphere():
    nu, value, _ = minimize_on_ball(np.diag([-1.0, 1.0]), np.array([0.0, 1.0]), 1.0)
    assert (nu, value) == (pytest.approx([np.sqrt(0.75), 0.5]), pytest.approx(-1.5))


@pytest.mark.parametrize(
    ("instance", "payment", "loss"),
    [
        (paidreg.two_arm(-0.005), 0, 0.995 / 1.995),
        (paidreg.two_arm(0.005), 0.5, 0.5),
        (paidreg.k_profile(200, 17), 0.5 + 16.5 / 800, 0.5 - 1 / 3200),
        (paidreg.averaging(1), 0.25, 0.375),
        (paidreg.averaging(32), 0.25, 0.375),
        (smooth_flat(0.1), 1, 0.5),
        (smooth_curved(-0.5), 1 / 8, 5 / 16),
        (one_hot(4, -0.25), 0, 0.75 / 1.75),
    ],
)
def test_named_optima(instance, payment, loss):
    assert (instance.optimal_payment, instance.optimal_loss) == pytest.approx((payment, loss), abs=1e-12)
    assert instance.best_loss(payment) == pytest.approx(loss)
    assert instance.broken_assumptions() == []


def test_correlated_is_the_awkward_case():
    instance = paidreg.correlated()
    slow, fast = instance.noise.matrices
    assert not np.allclose(slow @ fast, fast @ slow)
    assert instance.population.mean.any()
    assert np.linalg.norm(instance.population.theta) < instance.radius
    quote = instance.landscape.quote(np.array(instance.optimal_payment))
    assert np.linalg.norm(np.linalg.solve(quote.hessian, instance.landscape.linear)) > 1.05 * instance.radius


@pytest.mark.parametrize("instance", [paidreg.correlated(), paidreg.k_profile(3, 2), paidreg.averaging(3)])
def test_both_parts_of_regret_equal_plain_differences_of_losses(instance):
    rng = np.random.default_rng(1)
    for payment in rng.uniform(size=30):
        nu = rng.uniform(-1, 1, instance.dim) / np.sqrt(instance.dim)
        quote = instance.landscape.quote(np.array(payment))
        assert quote.gap == pytest.approx(instance.best_loss(payment) - instance.optimal_loss, abs=1e-12)
        excess = instance.loss(payment, nu) - instance.best_loss(payment)
        assert instance.landscape.prediction_regret(quote, nu) == pytest.approx(excess, abs=1e-12)


def test_tiny_gaps_survive():
    epsilon = Fraction(5e-13)
    plus, minus = paidreg.two_arm(5e-13).landscape, paidreg.two_arm(-5e-13).landscape
    assert plus.quote(np.array(0.0)).gap == pytest.approx(float(epsilon / (2 * (2 + epsilon))), rel=1e-12, abs=0)
    assert minus.quote(np.array(0.5)).gap == pytest.approx(float(epsilon / (2 * (2 - epsilon))), rel=1e-12, abs=0)
    assert paidreg.averaging(4).landscape.quote(np.array(0.25 + 1e-11)).gap == pytest.approx(1e-22, rel=1e-3, abs=0)


def test_a_function_with_a_jump_has_its_optimum_found():
    instance = assemble(Gaussian(1.0, [1.0]), lambda c: 1.0 * (c < 0.3137), price=1.0)
    assert (instance.optimal_payment, instance.optimal_loss) == pytest.approx((0.3137, 0.3137), abs=1e-12)


def test_broken_assumptions_are_named():
    rising = CurveNoise([(curves.interpolated([0, 0.5, 1], [1, 0.2, 0.6]), 1.0)], 1, law="laplace")
    broken = " ".join(assemble(Gaussian(1.0, [2.0]), rising, 1.0, radius=1.0, subgaussian=0.5).broken_assumptions())
    for word in ("Laplace", "rises", "theta", "subgaussian is 0.5"):
        assert word in broken


def test_singular_noise_has_a_factor():
    root = np.random.default_rng(2).standard_normal((4, 2))
    factor = noise_factor(root @ root.T)
    assert factor @ factor.T == pytest.approx(root @ root.T)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: paidreg.two_arm(float("nan")), "epsilon"),
        (lambda: paidreg.two_arm(-1), "epsilon"),
        (lambda: paidreg.k_profile(cells=3, cell=4), "cell"),
        (lambda: paidreg.k_profile(cells=2.5, cell=1), "cells"),
        (lambda: paidreg.averaging(0), "dim"),
        (lambda: paidreg.averaging(2).loss(1.5, [0, 0]), "c must"),
        (lambda: paidreg.averaging(2).loss(0.5, [0, 0, 0]), "nu"),
        (lambda: Gaussian([[1, 2], [2, 1]], [1, 0]), "covariance must be positive semi-definite"),
        (lambda: Gaussian(np.eye(3), [1, 0]), "covariance must have shape"),
        (lambda: Gaussian(1, [1, 0], mean=[np.nan, 0]), "mean"),
        (lambda: assemble(Gaussian(1, [1]), lambda c: 0.5 - c, 1), "noise"),
        (lambda: assemble(Gaussian(1, [1]), lambda c: 1, -1), "price"),
        (lambda: paidreg.two_arm(0.1).noise(2), "payment"),
    ],
)
def test_bad_arguments_are_named(call, name):
    with pytest.raises(ValueError, match=name):
        call()
