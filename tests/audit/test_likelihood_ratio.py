"""The true floor, and the test that attains it."""

import math

import numpy as np
import pytest

import paidreg
from paidreg import theory
from paidreg.audit import (
    divergences,
    likelihood_ratio,
)
from paidreg.audit.likelihood_learner import LikelihoodRatio
from paidreg.engines.runs import Run
from paidreg.engines.step import play
from paidreg.learners.factory import resolve
from paidreg.problem import named
from paidreg.theory import bayes
from tests.audit.faults import verdicts


@pytest.mark.parametrize("tilt", [-0.1, 0.1])
def test_the_vectorised_simulation_decides_as_the_learner_does(tilt):
    instance, horizon, switches = named.two_arm(tilt), 60, 0
    learner = LikelihoodRatio(horizon, abs(tilt))
    for seed in range(4):
        (trace,) = play(Run(instance, seed), resolve(learner), horizon)
        counts = [likelihood_ratio.payment_regrets(trace.y[None, :t], abs(tilt), [0, 1])[0] for t in range(1, 61)]
        assert np.array_equal(np.diff(counts, prepend=0) / 2, trace.payments)
        squares = np.cumsum(trace.y**2)[:-1]
        assert np.array_equal(squares > bayes.bayes_threshold(np.arange(1, 60), abs(tilt)), trace.payments[1:] > 0)
        switches += np.count_nonzero(np.diff(trace.payments))
    assert switches > 0


def test_the_learner_runs_as_a_custom_learner_and_predicts_well():
    final = paidreg.simulate(named.two_arm(-0.05), LikelihoodRatio, horizon=100).iloc[-1]
    # Its weight never strays beyond the best weights of the two signs, which are about epsilon / 2 apart.
    assert 0 < final.prediction_regret < 100 * 2 * (0.05 / 2) ** 2


@pytest.mark.parametrize("epsilon", [0, -0.1, 1, math.nan])
def test_the_learner_refuses_an_impossible_epsilon(epsilon):
    with pytest.raises(ValueError, match="epsilon"):
        LikelihoodRatio(10, epsilon)


def floor_at_wrong_epsilon(horizon, epsilon=None, right=theory.bayes_floor):
    return right(horizon, 1.1 * (epsilon or theory.hard_epsilon(horizon)))


@pytest.mark.parametrize(
    ("fault", "failing"),
    [
        ((likelihood_ratio, "pays", lambda seen, squares, epsilon: squares > 1.2 * seen), {"true-floor"}),
        ((theory, "bayes_floor", floor_at_wrong_epsilon), {"true-floor", "true-floor-limit", "hardest-epsilon"}),
    ],
)
def test_the_floor_fails_on_a_planted_fault(fault, failing, monkeypatch):
    monkeypatch.setattr(*fault)
    monkeypatch.setattr(likelihood_ratio, "HORIZONS", (4, 256))
    monkeypatch.setattr(bayes, "SUMMED_ROUNDS", 2**10)
    found = verdicts(likelihood_ratio.run(0, 200)[1])
    assert found == {name: "fails" if name in failing else "holds" for name in found}


@pytest.mark.parametrize("epsilon", [1e-4, 0.01, 0.5])
def test_the_floors_shortcuts_agree_with_its_plain_sum(epsilon, monkeypatch):
    seen = np.arange(1, 20_000)
    errors = np.array(
        [divergences.decision_errors(n, 1 - epsilon, 1 + epsilon, (2 + epsilon) / (2 - epsilon)) for n in seen]
    )
    gaps = bayes.two_arm_gaps(epsilon)
    plain = (gaps[1] + np.sum(errors @ gaps)) / 2
    assert theory.bayes_floor(20_000, epsilon) == pytest.approx(plain, rel=1e-8)
    monkeypatch.setattr(bayes, "SUMMED_ROUNDS", 2**10)
    monkeypatch.setattr(bayes, "NORMAL_FROM", 5000)
    assert theory.bayes_floor(20_000, epsilon) == pytest.approx(plain, rel=1e-5)
