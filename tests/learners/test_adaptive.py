"""The adaptive grid, live and in blocks, and the controls that commit."""

import pickle

import numpy as np
import pytest

import paidreg
from paidreg.learners.blocks import Blocks
from tests.learners.test_learners import SETTING, feed


def regret(instance, learner, horizon, seeds, engine="block"):
    runs = paidreg.simulate(instance, learner, horizon, seeds, engine)
    return runs[runs.t == horizon].regret


@pytest.mark.parametrize("rounds", [0, 3, 150])
def test_it_goes_on_from_a_pickle_as_if_never_stopped(rounds):
    learner = paidreg.AdaptiveGrid(**SETTING)
    feed(learner, rounds)
    restored = pickle.loads(pickle.dumps(learner))
    decisions = feed(restored, 400, rounds)
    assert decisions == feed(learner, 400, rounds)
    assert len({payment for payment, _ in decisions}) > 1


def test_the_two_ways_to_drive_it_do_not_mix_within_a_plan():
    learner = paidreg.AdaptiveGrid(**SETTING)
    with pytest.raises(RuntimeError, match="before plan"):
        learner.observe(None)
    assert [part.tolist() for part in learner.plan()] == [part.tolist() for part in learner.plan()]
    with pytest.raises(ValueError, match=r"blocks\.xx must have shape"):
        learner.observe(Blocks(np.ones(1), np.ones((1, 3, 3)), np.ones((1, 2)), np.ones(1)))
    feed(learner, 1)
    with pytest.raises(RuntimeError, match="middle of a plan"):
        learner.plan()


def test_data_of_all_zeros_does_not_break_it():
    learner = paidreg.AdaptiveGrid(**SETTING)
    for _ in range(400):
        payment = learner.pay()
        assert learner.predict([0, 0]) == 0
        learner.update([0, 0], 0)
    assert payment < 0.1


def test_it_finds_a_step_that_lies_on_no_grid_far_sooner_than_a_fixed_grid():
    step = paidreg.make_instance(covariance=1, theta=[1], price=0.5, noise={"profile": "step", "threshold": 0.3})
    assert (
        regret(step, "unknown-adaptive", 2**24, 16).max() < regret(step, "unknown-tuned", 2**24, 4, "leap").min() / 20
    )


@pytest.mark.parametrize(
    ("learner", "instance", "rate"),
    [("commit-grid", paidreg.k_profile(1, 1), 3 / 4), ("commit-pair", paidreg.two_arm(0.5), 2 / 3)],
)
def test_a_control_has_the_rate_that_it_is_said_to_have(learner, instance, rate):
    short, long = (regret(instance, learner, horizon, 2).mean() for horizon in (2**24, 2**44))
    assert np.log2(long / short) / 20 == pytest.approx(rate, abs=0.005)
