"""The leap and fluid engines."""

import numba
import numpy as np
import pytest

import paidreg
from paidreg.engines import fluid
from paidreg.engines.kernels.sampling import block_sums
from paidreg.engines.leap import epochs
from paidreg.learners.catalog import BUILT_IN
from paidreg.problem.instance import assemble
from paidreg.problem.named import one_hot
from tests.generated import random_instance


def final(instance, learner, horizon, seeds, engine, **options):
    runs = paidreg.simulate(instance, learner, horizon, seeds, engine, **options)
    return runs[runs.t == horizon]


@numba.njit
def many_sums(rng, rounds, factor, mean, out):
    for sums in out:
        block_sums(rng, rounds, factor, mean, sums, np.empty(len(mean)))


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


@pytest.mark.parametrize("learner", BUILT_IN)
@pytest.mark.parametrize("instance", [paidreg.two_arm(0.25), random_instance(1, 3, "isotropic")], ids=["d1", "d3"])
def test_leap_agrees_with_exact(instance, learner):
    exact = final(instance, learner, 3000, 120, "exact")
    leap = final(instance, learner, 3000, 120, "leap", leap_fraction=0.005)
    for column in ("payment_regret", "prediction_regret"):
        slack = 4 * np.hypot(exact[column].sem(), leap[column].sem()) + 0.01 * exact[column].mean()
        assert leap[column].mean() == pytest.approx(exact[column].mean(), abs=slack)


def test_long_runs_match_an_independent_prototype():
    leap = final(paidreg.two_arm(1 / 32), "known-paper", 10**12, 8, "leap", leap_fraction=0.002)
    assert leap.payment_regret.mean() == pytest.approx(7692300000, rel=1e-3)
    assert leap.prediction_regret.mean() == pytest.approx(99952000, rel=2e-3)
    forecast = final(paidreg.k_profile(1, 1), "unknown-paper", 10**12, 1, "fluid")
    assert forecast.payment_regret.item() == pytest.approx(54944236416, rel=1e-5)


def test_horizons_beyond_int64_and_gaps_near_rounding_survive():
    horizon = 10**24
    runs = paidreg.simulate(paidreg.two_arm(-5e-13), "fixed-payment", horizon, 1, "leap")
    assert runs.t.iloc[-1] == horizon
    assert runs.payment_regret.iloc[-1] == pytest.approx(horizon * 5e-13 / 4, rel=1e-9)
    assert epochs(horizon, 0.01).lengths.sum() == pytest.approx(horizon, rel=1e-12)
    greedy = final(paidreg.two_arm(-5e-13), "known-greedy", horizon, 200, "leap")
    assert greedy.payment_regret.mean() / 1e12 == pytest.approx(
        11.975 / 128, abs=4 * greedy.payment_regret.sem() / 1e12
    )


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
