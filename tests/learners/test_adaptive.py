"""The refining grids, live and in blocks, and the controls that commit."""

import pickle

import numpy as np
import pytest

import paidreg
from paidreg.learners.adaptive import cell_bytes
from paidreg.learners.blocks import Blocks
from paidreg.support import limits
from tests.learners.test_learners import SETTING, feed

both_grids = pytest.mark.parametrize("kind", [paidreg.AdaptiveGrid, paidreg.ZoomingGrid])


def regret(instance, learner, horizon, seeds, engine="block"):
    runs = paidreg.simulate(instance, learner, horizon, seeds, engine)
    return runs[runs.t == horizon].regret


@both_grids
@pytest.mark.parametrize("rounds", [0, 3, 150])
def test_it_goes_on_from_a_pickle_as_if_never_stopped(kind, rounds):
    learner = kind(**SETTING)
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


@both_grids
def test_data_of_all_zeros_does_not_break_it(kind):
    learner = kind(**SETTING)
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


def stepping(**noise):
    return paidreg.make_instance(covariance=1, theta=[1], price=1, noise={"profile": "step", "threshold": 0.3, **noise})


@pytest.mark.parametrize(
    ("instance", "horizon"), [(stepping(before=1e6, after=0.5), 2**16), (paidreg.averaging(1, price=10), 2**40)]
)
def test_below_a_cliff_and_at_a_corner_only_the_zooming_grid_loses_of_order_root_t(instance, horizon):
    zooming, adaptive = (regret(instance, name, horizon, 64).mean() for name in ("unknown-zooming", "unknown-adaptive"))
    assert zooming < 10 * horizon**0.5 < adaptive


def test_under_a_step_the_zooming_grid_has_the_lower_mean_and_the_lower_worst_seed():
    ours, older = (regret(stepping(after=0.3), name, 2**26, 300) for name in ("unknown-zooming", "unknown-adaptive"))
    assert (ours.mean() < older.mean(), ours.max() < older.max()) == (True, True)


@pytest.mark.parametrize("learner", ["unknown-zooming", type("Plain", (paidreg.ZoomingGrid,), {})])
def test_a_grid_that_fills_its_memory_says_so_and_one_that_does_not_is_silent(learner, monkeypatch, recwarn):
    instance = paidreg.k_profile(40, 7)
    roomy = regret(instance, learner, 2**20, 1).item()
    assert not recwarn.list
    monkeypatch.setattr(limits, "MAX_GRID_BYTES", 5 * cell_bytes(1))
    with pytest.warns(limits.LimitWarning, match="limit of 5 cells at d = 1"):
        assert regret(instance, learner, 2**20, 1).item() != roomy


def test_a_live_grid_remembers_that_it_was_capped(monkeypatch):
    monkeypatch.setattr(limits, "MAX_GRID_BYTES", cell_bytes(2))
    learner = paidreg.ZoomingGrid(**SETTING)
    with pytest.warns(limits.LimitWarning) as said:
        assert {payment for payment, _ in feed(learner, 400)} == {1.0}
    assert (len(said), pickle.loads(pickle.dumps(learner)).capped) == (1, True)


@pytest.mark.parametrize(
    ("learner", "instance", "rate"),
    [("commit-grid", paidreg.k_profile(1, 1), 3 / 4), ("commit-pair", paidreg.two_arm(0.5), 2 / 3)],
)
def test_a_control_has_the_rate_that_it_is_said_to_have(learner, instance, rate):
    short, long = (regret(instance, learner, horizon, 2).mean() for horizon in (2**24, 2**44))
    assert np.log2(long / short) / 20 == pytest.approx(rate, abs=0.005)
