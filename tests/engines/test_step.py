"""Learners that users bring."""

import math
import random
from functools import partial

import numpy as np
import pytest

import paidreg
from paidreg.engines.runs import Run, draw, generator
from paidreg.engines.step import play
from paidreg.learners.factory import resolve
from paidreg.problem.noise import noise_factor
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
        ("predict", lambda x_hat: x_hat[0] + 0.1, "non-linearly.*has an intercept, 0.1 .*fit_intercept=False"),
        ("predict", lambda x_hat: np.clip(9 * x_hat[0], -0.01, 0.01), "non-linearly.*are clipped, .*bound the weights"),
        ("predict", lambda x_hat: x_hat[0] * random.random(), "non-linearly.*must change no state"),
        ("predict", lambda x_hat: 1e13 * x_hat[0], r"diverged: a predictor has an entry of 1e\+13"),
        ("predict", lambda x_hat: "0.5", "returned '0.5', not a number"),
        ("predict", lambda x_hat: None if x_hat[0] == 1 else 0.0, "returned None, not a number"),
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


def test_a_wrong_answer_is_named_before_the_exception_that_it_leads_to():
    class Late(Constant):
        def update(self, x_hat, y):
            self.rounds += 1
            self.weight = math.nan if self.rounds >= 600 else 1 / (700 - self.rounds)
            assert self.rounds < 610

    with pytest.raises(ValueError, match=r"round 601: predict\(\) returned NaN"):
        paidreg.simulate(paidreg.averaging(2), Late, 2000)


class Wandering(Constant):
    """Holds a payment for a while, and then changes it in every round."""

    def pay(self):
        return 0.3 if self.rounds < 520 else self.rounds * 0.618 % 1

    def predict(self, x_hat):
        return x_hat @ np.sin(self.rounds + np.arange(len(x_hat)))


CORRELATED = {"covariance": [[1, 0.6], [0.6, 2]], "theta": [0.6, -0.5], "price": 0.2}


@pytest.mark.parametrize(
    "make",
    [
        partial(paidreg.averaging, 8),
        partial(paidreg.k_profile, 5, 2),
        paidreg.correlated,
        partial(paidreg.make_instance, **CORRELATED, noise={"profile": "averaging", "variance": [[2, 1], [1, 1]]}),
        partial(paidreg.make_instance, **CORRELATED, noise="averaging", radius=0.6),  # binds at some payments
        partial(paidreg.make_instance, **CORRELATED, noise="step"),
        partial(paidreg.make_instance, **CORRELATED, noise={"profile": "step", "before": [1, 2], "after": [0, 1]}),
        partial(paidreg.make_instance, **CORRELATED, noise=lambda c: (1 - c) * np.ones((2, 2))),
    ],
)
def test_stretches_give_the_features_and_the_regret_of_single_rounds(make):
    instance, horizon = make(), 700
    traces = play(Run(instance, 3), resolve(Wandering), horizon)
    payments, predictors, x_hat, _ = map(np.concatenate, zip(*traces, strict=True))
    base, _, noise = draw(instance, generator(0, 3), horizon)
    clean = instance.population.shift + base @ instance.population.factor.T
    added = np.einsum("tab,tb->ta", noise_factor(instance.noise(payments)), noise)
    assert x_hat == pytest.approx(clean + added, abs=1e-12)
    last = paidreg.simulate(instance, Wandering, horizon, seeds=[3]).iloc[-1]
    losses = sum(map(instance.loss, payments, predictors))
    assert last.regret == pytest.approx(losses - horizon * instance.optimal_loss, rel=1e-11)
    assert last.payment_regret == pytest.approx(instance.landscape.quote(payments).gap.sum(), rel=1e-11)


def test_a_learner_may_write_to_its_arguments_and_reuse_its_answer():
    class Thrifty(Constant):
        answer = np.zeros(1)

        def predict(self, x_hat):
            x_hat *= self.weight
            self.answer[0] = x_hat.sum()
            return self.answer

    plain, thrifty = (paidreg.simulate(paidreg.averaging(3), one, 50).regret for one in (Constant, Thrifty))
    assert list(thrifty) == pytest.approx(list(plain))


class Dicing(Constant):
    def pay(self):
        return (np.random.random() + random.random()) / 2


class DicingPlanner:
    def plan(self):
        return [Dicing().pay()], [[0.5]], [7]

    def observe(self, blocks):
        pass


@pytest.mark.parametrize(("learner", "engine"), [(Dicing, "step"), (DicingPlanner, "step"), (DicingPlanner, "block")])
def test_global_generators_are_seeded_for_each_run_and_restored(learner, engine):
    def paid(seeds, **options):
        runs = paidreg.simulate(paidreg.averaging(1), learner, 30, seeds, engine, **options)
        return list(runs.payment_regret[runs.t == 30])

    def next_draws(work):
        np.random.seed(1)
        random.seed(1)
        work()
        return np.random.random(), random.random()

    both = paid([0, 1])
    assert both == paid([0]) + paid([1])
    assert len({*both, *paid([0], study_seed=1)}) == 3
    assert next_draws(lambda: paid([0])) == next_draws(lambda: None)


def test_a_learner_is_told_the_noise_only_if_it_gets_the_instances():
    def required(noise):
        return Constant(noise)

    def optional(noise=0.25):
        return Constant(noise)

    cards = [resolve(required, {"noise": 0.25}), resolve(optional), resolve(partial(required, noise=0.25))]
    for card in cards:
        assert not card.told_noise
        assert set(next(play(Run(paidreg.averaging(1), 0), card, 3)).payments) == {0.25}
    assert resolve(required).told_noise
    assert resolve(lambda noise=None: Constant()).told_noise
