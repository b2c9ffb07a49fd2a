"""The paper's formulas, against values from an independent implementation."""

import math

import pytest

from paidreg import theory


@pytest.mark.parametrize(
    ("t", "dim", "subgaussian", "radius", "delta", "beta", "gamma"),
    [
        (1000, 1, 1, 1, 1e-3, 64.33174042836266, 53759.63343318574),
        (10**6, 4, 1.5, 2, 1e-6, 289.24778363959894, 10845079.629523506),
    ],
)
def test_widths(t, dim, subgaussian, radius, delta, beta, gamma):
    assert theory.beta(t, dim, radius, subgaussian, delta) == pytest.approx(beta, rel=1e-12)
    assert theory.gamma(t, dim, radius, subgaussian, delta) == pytest.approx(gamma, rel=1e-12)
    assert theory.loss_width(t, dim, radius, subgaussian, delta) == pytest.approx(4.5 * radius**2 * gamma, rel=1e-12)


@pytest.mark.parametrize(
    ("setting", "arms", "known", "unknown"),
    [
        ((10**6, 1, 0.5, 1, 1), 40, 83522516.76622908, 532770817.8329987),
        ((65536, 1, 0.5, 1, 1), 16, 15993273.03149881, 63968789.40743712),
        ((65537, 1, 0.5, 1, 1), 17, 15993423.897164429, 66084284.24396502),
        ((10**9, 4, 1, 2, 1.5), 72, 46156237838.19522, 384550329093.8188),
    ],
)
def test_bounds(setting, arms, known, unknown):
    assert theory.unknown_grid(*setting) == arms
    assert theory.known_bound(*setting) == pytest.approx(known, rel=1e-12)
    assert theory.unknown_bound(*setting) == pytest.approx(unknown, rel=1e-12)


def test_ceilings_are_exact():
    assert [theory.hard_cells(T) for T in (1, 1000, 10**18, 10**18 + 1)] == [2, 20, 2_000_000, 2_000_001]
    assert theory.known_grid(100, 0.07) == 7  # 0.07 * 100 is above 7 in floating point
    assert theory.known_grid(10**24 + 1, 0.5) == 5 * 10**23 + 1
    assert theory.unknown_grid(50_000, 1, 1, 1, math.sqrt(1.5)) == 20


def test_floors():
    assert (theory.known_floor(240**2), theory.unknown_floor(16**3)) == pytest.approx((1, 1))


@pytest.mark.parametrize(
    ("horizon", "regret"), [(16, 0.20288754450341162), (4096, 3.2569728653377488), (65536, 13.028090163631433)]
)
def test_bayes_floor(horizon, regret):
    assert theory.bayes_floor(horizon, theory.hard_epsilon(horizon)) == pytest.approx(regret, rel=1e-9)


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
