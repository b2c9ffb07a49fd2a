"""Our learners that pay for each feature."""

import pickle

import numpy as np
import pytest

from paidreg import KnownPerFeature, UnknownPerFeature, make_instance, simulate
from paidreg.engines.dispatch import run_engine
from paidreg.engines.runs import Run
from paidreg.learners.catalog import BUILT_IN
from paidreg.learners.per_feature.timetable import timetable
from paidreg.problem.per_feature.named import dips
from tests.engines.test_block import least_p_value

NAMES = TOLD, UNTOLD = "known-per-feature", "unknown-per-feature"
SETTING = {"dim": 3, "horizon": 2000, "price": [0.5, 0.1, 2], "radius": 1.0, "subgaussian": 1.0}
MAKERS = [lambda: KnownPerFeature(lambda c: 1 / (1 + 8 * c), **SETTING), lambda: UnknownPerFeature(**SETTING)]


def step(threshold, before, after):
    return {"profile": "step", "threshold": threshold, "before": before, "after": after}


def pair(correlation, theta, price, noise="averaging", **keys):
    covariance = [[1, correlation], [correlation, 1]]
    return make_instance(
        covariance=covariance, theta=theta, price=price, noise=noise, output_noise=0.1, per_feature=True, **keys
    )


def live(learner, rounds, seed, scales=1.0):
    rng, decisions = np.random.default_rng(seed), []
    for _ in range(rounds):
        c, x = learner.pay(), rng.standard_normal(3)
        x_hat = scales * (x + rng.standard_normal(3) / np.sqrt(1 + 8 * c))
        decisions.append([*c, learner.predict(x_hat)])
        learner.update(x_hat, 0.9 * x[0] + 0.1 * x[2])
    return np.array(decisions)


@pytest.mark.parametrize("make", MAKERS, ids=NAMES)
def test_live_it_pays_for_the_useful_feature_and_resumes_from_a_pickle(make):
    learner = make()
    live(learner, 1501, 0)
    twin = pickle.loads(pickle.dumps(learner))
    decisions = live(learner, 500, 1)
    assert (decisions == live(twin, 500, 1)).all()
    useful, *useless = decisions[:, :3].mean(axis=0)
    assert useful > 0.25 > max(useless)


@pytest.mark.parametrize("scales", [0.0, [1, 0, 1], [1e8, 1, 1e-8]], ids=["silent", "one dead", "units"])
@pytest.mark.parametrize("make", MAKERS, ids=NAMES)
def test_odd_features_leave_its_decisions_finite(make, scales):
    decisions = live(make(), 400, 0, np.array(scales))
    assert np.isfinite(decisions).all()
    assert 0 <= decisions[:, :3].min() <= decisions[:, :3].max() <= 1


@pytest.mark.parametrize("make", MAKERS, ids=NAMES)
def test_changing_a_payment_that_it_returned_changes_nothing(make):
    learner = make()
    learner.pay()[:] = -1
    learner.update([0, 0, 0], 0)
    assert learner.pay().min() >= 0


@pytest.mark.parametrize("price", [[1, 2], [1, 0, 1], "cheap"])
def test_a_bad_price_is_refused(price):
    with pytest.raises(ValueError, match="price"):
        UnknownPerFeature(**SETTING | {"price": price})


@pytest.mark.parametrize("name", NAMES)
def test_it_decides_alike_live_and_by_plans_and_loses_as_much_on_block(name):
    runs = [Run(pair(0.4, [0.8, 0.1], [0.5, 0.2]), seed) for seed in range(40)]
    played, drawn = (run_engine(runs, BUILT_IN[name], 300, engine) for engine in ("exact", "block"))
    assert run_engine(runs[:2], BUILT_IN[name], 300, "step") == pytest.approx(played[:2], rel=1e-6)
    assert least_p_value(played[:, -1], drawn[:, -1]) > 1e-3


@pytest.mark.parametrize(
    "instance",
    [
        pair(0.4, [0.8, 0.1], 0.5),
        pair(0.95, [2, -2], 0.3, step(0.6, 5, 0.005)),
        pair(1, [0.5, 0.5], [0.4, 0.5], [step(0.8, 4, 0.05), step(0.3, 4, 0.05)]),
        pair(0, [0.7, 0.05], 0.5, step(0.3, 1e6, 0.5)),
        pair(0.6, [1, -0.6], 0.15, radius=0.6),
    ],
    ids=["smooth", "only together", "twins", "cliff", "ball"],
)
def test_regret_is_within_the_rates_where_single_moves_or_plain_pooling_would_fail(instance):
    told, untold = (simulate(instance, name, 2**21, 2, "block").query("t == 2**21").regret.max() for name in NAMES)
    scale = max(instance.radius**2, 1)  # an error in a variance counts by the square of its weight
    assert told < scale * 2**10.5
    assert untold < scale * 2**14


def test_features_that_replace_each_other_do_not_send_it_after_every_new_cell():
    runs = simulate(pair(0.93, [0.55, 0.45], 0.33), UNTOLD, 2**24, 2, "block")
    assert runs.query("t == 2**24").regret.mean() < 0.4 * 2**16


def test_it_finds_a_dip_in_each_feature_that_no_single_payment_reaches():
    instance = dips(4, [1, 4, 2, 3])
    regret = simulate(instance, UNTOLD, 2**26, engine="block").regret.iloc[-1]
    assert regret < 1.5 * 2 ** (26 * 2 / 3) < 2**26 * instance.one_payment_gap / 3


def test_the_luckiest_of_thousands_of_cells_does_not_take_the_plans():
    """Never finding these dips costs 2 T^(2/3), and trusting a lucky leader nearly as much."""
    runs = simulate(dips(128, [9, 120, 47, 83]), UNTOLD, 2**36, seeds=4, engine="block")
    assert runs[runs.t == 2**36].regret.mean() < 1.5 * 2**24


@pytest.mark.parametrize("seed", range(5))
def test_a_timetable_fills_its_length_and_serves_the_lowest_index_first(seed):
    rng = np.random.default_rng(seed)
    index, wanted = rng.random((3, 6)), 2.0 ** rng.integers(2, 6, (3, 6)) * (rng.random((3, 6)) < 0.7)
    playing, rounds = timetable(index, np.tile(np.arange(6), (3, 1)), wanted, np.full(3, 6), 50.0)
    assert (rounds.sum(), rounds.min() >= 1) == (50, True)
    for feature, order in enumerate(index.argsort(axis=1)):
        given = np.bincount(playing[:, feature], rounds, 7)[order]
        assert given.cumsum().tolist() == np.minimum(wanted[feature, order].cumsum(), 50).tolist()
