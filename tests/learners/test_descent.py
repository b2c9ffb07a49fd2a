"""The learner that pays the highest payment that may still be the best."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pytest

import paidreg
from paidreg.engines.dispatch import run_engine
from paidreg.engines.runs import Run, setting_of
from paidreg.learners import doubt
from paidreg.learners.catalog import BUILT_IN
from paidreg.learners.factory import resolve
from paidreg.learners.schedules import Setting
from paidreg.learners.told_noise import copy_of
from paidreg.problem import curves
from paidreg.problem.instance import assemble
from paidreg.problem.noise import CurveNoise, FunctionNoise
from paidreg.support import limits

SETTING = {"dim": 1, "horizon": 2**40, "price": 0.5, "radius": 1.0, "subgaussian": 1.0}


class Plain(paidreg.Descent):
    """The block engine does not compile a subclass."""


def one_feature(noise, price=0.5, **keys):
    return paidreg.make_instance(covariance=1, theta=[1], price=price, noise=noise, **keys)


def measured(payments, variances):
    return {"profile": "measured", "payments": payments, "variances": variances}


def regrets(instance, horizon, seeds):
    runs = [Run(instance, seed) for seed in range(seeds)]
    return run_engine(runs, BUILT_IN["known-descent"], horizon, "block")[:, -1, :2].sum(axis=1)


def feed(learner, rng, features, rounds, output_noise=0.0):
    """Hands over rows under the noise of ``two_arm``, and returns each plan's payment."""
    paid, goal = [], learner.rounds + rounds
    while learner.rounds < goal:
        payments, _, lengths = learner.plan()
        x = features(int(lengths.sum()))
        x_hat = x + (payments[0] < 0.5) * rng.standard_normal(len(x))
        y = x + output_noise * rng.standard_normal(len(x))
        learner.observe_rows(np.full(len(x), payments[0]), x_hat[:, None], y)
        paid.append(payments[0])
    return paid


@pytest.mark.parametrize(
    "instance",
    [
        paidreg.k_profile(8, 3),
        paidreg.averaging(4),
        paidreg.padded(paidreg.two_arm(-0.02), 3, turn=1),
        paidreg.correlated(),
        one_feature("averaging", radius=0.6),
        one_feature(measured([0, 0.3, 0.6, 1], [1, 0.2, 0.9, 0.8]), price=0.1),
    ],
    ids=["dip", "smooth", "padded", "correlated", "ball", "rising noise"],
)
def test_the_compiled_descent_is_the_plain_one(instance):
    cards = (BUILT_IN["known-descent"], resolve(Plain))
    compiled, plain = (run_engine([Run(instance, 3)], card, 2**18, "block") for card in cards)
    assert compiled == pytest.approx(plain, rel=1e-6, abs=1e-9)


def test_padding_costs_it_nothing_and_costs_the_greedy_learner_dearly():
    horizon = 2**14
    instance = paidreg.padded(paidreg.two_arm(-0.25), 4, turn=0)
    greedy = paidreg.simulate(instance, "known-greedy", horizon, 4).query("t == @horizon").regret.mean()
    assert regrets(instance, horizon, 30).mean() < 0.7 * math.sqrt(horizon) < 2 * math.sqrt(horizon) < greedy


@pytest.mark.parametrize(
    "instance",
    [
        one_feature({"profile": "step", "threshold": 1 / math.pi}),
        one_feature("averaging", price=0.37),
        one_feature("averaging", price=1e6),
        one_feature("averaging", radius=0.6, output_noise=0.5),
        paidreg.k_profile(64, 21),
        paidreg.correlated(),
    ],
    ids=["cliff", "smooth", "dear", "ball", "dip", "correlated"],
)
def test_no_grid_limits_how_near_the_best_payment_it_gets(instance):
    """A payment that is off by 1/10,000 in every round would lose more than this."""
    assert regrets(instance, 2**44, 40).max() < 3000


def test_a_valley_between_the_scanned_payments_is_not_dropped_for_a_corner_that_nearly_ties():
    """Payment 0.3 loses 1e-6 more than the bottom of the valley at 0.33, and less than all payments scanned near it."""
    valley = one_feature("averaging", price=0.37)
    error = valley.optimal_loss + 1e-6 - 0.37 * 0.3
    smooth, corner = curves.averaged(8)[0], Fraction(error / (1 - error))
    curve = (smooth, curves.Piece(Fraction(3, 10), corner), smooth._replace(start=(1 / corner - 1) / 8))
    instance = assemble(valley.population, CurveNoise([(curve, 1.0)], 1), 0.37)
    assert instance.optimal_payment == pytest.approx(valley.optimal_payment)
    assert regrets(instance, 2**44, 40).max() < 1e-8 * 2**44


def test_its_predictor_stays_in_the_ball():
    learner, rng = paidreg.Descent(lambda c: 1 - c, **SETTING | {"radius": 0.5}), np.random.default_rng(0)
    feed(learner, rng, rng.standard_normal, 200)
    assert np.linalg.norm(learner.plan().predictors, axis=1) == pytest.approx(0.5)


def test_a_payment_dropped_on_rows_of_zeros_comes_back():
    learner, rng = paidreg.Descent(paidreg.two_arm(0).noise, **SETTING), np.random.default_rng(0)
    assert feed(learner, rng, np.zeros, 100)[-1] == 0
    assert feed(learner, rng, rng.standard_normal, 3000)[-1] == 0.5


@pytest.mark.parametrize(("alarm", "ends"), [(doubt.CONSTANTS.alarm, 0), (1e300, 1)])
def test_a_rare_feature_that_drowns_in_output_noise_is_bought_thanks_to_the_new_start(monkeypatch, alarm, ends):
    monkeypatch.setattr(Plain, "constants", doubt.CONSTANTS._replace(alarm=alarm))
    lost = 0
    for rng in np.random.default_rng(1).spawn(8):
        learner = Plain(paidreg.two_arm(0).noise, **SETTING)
        paid = feed(learner, rng, lambda n, rng=rng: rng.standard_normal(n) * (rng.random(n) < 0.002) * 22, 10**5, 1.0)
        lost += paid[-1] < 0.5
    assert min(lost, 1) == ends


def test_a_saved_learner_goes_on_as_the_original_does_though_its_noise_was_a_lambda():
    def play(learner, rng, rounds):
        said = []
        for x in rng.standard_normal((rounds, 2)):
            payment = learner.pay()
            x_hat = x + rng.standard_normal(2) / math.sqrt(1 + 8 * payment)
            said.append((payment, learner.predict(x_hat)))
            learner.update(x_hat, x[0])
        return said

    learner = paidreg.Descent(lambda c: 1 / (1 + 8 * c), **SETTING | {"dim": 2, "horizon": 300})
    play(learner, np.random.default_rng(0), 101)
    copy = pickle.loads(pickle.dumps(learner))
    later = play(learner, np.random.default_rng(1), 400)
    assert later == play(copy, np.random.default_rng(1), 400)
    assert 0.2 < later[-1][0] < 0.5


def test_blocks_with_no_rows_change_nothing():
    learner = paidreg.Descent(lambda c: 1 - c, **SETTING)
    first = learner.plan()
    learner.observe_rows([], np.empty((0, 1)), [])
    assert all((one == other).all() for one, other in zip(first, learner.plan(), strict=True))


def test_a_function_is_tabulated_closely_and_its_cliff_is_a_corner():
    def variance(payment):
        return (1 - payment / 3) ** 2 / (1 + 3 * (payment >= 1 / math.pi))

    table = copy_of(FunctionNoise(variance, 1), Setting(1, 2**20, 0.5, 1.0, 1.0))
    payments = np.random.default_rng(0).random(500)
    assert table(payments)[:, 0, 0] == pytest.approx(list(map(variance, payments)), abs=1e-4)
    assert 0 <= table.starts[table.starts >= 1 / math.pi][0] - 1 / math.pi < 1e-14


def test_noise_too_rough_to_tabulate_is_named():
    with pytest.warns(limits.LimitWarning, match="jumps too often"):
        copy_of(FunctionNoise(lambda c: 1 - math.floor(997 * c) / 997, 64), Setting(64, 2**20, 0.5, 1.0, 1.0))


def test_it_never_pays_more_than_taking_all_the_noise_away_could_gain():
    instance = one_feature("averaging", price=1e6)
    assert paidreg.Descent(instance.noise, *setting_of(instance, 100)).pay() == pytest.approx(1e-6)


def test_the_spread_is_that_of_two_gaussian_errors_squared():
    one, other = np.random.default_rng(0).multivariate_normal([0, 0], [[2, 0.9], [0.9, 0.7]], 400_000).T
    assert doubt.spread(2 + 0.7 - 1.8, 2, 0.7) == pytest.approx(np.std(one**2 - other**2), rel=0.01)
