"""Each step of Algorithm 2's bracket, and a fault in each that its check must catch."""

import math
from functools import cache

import numpy as np
import pytest

from paidreg import k_profile
from paidreg.brackets import arms, unknown
from paidreg.brackets.reduced import reduce
from paidreg.engines.runs import setting_of
from paidreg.learners.schedules import optimism
from paidreg.problem.ball import minimize_on_ball
from tests.brackets.planted import assert_caught, times


@cache
def fits(dim, runs=200, rows=200):
    """[run, N - 1]: the least mean squared error and the prediction regret of the noisiest arm, whose truth is 1/2."""
    rng, theta = np.random.default_rng(0), np.full(dim, dim**-0.5)
    x = rng.standard_normal((runs, rows, dim))
    seen, y = x + rng.standard_normal(x.shape), x @ theta
    outer, cross = np.cumsum(seen[..., None] * seen[..., None, :], axis=1), np.cumsum(seen * y[..., None], axis=1)
    nu, value, _ = minimize_on_ball(outer, cross, 1.0)
    return (np.cumsum(y**2, axis=1) + value) / np.arange(1, rows + 1), 2 * np.sum((nu - theta / 2) ** 2, axis=-1)


def estimates_stay_within_their_error():
    for dim in (1, 3):
        misses = np.abs(fits(dim)[0] - 1 / 2) * np.sqrt(np.arange(1, 201))
        for horizon in (3, 10, 200):
            assert np.mean(misses[:, :horizon].max(axis=1) > unknown.loss_error(1, horizon, dim)) <= 1 / horizon**2


def fits_cost_no_more_than_is_charged():
    for dim in (1, 3):
        lost, counts = fits(dim)[1].mean(axis=0), np.arange(1.0, 201)
        assert (np.cumsum(lost) <= unknown.learning_cost(counts, dim)).all()
        # Late fits are charged by the logarithm alone, which the early ones' allowance must not hide.
        assert lost[100:].sum() <= np.diff(unknown.learning_cost(np.array([100.0, 200.0]), dim))


def groups_hold_their_arms_gaps():
    for instance, grid, reached in [
        (k_profile(1, 1), 5000, 5000),
        (k_profile(9, 4), 7, 7),
        (k_profile(4, 4, price=3), 9600, 9600),
        (k_profile(2, 1, price=0.01), 999, 540),
        (k_profile(2, 1, price=40), 3, 2),
    ]:
        groups = arms.pooled_arms(reduce(instance), grid, reached)
        gaps = np.sort(instance.landscape.quote(np.arange(1, reached + 1) / grid).gap)
        least, most = (np.sort(np.repeat(ends, groups.size.astype(int))) for ends in groups[1:])
        assert len(least) == reached
        assert (least - 1e-12 <= gaps).all()
        assert (gaps <= most + 1e-12).all()
        assert (most <= 1.01 * least + 1e-12).all()
        assert least[0] == pytest.approx(gaps[0], abs=1e-12)


HORIZON, INSTANCE = 60_000, k_profile(1, 1, price=0.5)
SETTING = setting_of(INSTANCE, HORIZON)
ARMS = SETTING.unknown_grid
GAPS = INSTANCE.landscape.quote(np.arange(1, ARMS + 1) / ARMS).gap


def bonus(t):
    return optimism(SETTING, ARMS, t) / 4000


@cache
def index_rule(error=0.0, favoured=0):
    """Each arm's pulls, if every estimate errs by error / sqrt(N), for the dip (1) or against it (-1)."""
    pulls, slant = np.ones(ARMS), error * favoured * np.where(GAPS < GAPS.max() - 1e-9, 1, -1)
    shrink = np.ones(ARMS)
    for width in bonus(np.arange(ARMS + 1, HORIZON + 1)):
        arm = np.argmin(GAPS - (width + slant) * shrink)
        pulls[arm] += 1
        shrink[arm] = 1 / math.sqrt(pulls[arm])
    return pulls


def bracketed(error, factor=1.0):
    groups = arms.Groups(np.ones(ARMS), GAPS, GAPS)
    few, many = unknown.pull_range(groups, HORIZON, lambda t: factor * bonus(t), error)
    return few, many, *unknown.payment_range(groups, few, many, HORIZON)


def the_index_rule_stays_inside():
    for error, favoured in [(0.0, 0), (0.2, 1), (0.2, -1)]:
        pulls, (few, many, low, high) = index_rule(error, favoured), bracketed(error)
        assert ((few <= pulls) & (pulls <= many)).all()
        assert low <= pulls @ GAPS <= high


CHECKS_AND_FAULTS = {
    "1: a tenth of the error": (estimates_stay_within_their_error, unknown, "loss_error", times(1 / 10)),
    "2: a third of the error": (
        the_index_rule_stays_inside,
        unknown,
        "pull_range",
        lambda right, groups, horizon, bonus, error: right(groups, horizon, bonus, error / 3),
    ),
    "3: a level that is 1% too deep": (the_index_rule_stays_inside, unknown, "_level", times(1.01)),
    "3: a level that is 1% too shallow": (the_index_rule_stays_inside, unknown, "_level", times(0.99)),
    "3: groups that start one arm late": (
        groups_hold_their_arms_gaps,
        arms,
        "_pooled",
        lambda right, count, offset, gap: right(count, offset + 1, gap),
    ),
    "4: no rounds beyond the fewest": (
        the_index_rule_stays_inside,
        unknown,
        "payment_range",
        lambda right, groups, few, many, horizon: right(groups, few, few, horizon),
    ),
    "5: a fifth of the cost": (fits_cost_no_more_than_is_charged, unknown, "learning_cost", times(1 / 5)),
}


@pytest.mark.parametrize("check", dict.fromkeys(check for check, *_ in CHECKS_AND_FAULTS.values()))
def test_each_step_holds(check):
    check()


@pytest.mark.parametrize("step", CHECKS_AND_FAULTS)
def test_a_fault_in_each_step_is_caught(step, monkeypatch):
    assert_caught(monkeypatch, *CHECKS_AND_FAULTS[step])


def test_with_no_error_the_bracket_is_sharp_enough_to_refuse_a_bonus_that_is_two_percent_off():
    regret, (*_, low, high) = index_rule() @ GAPS, bracketed(0.0)
    assert regret < 0.7 * HORIZON * GAPS.mean()  # far from pulling the arms evenly
    assert high <= 1.01 * low
    assert bracketed(0.0, 0.98)[3] < regret < bracketed(0.0, 1.02)[2]
