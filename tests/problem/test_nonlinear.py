"""Instances on which a line is not the best predictor, and the least loss of any predictor."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import paidreg
from paidreg.problem.any_predictor import best_of_all, can_integrate, least_loss
from paidreg.problem.nonlinear import bent, yes_or_no

GAUSSIAN = paidreg.averaging(1)
BENT = bent(GAUSSIAN, 2)


@pytest.mark.parametrize("payment", [0, 0.3, 1])
def test_the_integral_meets_the_closed_forms(payment):
    clarity, paid = 1 + 8 * payment, payment / 2
    assert least_loss(GAUSSIAN, payment) == pytest.approx(GAUSSIAN.best_loss(payment))
    guess = integrate.quad(lambda z: stats.norm.pdf(z) * math.tanh(clarity + math.sqrt(clarity) * z), -9, 9)[0]
    assert least_loss(yes_or_no(), payment) == pytest.approx(1 - guess + paid)
    # What the reading explains of |x| is the covariance of |x| and |x'|, for normals of this correlation.
    rho = clarity / (1 + clarity)
    explained = 2 / math.pi * (math.sqrt(1 - rho**2) + rho * math.asin(rho) - 1)
    assert least_loss(BENT, payment) == pytest.approx(BENT.best_loss(payment) - 4 * explained, abs=1e-4)


def test_a_bend_moves_the_best_payment_only_for_a_predictor_that_can_follow_it():
    assert BENT.optimal_payment == pytest.approx(GAUSSIAN.optimal_payment)
    payment = best_of_all(BENT).payment
    slope = (1 + 4 * 2 / math.pi * math.asin((1 + 8 * payment) / (2 + 8 * payment))) * 8 / (2 + 8 * payment) ** 2
    assert slope == pytest.approx(BENT.price, rel=1e-3)
    assert not can_integrate(paidreg.two_arm(0.1))  # its noise vanishes


@pytest.mark.parametrize("instance", [yes_or_no(), BENT, bent(paidreg.two_arm(0.5), 1)])
def test_the_draws_have_the_moments_that_losses_are_computed_from(instance):
    population = instance.population
    base, residual = population.draw(np.random.default_rng(0), 400_000)
    x = (base @ population.factor.T)[:, 0]
    expected = [0, 0, population.second_moment.item(), 0, population.residual_variance]
    assert np.mean([x, residual, x * x, x * residual, residual**2], axis=1) == pytest.approx(expected, abs=0.015)
    assert not instance.is_gaussian
