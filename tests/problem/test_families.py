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


@pytest.mark.parametrize("dim", [1, 3])
def test_signal_and_scale_multiply_every_loss_by_their_squared_product(dim):
    pairs = [
        (two_arm(0.01, dim), two_arm(0.01, dim, signal=2, scale=3)),
        (k_profile(9, 4, dim, price=0.25), k_profile(9, 4, dim, price=9, signal=2, scale=3)),
    ]
    for plain, scaled in pairs:
        assert (scaled.radius, scaled.subgaussian) == (2, 3 * plain.subgaussian)
        assert (scaled.price, scaled.broken_assumptions()) == (36 * plain.price, [])
        assert scaled.optimal_payment == plain.optimal_payment
        assert [scaled.best_loss(c) for c in PAYMENTS] == pytest.approx([36 * plain.best_loss(c) for c in PAYMENTS])


@pytest.mark.parametrize("family", ["two_arm", "two_arm_ladder", "k_profile", "k_profile_ladder"])
def test_the_hard_families_take_signal_and_scale_and_any_dimension_without_a_matrix(family):
    for rung in family_rungs(family, 10**6, 10**7, {"signal": 0.5, "scale": 4}):
        instance = rung.instance(0)
        assert (instance.dim, instance.radius, instance.noise.scale) == (10**7, 0.5, 4)
    with pytest.raises(ValueError, match="only a bracket"):
        instance.best_loss(0)


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"signal": 0}, "signal must be positive"),
        ({"scale": "big"}, "scale must be a finite number"),
        ({"scale": 1e4}, r"price / \(signal scale\)\^2 must be between"),
    ],
)
def test_a_bad_signal_or_scale_is_named(keys, fault):
    with pytest.raises(ValueError, match=fault):
        k_profile(2, 1, **keys)


@pytest.mark.parametrize("family", ["two_arm_ladder", "k_profile_ladder"])
def test_a_focused_ladder_lies_between_the_coarse_and_the_dense_one(family):
    coarse, focused, dense = (
        {rung.label for rung in family_rungs(family, 10**30, 1, keys)}
        for keys in ({}, {"per_doubling": 8, "focus": 2}, {"per_doubling": 8})
    )
    assert coarse < focused < dense
    assert len(focused - coarse) == (14 if family == "two_arm_ladder" else 28)
