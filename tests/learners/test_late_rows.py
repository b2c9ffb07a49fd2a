"""Rows whose outcomes came late."""

import copy

import numpy as np
import pytest

import paidreg
from paidreg.learners.blocks import Blocks

SETTING = {"dim": 2, "horizon": 10**5, "price": 0.5, "radius": 1.0, "subgaussian": 1.0}


def bought(plan, rng):
    payments = np.repeat(plan.payments, plan.rounds.astype(int), axis=0)
    x = rng.normal(size=(len(payments), 2))
    return payments, x + rng.normal(size=x.shape) / np.sqrt(1 + 8 * payments.reshape(len(x), -1)), x @ [0.6, 0.8]


@pytest.mark.parametrize("kind", [paidreg.ZoomingGrid, paidreg.AdaptiveGrid, paidreg.UnknownPerFeature])
def test_rows_in_any_order_teach_what_their_sums_teach(kind):
    by_rows, by_sums, rng = kind(**SETTING), kind(**SETTING), np.random.default_rng(0)
    for _ in range(15):
        plan, other = by_rows.plan(), by_sums.plan()
        assert np.array_equal(plan.payments, other.payments)
        assert plan.predictors == pytest.approx(other.predictors)
        payments, x_hat, y = bought(plan, rng)
        parts = np.split(np.column_stack([x_hat, y]), plan.rounds.cumsum().astype(int)[:-1])
        by_sums.observe(Blocks.of(plan.rounds, np.array([part.T @ part for part in parts])))
        order = rng.permutation(len(y))
        by_rows.observe_rows(payments[order], x_hat[order], y[order])
    assert by_rows.rounds == by_sums.rounds


def test_a_grid_learns_from_rows_that_come_three_plans_late():
    grid, rng, waiting = paidreg.ZoomingGrid(**SETTING), np.random.default_rng(0), []
    while grid.rounds < 30_000:
        waiting.append(rows := bought(grid.plan(), rng))
        grid.observe_rows(*(waiting.pop(0) if len(waiting) > 3 else (part[:0] for part in rows)))
    assert np.concatenate([payments for payments, _, _ in waiting]).mean() == pytest.approx(0.25, abs=0.12)


def test_wrong_rows_are_refused_and_change_nothing():
    grid = paidreg.ZoomingGrid(**SETTING)
    payments, x_hat, y = bought(grid.plan(), np.random.default_rng(0))
    before = copy.deepcopy(grid)
    with pytest.raises(ValueError, match=r"call observe_rows\(payments, x_hat, y\)"):
        grid.observe(list(zip(x_hat, y, strict=True)))
    for rows, message in (
        ((payments / 3, x_hat, y), "which plan.. did not ask for"),
        ((payments, x_hat[1:], y), "x_hat must have the shape"),
        ((payments, x_hat, y * np.nan), "y must be finite"),
    ):
        with pytest.raises(ValueError, match=message):
            grid.observe_rows(*rows)
    for one in (grid, before):
        one.observe_rows(payments, x_hat, y)
    assert np.array_equal(grid.plan().predictors, before.plan().predictors)
