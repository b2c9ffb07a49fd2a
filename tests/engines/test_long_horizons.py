"""The leap and fluid engines."""

from functools import partial
from types import FunctionType

import numba
import numpy as np
import pytest

import paidreg
from paidreg.engines import fluid, leap, packing
from paidreg.engines.catalog import ENGINES
from paidreg.engines.kernels import scalar_leap
from paidreg.engines.kernels.sampling import block_sums
from paidreg.engines.leap import epochs
from paidreg.engines.runs import setting_of
from paidreg.learners.catalog import BUILT_IN
from paidreg.problem.instance import assemble
from paidreg.problem.named import one_hot
from tests import textbook
from tests.generated import random_instance


def final(instance, learner, horizon, seeds, engine, **options):
    runs = paidreg.simulate(instance, learner, horizon, seeds, engine, **options)
    return runs[runs.t == horizon]


@numba.njit
def many_sums(rng, rounds, factor, mean, out):
    for sums in out:
        block_sums(rng, rounds, factor, mean, False, sums, np.empty(len(mean)))


@pytest.mark.parametrize("rounds", [1, 2, 3, 50, 1e22])
def test_block_sums_have_the_moments_of_sums_of_normal_outer_products(rounds):
    factor, mean = np.array([[1, 0, 0], [0.5, 0.8, 0], [0.3, -0.4, 0.0]]), np.array([0.5, 0, -1.0])
    covariance, sums = factor @ factor.T, np.zeros((40_000, 3, 3))
    many_sums(np.random.default_rng(0), float(rounds), factor, mean, sums)
    second = covariance + np.outer(mean, mean)
    variance = np.outer(np.diag(second), np.diag(second)) + second**2 - 2 * np.outer(mean, mean) ** 2
    scores = ((sums - rounds * second) / np.sqrt(rounds * variance))[:, *np.tril_indices(3)]
    assert scores.mean(axis=0) == pytest.approx(0, abs=0.02)
    assert scores.var(axis=0) == pytest.approx(1, abs=0.07)


def assert_leap_agrees(instance, learner, seeds):
    horizon, fraction = 40_000, 0.01
    exact = final(instance, learner, horizon, seeds, "exact")
    leaps = final(instance, learner, horizon, 4 * seeds, "leap", leap_fraction=fraction)
    # Only an arm's first 2 / fraction rounds are played one by one.
    assert 2 / fraction * setting_of(instance, horizon).unknown_grid < 0.12 * horizon
    for column in ("payment_regret", "prediction_regret"):
        slack = 4 * np.hypot(exact[column].sem(), leaps[column].sem()) + 0.02 * exact[column].mean()
        assert leaps[column].mean() == pytest.approx(exact[column].mean(), abs=slack)


@pytest.mark.parametrize("learner", [name for name, card in BUILT_IN.items() if ENGINES["leap"].runs(card)])
@pytest.mark.parametrize(
    ("instance", "seeds"), [(paidreg.two_arm(-0.25), 100), (random_instance(1, 3, "isotropic"), 12)], ids=["d1", "d3"]
)
def test_leap_agrees_with_exact(instance, seeds, learner):
    assert_leap_agrees(instance, learner, seeds)


def test_that_comparison_sees_a_fault_in_long_blocks_alone(monkeypatch):
    standard, kernel = scalar_leap.standard_block, scalar_leap.leap_scalar_arms.py_func

    @numba.njit
    def too_correlated(rng, rounds):
        one, two, top, corner, bottom = standard(rng, rounds)
        return one, two, top, corner + 0.1 * top, bottom

    faulty = FunctionType(kernel.__code__, kernel.__globals__ | {"standard_block": too_correlated})
    monkeypatch.setattr(leap, "leap_scalar_arms", numba.njit(faulty))
    with pytest.raises(AssertionError):
        assert_leap_agrees(paidreg.two_arm(-0.25), "unknown-tuned", 100)


@pytest.mark.parametrize("instance", [paidreg.two_arm(-0.01), paidreg.k_profile(3, 2), random_instance(0, 1, "zigzag")])
@pytest.mark.parametrize("learner", ["known-paper", "known-greedy", "unknown-tuned"])
def test_the_scalar_kernels_leap_as_the_general_ones_do(instance, learner, monkeypatch):
    fast = paidreg.simulate(instance, learner, 10**7, 2, "leap")

    def general_grid(self, kernel, ridges, seed):
        grid, landscape, features, *room = kernel.args
        start = partial(leap.leap_grid, grid, landscape, features, packing.new_search(1), *room)
        return self._play(lambda: start, ridges, 1, seed)

    monkeypatch.setattr(leap._Leaper, "_play_scalar_grid", general_grid)
    monkeypatch.setattr(leap, "leap_scalar_arms", leap.leap_arms)
    assert fast.values == pytest.approx(paidreg.simulate(instance, learner, 10**7, 2, "leap").values, rel=1e-9)


def test_long_runs_lose_what_the_algorithms_lose_without_sampling():
    leaps = final(paidreg.two_arm(1 / 32), "known-paper", 10**12, 8, "leap")
    found = (leaps.payment_regret.mean(), leaps.prediction_regret.mean())
    assert found == pytest.approx(textbook.algorithm_1_without_sampling(1 / 32, 10**12), rel=3e-3)
    for horizon in (10**12, 10**17):
        forecast = final(paidreg.k_profile(1, 1), "unknown-paper", horizon, 1, "fluid").payment_regret.item()
        assert forecast == pytest.approx(textbook.algorithm_2_without_sampling(1, 1, horizon), rel=1e-3)


def test_horizons_beyond_int64_and_gaps_near_rounding_survive():
    horizon = 10**24
    runs = paidreg.simulate(paidreg.two_arm(-5e-13), "fixed-payment", horizon, 1, "leap")
    assert runs.t.iloc[-1] == horizon
    assert runs.payment_regret.iloc[-1] == pytest.approx(horizon * 5e-13 / 4, rel=1e-9)
    assert epochs(horizon, 0.01).lengths.sum() == pytest.approx(horizon, rel=1e-12)
    greedy = final(paidreg.two_arm(-5e-13), "known-greedy", horizon, 200, "leap")
    # Over sqrt(T), its regret on the paper's pair hardly depends on T.
    short = final(paidreg.two_arm(-(2**-8)), "known-greedy", 2**14, 1000, "exact").payment_regret / 2**7
    long = greedy.payment_regret / 1e12
    assert long.mean() == pytest.approx(short.mean(), abs=4 * np.hypot(long.sem(), short.sem()))


@pytest.mark.parametrize("instance", [paidreg.averaging(1), paidreg.averaging(3), paidreg.correlated()])
def test_rounding_does_not_pass_for_regret_at_a_curved_optimum(instance):
    # An error of 1e-16 a round would add 1e8.
    assert final(instance, "known-greedy", 10**24, 2, "leap", leap_fraction=0.02).regret.max() < 300


def test_pooling_arms_does_not_move_the_forecast(monkeypatch):
    instance, horizon = paidreg.k_profile(64, 9), 10**27
    pooled = final(instance, "unknown-paper", horizon, 1, "fluid").regret.item()
    monkeypatch.setattr(fluid, "GROWTH", 1.005)
    assert pooled == pytest.approx(final(instance, "unknown-paper", horizon, 1, "fluid").regret.item(), rel=1e-3)


def test_the_forecast_reaches_1e36():
    forecast = final(paidreg.k_profile(2 * 10**12, 10**11), "unknown-paper", 10**36, 1, "fluid")
    assert forecast.regret.item() == pytest.approx(1e24 / 32, rel=1e-3)


@pytest.mark.parametrize(
    ("instance", "learner", "horizon", "engine", "reason"),
    [
        (random_instance(0, 1, "isotropic", "laplace"), "known-paper", 100, "leap", "Gaussian"),
        (one_hot(2, 0.1), "known-paper", 100, "leap", "Gaussian"),
        (paidreg.two_arm(0.1), "known-paper", 10**25, "leap", "rounding"),
        (paidreg.two_arm(0.1), "unknown-paper", 10**21, "leap", "memory"),
        (assemble(paidreg.two_arm(0).population, lambda c: 1 - c, 1), "known-paper", 10**12, "leap", "memory"),
        (paidreg.two_arm(0.1), "unknown-tuned", 10**12, "fluid", "only unknown-paper"),
        (paidreg.two_arm(0.1), "unknown-paper", 10**37, "fluid", "limit"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_reason(instance, learner, horizon, engine, reason):
    with pytest.raises(ValueError, match=reason):
        paidreg.simulate(instance, learner, horizon, engine=engine)
