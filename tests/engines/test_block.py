"""Learners that plan blocks, and the engine that draws their sums."""

import numpy as np
import pytest
from scipy import stats

import paidreg
from paidreg.engines import block
from paidreg.engines.dispatch import run_engine
from paidreg.engines.runs import Run
from paidreg.learners.catalog import BUILT_IN
from paidreg.learners.factory import resolve
from paidreg.problem.named import one_hot
from tests.generated import random_instance

GRIDS = ("unknown-adaptive", "unknown-zooming")


def planner(plan, seen=None):
    """A class that returns ``plan`` each time, and keeps what it is shown in ``seen``."""

    class Planner:
        def __init__(self, dim, horizon, price):
            pass

        def plan(self):
            return plan

        def observe(self, blocks):
            if seen is not None:
                seen.append(blocks)

    return Planner


def sums_of(engine, rounds, count=4000):
    """Rows of the sums' entries, and of two functions of them all, on three features with a mean."""
    seen, plan = [], (np.full(count, 0.3), np.zeros((count, 3)), np.full(count, rounds))
    paidreg.simulate(paidreg.correlated(), planner(plan, seen), count * rounds, engine=engine)
    (blocks,) = seen
    assert (blocks.rounds == rounds).all()
    whole = np.block([[blocks.xx, blocks.xy[:, :, None]], [blocks.xy[:, None, :], blocks.yy[:, None, None]]])
    values = np.linalg.eigvalsh(whole)
    assert ((values > 1e-13 * values[:, -1:]).sum(axis=1) == min(rounds, 4)).mean() > 0.999
    return np.column_stack([whole[:, *np.tril_indices(4)], values[:, -1], values[:, -min(rounds, 4)]])


def least_p_value(one, other):
    return stats.ks_2samp(one, other).pvalue.min()


@pytest.mark.parametrize("rounds", [1, 2, 3, 4, 60])
def test_block_draws_the_sums_that_step_adds_up(rounds):
    assert least_p_value(sums_of("block", rounds), sums_of("step", rounds)) > 1e-4


def test_that_comparison_sees_sums_with_the_right_mean_and_one_round_too_many(monkeypatch):
    draw = block._wishart_sums
    monkeypatch.setattr(block, "_wishart_sums", lambda *a: draw(*a[:-1], a[-1] + 1) * 4 / 5)
    assert least_p_value(sums_of("block", 4), sums_of("step", 4)) < 1e-4


@pytest.mark.parametrize(("engine", "horizon"), [("step", 1000), ("block", 1000), ("block", 10**15)])
def test_blocks_are_charged_in_order_and_the_horizon_cuts_the_last(engine, horizon):
    instance, first = paidreg.two_arm(-0.25), horizon * 3 // 10
    plan = ([0.5, 0.2, 0.0, 1.0], [[1.0], [9.0], [0.0], [0.0]], [first, 0, 10**30, 5])
    runs = paidreg.simulate(instance, planner(plan), horizon, engine=engine).set_index("t")
    dear, blind = (instance.loss(c, [nu]) - instance.optimal_loss for c, nu in ((0.5, 1.0), (0.0, 0.0)))
    expected = [min(t, first) * dear + max(t - first, 0) * blind for t in runs.index]
    assert list(runs.regret) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("engine", ["block", "step"])
@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        (None, "must return"),
        (([0.5], [0.0], [10]), "shapes"),
        (([0.5, 0.5], [[0.0]], [10, 10]), "shapes"),
        (([0.5], [[0.0, 0.0]], [10]), "shapes"),
        ((["half"], [[0.0]], [10]), "no array of numbers"),
        (([np.nan], [[0.0]], [10]), "NaN among its payments"),
        (([0.5], [[np.nan]], [10]), "NaN among its predictors"),
        (([0.5], [[0.0]], [np.inf]), "inf among its rounds"),
        (([0.5], [[1e200]], [10]), "diverged"),
        (([1.01], [[0.0]], [10]), r"outside \[0, 1\]"),
        (([-0.01], [[0.0]], [10]), r"outside \[0, 1\]"),
        (([0.5, 0.5], [[0.0], [0.0]], [10, -1]), "negative"),
        (([0.5], [[0.0]], [2.5]), "fractional"),
        (([0.5], [[0.0]], [0]), "no rounds"),
        (([], [], []), "no rounds"),
    ],
)
def test_a_bad_plan_is_named_with_its_learner(plan, cause, engine):
    with pytest.raises(Exception, match=f"Planner.*seed 0.*{cause}"):
        paidreg.simulate(paidreg.two_arm(0.1), planner(plan), 1000, engine=engine)


def test_millions_of_plans_are_refused_long_before_they_are_played():
    seen = []
    with pytest.raises(Exception, match=r"Planner.*too many plans"):
        paidreg.simulate(paidreg.two_arm(0.1), planner(([0.5], [[0.0]], [100]), seen), 10**12, engine="block")
    assert len(seen) <= 20_000


@pytest.mark.parametrize(
    ("instance", "learner", "horizon", "cause"),
    [
        (one_hot(2, 0.1), "unknown-adaptive", 100, "Gaussian.*unknown-adaptive"),
        (random_instance(0, 1, "isotropic", "laplace"), planner(None), 100, "Gaussian.*Planner"),
        (paidreg.two_arm(0.1), "known-greedy", 100, "plan.*known-greedy"),
        (paidreg.two_arm(0.1), "unknown-adaptive", 10**16, "limit"),
    ],
)
def test_what_block_cannot_do_is_refused_with_the_reason(instance, learner, horizon, cause):
    with pytest.raises(ValueError, match=cause):
        paidreg.simulate(instance, learner, horizon, engine="block")


@pytest.mark.parametrize(
    "instance",
    [paidreg.k_profile(8, 3), paidreg.two_arm(-0.1), paidreg.averaging(8), paidreg.correlated()],
    ids=["k_profile", "two_arm", "averaging", "correlated"],
)
@pytest.mark.parametrize("name", GRIDS)
def test_the_compiled_grid_is_the_plain_one(instance, name):
    class Plain(BUILT_IN[name].build):
        pass

    cards = (BUILT_IN[name], resolve(Plain))
    compiled, plain = (run_engine([Run(instance, 3)], card, 2**24, "block") for card in cards)
    assert compiled == pytest.approx(plain, rel=1e-8)


def test_a_grid_loses_as_much_on_block_as_round_by_round():
    name = "unknown-zooming"
    runs = [Run(paidreg.averaging(2), seed) for seed in range(400)]
    drawn = run_engine(runs, BUILT_IN[name], 4000, "block")[:, -1]
    played = run_engine(runs[:40], BUILT_IN[name], 4000, "exact")[:, -1]
    assert least_p_value(drawn, played) > 1e-3
