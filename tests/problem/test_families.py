"""Families of instances."""

from functools import partial

import numpy as np
import pytest

from paidreg import k_profile, simulate, two_arm
from paidreg.problem.families import cell_for, cell_ladder, epsilon_ladder, family_rungs


def test_ladders_end_at_the_papers_instance_and_seeds_spread_evenly():
    assert epsilon_ladder(1) == [0.5]
    assert epsilon_ladder(64) == [1 / 2, 1 / 4, 1 / 8, 1 / 16]
    assert epsilon_ladder(100) == [1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 20]
    assert (cell_ladder(1000), cell_ladder(512)) == ([1, 2, 4, 8, 16, 20], [1, 2, 4, 8, 16])
    for cells in (1, 8, 20, 64):
        counts = np.bincount([cell_for(seed, cells) for seed in range(64)], minlength=cells + 1)[1:]
        assert (len(counts), counts.max() - counts.min() <= 1) == (cells, True)


PAYMENTS = np.linspace(0, 1, 41)


@pytest.mark.parametrize("dim", [2, 7, 32])
@pytest.mark.parametrize(
    "make",
    [partial(two_arm, -0.3), partial(two_arm, 1e-11), partial(k_profile, 5, 2), partial(k_profile, 3, 3, price=7)],
)
def test_the_best_loss_at_each_payment_does_not_depend_on_the_dimension(make, dim):
    one, many = make(), make(dim=dim)
    assert (many.dim, many.broken_assumptions()) == (dim, [])
    assert (many.optimal_payment, many.optimal_loss) == (one.optimal_payment, one.optimal_loss)
    assert [many.best_loss(c) for c in PAYMENTS] == pytest.approx([one.best_loss(c) for c in PAYMENTS], abs=1e-14)
    assert many.landscape.anchor_gaps.tolist() == one.landscape.anchor_gaps.tolist()


@pytest.mark.parametrize("price", [2**-9, 0.05, 0.5, 3, 128])
def test_at_every_price_the_loss_is_flat_outside_the_dip_until_the_noise_is_gone(price):
    instance, span = k_profile(4, 2, 3, price), min(1, 1 / (2 * price))
    outside = span * PAYMENTS[(PAYMENTS <= 9 / 16) | (PAYMENTS >= 10 / 16)]
    assert [instance.best_loss(c) for c in outside] == pytest.approx([1 / 2] * len(outside), abs=1e-13)
    assert instance.optimal_payment == pytest.approx(span * 19 / 32)
    assert 1 / 2 - instance.optimal_loss == pytest.approx(price * span / 32, rel=1e-9)
    assert instance.best_loss(1) == pytest.approx(max(price, 1 / 2))


@pytest.mark.parametrize(
    ("learner", "engine"),
    [("unknown-tuned", "exact"), ("known-greedy", "exact"), ("fixed-payment", "leap"), ("unknown-paper", "fluid")],
)
def test_the_engines_agree_on_a_hard_instance_with_more_features_and_another_price(learner, engine):
    instance = k_profile(2, 1, dim=3, price=3)
    found, plain = (simulate(instance, learner, 300, engine=one).payment_regret.iloc[-1] for one in (engine, "step"))
    assert found == pytest.approx(plain, rel=0.1 if engine == "fluid" else 1e-9)


def test_a_ladder_is_shorter_at_a_low_price_and_can_be_cut_to_its_hardest_rungs():
    assert [cell_ladder(2**30, price=price)[-1] for price in (2**-7, 2**-4, 0.5, 8)] == [128, 512, 2048, 2048]
    near = family_rungs("k_profile_ladder", 2**30, 1, {"within": 2})
    assert [rung.label for rung in near] == [f"k_profile(cells={cells})" for cells in (1, 32, 64, 128)]
    assert len(family_rungs("two_arm_ladder", 2**30, 4, {"within": 3})) == 8
    assert len(family_rungs("k_profile_ladder", 8, 1, {"within": 1})) == 1
