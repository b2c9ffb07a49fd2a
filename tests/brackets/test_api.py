"""``paidreg.bracket``: against the engines, at its limits, and what it refuses."""

from dataclasses import replace
from fractions import Fraction

import pytest

from paidreg import averaging, bracket, k_profile, simulate, theory, two_arm
from paidreg.brackets.api import QUANTITIES
from paidreg.engines.runs import setting_of
from paidreg.learners.schedules import optimism, ridge


def test_the_widths_and_the_explicit_bounds_are_the_papers():
    """At T = 1000, d = 4, S = 2, R = 3 and the price 160, so that K = 10 for Algorithm 2.

    Algorithm 1 at t = 100: L = ln(3 x 100 x 101 x 1000) = 17.2267, beta = 9 (4 + 16.6020 + 34.4533) + 4 (1 + 4.1505)
    = 516.10, and gamma = 2 x 516.10 x sqrt(800 x 18.6130) = 125,955.
    Algorithm 2 there: L = 19.5292, beta = 9 (4 + 17.6768 + 39.0585) + 4 (1 + 4.4192) = 568.29, and the bonus is
    36 x 568.29 x sqrt(8 x 20.9155) = 264,640.
    """
    setting = setting_of(k_profile(2, 1, dim=4, price=160, signal=2, scale=3), 1000)
    assert (setting.unknown_grid, setting.known_grid) == (10, 160_000)
    assert ridge(setting, 100) == pytest.approx(125_955, rel=1e-4)
    assert optimism(setting, 10, 100) == pytest.approx(264_640, rel=1e-4)
    # At t = T, L is 21.8229 and 24.1255, beta is 619.68 and 670.73, and a round loses at most 1120.
    assert theory.known_bound(1000, 4, 160, 2, 3) == pytest.approx(
        160 * 619.68 * (8000 * 23.2092) ** 0.5 + 4481, rel=1e-4
    )
    assert theory.unknown_bound(1000, 4, 160, 2, 3) == pytest.approx(
        144 * 670.73 * (80_000 * 25.5118) ** 0.5 + 16_000 + 44_800, rel=1e-4
    )


@pytest.mark.parametrize(
    ("instance", "learner", "horizon", "engine"),
    [
        *((two_arm(-0.3, signal=2, scale=3), "known-paper", horizon, "exact") for horizon in (1, 2, 5000)),
        (k_profile(3, 2, price=20), "known-paper", 5000, "exact"),
        *((k_profile(3, 2, price=20), "unknown-paper", horizon, "exact") for horizon in (1, 5, 12, 50_000)),
        (k_profile(1, 1, price=9, signal=2, scale=3), "unknown-paper", 50_000, "exact"),
        (two_arm(2**-11), "known-paper", 10**16, "leap"),
        (k_profile(1024, 400), "known-paper", 10**16, "leap"),
    ],
)
def test_the_engines_lie_inside(instance, learner, horizon, engine):
    found = simulate(instance, learner, horizon, seeds=4, engine=engine).groupby("t").mean().iloc[-1]
    for quantity in QUANTITIES:
        low, high = bracket(instance, learner, horizon, quantity=quantity)
        assert low <= found[quantity] <= high


@pytest.mark.parametrize("price", [2**-9, 0.5, 40])
def test_the_fluid_limit_lies_inside_at_any_price(price):
    instance = k_profile(64, 27, dim=2, price=price, signal=2)
    low, high = bracket(instance, "unknown-paper", 10**25, quantity="payment_regret")
    assert (
        low <= simulate(instance, "unknown-paper", 10**25, engine="fluid").payment_regret.iloc[-1] <= high < 1.02 * low
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("horizon", [1, 2, 10**6, 10**60])
@pytest.mark.parametrize("keys", [{}, {"dim": 10**12}, {"signal": 1e6, "scale": 1e-6}, {"signal": 1e-6, "scale": 1e6}])
def test_at_the_limits_the_ends_are_finite_and_in_order(horizon, keys):
    dips = [k_profile(cells, 1, price=price, **keys) for cells in (1, 10**13) for price in (1e-6, 1e6)]
    cases = [(one, "known-paper") for one in (two_arm(1e-25, **keys), two_arm(-0.999999, **keys), *dips)]
    for instance, learner in [*cases, *((one, "unknown-paper") for one in dips)]:
        low, high = bracket(instance, learner, horizon)
        assert 0 < low <= high < 1e70


@pytest.mark.parametrize(
    ("instance", "learner", "keys", "reason"),
    [
        (averaging(1), "known-paper", {}, "only on two_arm and k_profile"),
        (two_arm(0.1), "unknown-paper", {}, "only on k_profile"),
        (two_arm(0.1), "known-greedy", {}, "only known-paper and unknown-paper"),
        (two_arm(0.1), ["known-paper"], {}, "only known-paper and unknown-paper"),
        (replace(two_arm(0.1), radius=2.0), "known-paper", {}, "radius to be the length of theta"),
        (replace(k_profile(2, 1), price=0.4), "unknown-paper", {}, "price that the noise was made for"),
        (replace(k_profile(2, 1), population=two_arm(0.1).population), "known-paper", {}, "not those of two"),
        (replace(k_profile(2, 1, scale=30), subgaussian=1.0), "unknown-paper", {}, "subgaussian is too small"),
        (replace(two_arm(5e-19), price=1 + 5e-15), "known-paper", {}, "made for, 1.0, not 1.000000000000005"),
        (replace(two_arm(0.1), subgaussian=1e200), "known-paper", {}, "subgaussian / scale must be between"),
        ("two_arm", "known-paper", {}, "must be an Instance"),
        (two_arm(0.1), "known-paper", {"horizon": 0.5}, "horizon must be a whole number"),
        (two_arm(0.1), "known-paper", {"horizon": 10**61}, "above a bracket's limit"),
        (two_arm(0.1), "known-paper", {"quantity": "paid"}, "quantity must be one of"),
    ],
)
def test_what_the_proof_does_not_cover_is_refused_with_the_reason(instance, learner, keys, reason):
    with pytest.raises(ValueError, match=reason):
        bracket(instance, learner, **{"horizon": 1000} | keys)


def test_the_bracket_is_for_the_price_as_stored_even_where_its_rounding_decides_the_best_payment():
    instance = two_arm(5e-19, signal=2**0.5, scale=3**0.5)
    assert Fraction(repr(instance.price)) > (Fraction(repr(2**0.5)) * Fraction(repr(3**0.5))) ** 2 * (
        1 + Fraction(1, 10**18)
    )
    assert bracket(instance, "known-paper", 10**36, quantity="payment_regret").high < 100  # so paying nothing is right
    assert bracket(two_arm(5e-19), "known-paper", 10**36, quantity="payment_regret").low > 1e17
