"""The paper's formulas, against a second writing of them."""

import math

import pytest
from scipy import integrate, stats

import paidreg
from paidreg import theory
from tests import textbook


@pytest.mark.parametrize(("t", "dim", "R", "S", "delta"), [(1000, 1, 1, 1, 1e-3), (10**6, 4, 1.5, 2, 1e-6)])
def test_widths(t, dim, R, S, delta):
    root = textbook.root(t, dim, R, S, delta)
    assert theory.beta(t, dim, S, R, delta) == pytest.approx(textbook.beta(t, dim, R, S, delta), rel=1e-12)
    assert theory.gamma(t, dim, S, R, delta) == pytest.approx(2 * root, rel=1e-12)
    assert theory.loss_width(t, dim, S, R, delta) == pytest.approx(9 * S**2 * root, rel=1e-12)


@pytest.mark.parametrize(
    "setting", [(10**6, 1, 0.5, 1, 1), (65535, 1, 0.5, 1, 1), (65537, 1, 0.5, 1, 1), (10**9, 4, 3, 2, 1.5)]
)
def test_the_bounds_and_the_learner_take_the_theorems_own_k(setting):
    arms = textbook.arms(*setting)
    assert theory.unknown_grid(*setting) == arms
    horizon, dim, price, radius, subgaussian = setting
    learner = paidreg.UnknownNoise(dim=dim, horizon=horizon, price=price, radius=radius, subgaussian=subgaussian)
    assert learner.pay() == 1 / arms
    found = (theory.known_bound(*setting), theory.unknown_bound(*setting))
    assert found == pytest.approx(textbook.bounds(*setting), rel=1e-12)


def test_ceilings_are_exact():
    assert [theory.hard_cells(T) for T in (1, 1000, 10**18, 10**18 + 1)] == [2, 20, 2_000_000, 2_000_001]
    assert theory.unknown_grid(65536, 1, 0.5, 1, 1) == 16
    assert theory.known_grid(100, 0.07) == 7  # 0.07 * 100 is above 7 in floating point
    assert theory.known_grid(10**24 + 1, 0.5) == 5 * 10**23 + 1
    assert theory.unknown_grid(50_000, 1, 1, 1, math.sqrt(1.5)) == 20


def test_floors():
    assert (theory.known_floor(240**2), theory.unknown_floor(16**3)) == pytest.approx((1, 1))


def test_bayes_floor():
    assert theory.bayes_floor(6, theory.hard_epsilon(6)) == pytest.approx(textbook.least_regret(6), rel=1e-5)


def test_bayes_floor_tends_to_its_normal_limit():
    limit = integrate.quad(lambda u: stats.norm.cdf(-math.sqrt(u / 8)) / 8, 0, 1)[0]
    assert theory.bayes_floor(65536, theory.hard_epsilon(65536)) == pytest.approx(256 * limit, rel=1e-4)


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: theory.known_floor(0), "horizon"),
        (lambda: theory.beta(0, 1, 1, 1, 0.1), "t must"),
        (lambda: theory.gamma(5, 1, 1, 1, 0), "delta"),
        (lambda: theory.unknown_bound(10, 1, 1, float("nan"), 1), "radius"),
    ],
)
def test_bad_arguments_are_named(call, name):
    with pytest.raises(ValueError, match=name):
        call()
