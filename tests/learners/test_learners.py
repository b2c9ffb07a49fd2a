"""The plain learners: against the pseudocode, and in live use."""

import base64
import pickle

import numpy as np
import pytest

import paidreg
from paidreg import theory
from paidreg.engines.runs import Run, setting_of
from paidreg.engines.step import play
from paidreg.learners.factory import resolve
from paidreg.problem.ball import minimize_on_ball
from tests.generated import random_instance
from tests.studies import ROOT

SETTING = {"dim": 2, "horizon": 400, "price": 0.5, "radius": 1.0, "subgaussian": 1.0}


def both_learners():
    return {
        "known": paidreg.KnownNoise(noise=lambda c: np.eye(2) / (1 + 8 * c), regularize=False, **SETTING),
        "unknown": paidreg.UnknownNoise(**SETTING),
    }


def feed(learner, rounds, first=0):
    decisions = []
    for t in range(first, first + rounds):
        payment, x = learner.pay(), np.array([np.sin(3 * t + 1), np.cos(7 * t)])
        x_hat = x + np.array([np.sin(11 * t), np.cos(5 * t)]) / np.sqrt(1 + 8 * payment)
        decisions.append((payment, learner.predict(x_hat)))
        learner.update(x_hat, x @ [0.6, 0.8])
    return decisions


def first_rounds(instance, name, horizon):
    return next(play(Run(instance, 0), resolve(name), horizon))


@pytest.mark.parametrize("name", ["known-paper", "known-greedy"])
@pytest.mark.parametrize("profile", ["two-terms", "function"])
def test_algorithm_1_is_the_argmin_of_a_full_scan(name, profile):
    instance, horizon = random_instance(1, 2, profile), 1500
    trace, size = first_rounds(instance, name, horizon), theory.known_grid(horizon, instance.price)
    grid = np.arange(1, size + 1) / size
    noise = instance.noise(grid)
    assert (trace.payments[0], list(trace.predictors[0])) == (1 / size, [0, 0])
    for t in [*range(1, 30), 100, 500]:
        x_hat, y = trace.x_hat[:t], trace.y[:t]
        gamma = theory.gamma(t, 2, instance.radius, instance.subgaussian, 1 / horizon) * (name == "known-paper")
        hessians = x_hat.T @ x_hat + t * noise - instance.noise(trace.payments[:t]).sum(axis=0) + gamma * np.eye(2)
        nu, value, _ = minimize_on_ball(hessians, x_hat.T @ y, instance.radius)
        best = np.argmin(value + t * instance.price * grid)
        assert trace.payments[t] == grid[best]
        assert trace.predictors[t] == pytest.approx(nu[best], abs=1e-8)


@pytest.mark.parametrize("name", ["unknown-paper", "unknown-tuned"])
def test_algorithm_2_follows_its_index(name):
    instance, horizon = paidreg.averaging(2), 20_000
    trace, arms = first_rounds(instance, name, horizon), setting_of(instance, horizon).unknown_grid
    grid = np.arange(1, arms + 1) / arms
    assert list(trace.payments[:arms]) == list(grid)
    assert not trace.predictors[:arms].any()
    for seen in range(arms, 150):
        t, indices, predictors = seen + 1, [], []
        log = np.log(3 * 2 * t * (t + 1) * arms * horizon)
        width = 9 * np.sqrt(8 * theory.beta(t, 2, 1, 1, 1 / (arms * horizon)) ** 2 * log)
        for payment in grid:
            x_hat, y = (column[:seen][trace.payments[:seen] == payment] for column in (trace.x_hat, trace.y))
            predictors.append(minimize_on_ball(x_hat.T @ x_hat, x_hat.T @ y, 1).nu)
            bonus = (width if name == "unknown-paper" else 0.5 * np.sqrt(np.log(t))) / np.sqrt(len(y))
            indices.append(np.mean((x_hat @ predictors[-1] - y) ** 2) + 0.5 * payment - bonus)
        assert trace.payments[seen] == grid[np.argmin(indices)]
        assert trace.predictors[seen] == pytest.approx(predictors[np.argmin(indices)], abs=1e-8)


@pytest.mark.parametrize("kind", ["known", "unknown"])
def test_a_learner_resumes_from_a_pickle_even_within_a_round(kind):
    learner = both_learners()[kind]
    feed(learner, 30)
    learner.pay()
    restored = pickle.loads(pickle.dumps(learner))
    for one in (learner, restored):
        one.update([0.1, 0.2], 0.3)
    assert feed(restored, 30) == feed(learner, 30)


@pytest.mark.parametrize("kind", ["known", "unknown"])
def test_learners_saved_in_format_1_resume(kind):
    """The stored files hold ``both_learners()`` after ``feed(learner, 20)``."""
    saved = pickle.loads(base64.b64decode((ROOT / "tests" / "stored" / f"{kind}_v1.pickle.b64").read_bytes()))
    assert np.array(feed(saved, 20, first=20)) == pytest.approx(np.array(feed(both_learners()[kind], 40)[20:]))


@pytest.mark.parametrize("kind", ["known", "unknown"])
def test_misuse_changes_nothing(kind):
    learner = both_learners()[kind]
    feed(learner, 10)

    def refused(error, match, call, *arguments):
        before = pickle.dumps(learner)
        with pytest.raises(error, match=match):
            call(*arguments)
        assert pickle.dumps(learner) == before

    refused(RuntimeError, "before pay", learner.predict, [0, 0])
    refused(RuntimeError, "before pay", learner.update, [0, 0], 0)
    learner.pay()
    refused(RuntimeError, "twice", learner.pay)
    for x_hat in ([np.nan, 0], [0, 0, 0], [1e200, 0], "ab"):
        refused(ValueError, "x_hat", learner.update, x_hat, 0)
        refused(ValueError, "x_hat", learner.predict, x_hat)
    for y in (np.inf, None, 1e200):
        refused(ValueError, "y must", learner.update, [0, 0], y)
    before = pickle.dumps(learner)
    learner.predict([1, 2])
    assert pickle.dumps(learner) == before


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"horizon": 0}, "horizon"),
        ({"horizon": 10**12}, "horizon"),
        ({"price": -1}, "price"),
        ({"radius": np.nan}, "radius"),
        ({"noise": lambda c: np.eye(3)}, "noise"),
        ({"noise": lambda c: [[1, 2], [2, 1]]}, "noise must be positive semi-definite"),
        ({"noise": 3}, "noise"),
    ],
)
def test_bad_arguments_are_named(changes, name):
    with pytest.raises(ValueError, match=name):
        paidreg.KnownNoise(**{"noise": lambda c: 1.0, **SETTING, **changes})
