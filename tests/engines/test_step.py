"""Learners that users bring."""

import math

import numpy as np
import pytest

import paidreg
from tests.studies import ROOT

EXAMPLE = ROOT / "examples" / "explore_then_commit.py"


class Constant:
    def __init__(self, payment=0.5, weight=0.8):
        self.payment, self.weight, self.rounds = payment, weight, 0

    def pay(self):
        return self.payment

    def predict(self, x_hat):
        return self.weight * x_hat.sum()

    def update(self, x_hat, y):
        self.rounds += 1


def test_regret_of_a_constant_policy_is_its_excess_loss():
    instance = paidreg.averaging(2)
    runs = paidreg.simulate(instance, Constant, 700)
    assert runs.regret.iloc[-1] == pytest.approx(700 * (instance.loss(0.5, [0.8, 0.8]) - instance.optimal_loss))


def test_a_learner_object_is_copied_for_each_seed():
    instance = paidreg.averaging(1)
    learner = paidreg.UnknownNoise(dim=1, horizon=200, price=0.5, radius=1, subgaussian=1)
    own, built_in = (paidreg.simulate(instance, one, 200, 2, "step") for one in (learner, "unknown-paper"))
    assert own.equals(built_in)
    assert learner.rounds == 0


def test_a_learner_is_told_only_what_it_asks_for():
    seen = []

    def untold(**given):
        seen.append(set(given))
        return Constant()

    def told(noise, rng):
        seen.append((noise(1.0).item(), rng.random()))
        return Constant()

    paidreg.simulate(paidreg.averaging(1), untold, 1)
    paidreg.simulate(paidreg.averaging(1), told, 1, seeds=2)
    paidreg.simulate(paidreg.averaging(1), told, 1, seeds=[1])
    assert seen[0] == {"dim", "horizon", "price", "radius", "subgaussian"}
    assert seen[1][0] == pytest.approx(1 / 9)
    assert seen[1] != seen[2] == seen[3]


@pytest.mark.parametrize(
    ("verb", "behaviour", "message"),
    [
        ("pay", lambda: 1.5, r"paid 1.5, outside \[0, 1\]"),
        ("pay", lambda: math.nan, r"pay\(\) returned NaN"),
        ("pay", lambda: None, "returned None, not a number"),
        ("predict", lambda x_hat: math.nan, r"predict\(\) returned NaN"),
        ("predict", lambda x_hat: np.tanh(x_hat[0]), "predicts non-linearly"),
        ("predict", lambda x_hat: x_hat[0] + 0.1, "predicts non-linearly"),
        ("update", lambda x_hat, y: 1 / 0, r"raised ZeroDivisionError.*\(test_step.py, line \d+, in <lambda>"),
    ],
)
def test_a_broken_rule_is_reported_with_name_seed_and_round(verb, behaviour, message):
    class Faulty(Constant):
        def update(self, x_hat, y):
            self.rounds += 1
            if self.rounds == 4:
                setattr(self, verb, behaviour)

    with pytest.raises(ValueError, match=f"learner 'Faulty', seed 7, round 5: .*{message}"):
        paidreg.simulate(paidreg.two_arm(0.1), Faulty, 10, seeds=[7])


def test_the_example_is_short_and_learns():
    assert len(EXAMPLE.read_text().splitlines()) < 40
    own, control = (
        paidreg.simulate(paidreg.two_arm(0.5), learner, 3000, 2, "step")
        for learner in (f"{EXAMPLE}:ExploreThenCommit", "round-robin")
    )
    assert own.regret[own.t == 3000].mean() < 0.7 * control.regret[control.t == 3000].mean()


@pytest.mark.parametrize(
    ("learner", "engine", "message"),
    [
        ("nowhere.py:Name", None, "no file nowhere.py"),
        (f"{EXAMPLE}:Missing", None, "defines no 'Missing'"),
        ("no.such.module:Name", None, "no module"),
        ("pathlib:Path", None, "lacks pay, predict, update"),
        (Constant, "exact", "use step"),
    ],
)
def test_a_learner_that_cannot_run_is_refused(learner, engine, message):
    with pytest.raises(ValueError, match=message):
        paidreg.simulate(paidreg.two_arm(0.1), learner, 10, engine=engine)
