"""The rows that decide the advice, the warnings about tails and units, and what the payment buys."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import advise_guesses
from benchmarks.advise_coverage import population_of
from paidreg import advise
from paidreg.advice.bootstrap import covariance_of
from paidreg.advice.cautions import tails_note
from paidreg.tables.scaling import scale
from tests.advice.test_beyond_the_sample import ASKED, table

pytestmark = pytest.mark.usefixtures("few_resamples")


def deciding(advice):
    return [note for note in advice.notes if "far from the rest" in note]


@pytest.mark.parametrize("rows", [30, 300, 5000])
@pytest.mark.parametrize("column", ["x0", "y"])
def test_a_slipped_decimal_point_is_named_with_both_answers(rows, column):
    frame = (table(rows, [1, 0.5]) + 20).rename(index="lot {}".format)
    frame.loc["lot 7", column] *= 100
    advice, without = advise(frame, **ASKED), advise(frame.drop("lot 7"), **ASKED)
    (note,) = deciding(advice)
    assert note.startswith("row 8 ('lot 7') stands")
    assert f"without it, the best payment is {without.best_payment:.3f}" in note
    assert f"with it, the best payment is {advice.best_payment:.3f}" in note


def test_a_huge_row_does_not_hide_two_large_ones():
    lands = (table(36, [0.3, 0.2]) + 5).rename(index="land {}".format)
    wholes = pd.DataFrame({"North": lands[:9].sum(), "World": lands.sum(), "South": lands[9:20].sum()}).T
    (note,) = deciding(advise(pd.concat([lands[:5], wholes, lands[5:]]), **ASKED))
    assert note.startswith("rows 6 ('North'), 7 ('World') and 8 ('South') stand")
    assert f"without them, the best payment is {advise(lands, **ASKED).best_payment:.3f}" in note


def test_a_far_row_that_changes_nothing_is_not_named():
    frame = table(2000, [1, 0.5])
    frame.loc[7] = [12, 0, 12]
    assert deciding(advise(frame, **ASKED)) == []


@pytest.mark.parametrize("law", ["normal", "uniform", "exponential", "counts"])
def test_clean_tables_seldom_have_rows_named(law):
    rng = np.random.default_rng(0)
    assert sum(advise_guesses.names_rows(advise_guesses.drawn(law, rng)) for _ in range(60)) <= 2


@pytest.mark.parametrize(("population", "least", "most"), [("lognormal", 0.9, 1), ("normal", 0, 0.1)])
def test_long_tails_get_the_warning_and_normal_ones_do_not(population, least, most):
    drawn = list(map(population_of(population, 3).take, np.arange(2000).reshape(20, 100)))
    warned = [bool(tails_note(one, covariance_of(one), "")) for one in (scale(rows, True, None) for rows in drawn)]
    assert least <= np.mean(warned) <= most
    notes = advise(pd.DataFrame(drawn[0].features).assign(y=drawn[0].target), **ASKED).notes
    assert any("may cover less" in note for note in notes) == warned[0] == (population == "lognormal")


def test_the_saving_held_out_is_a_loss_where_paying_only_fits_chance():
    advice = advise(table(60, np.zeros(12)), **ASKED | {"price": 0.02})
    assert advice.held_out_saving_over_nothing < 0 < advice.saving_over_nothing
    assert f"in sample, {advice.held_out_saving_over_nothing:.4g} held out" in repr(advice)


def test_with_many_rows_the_savings_held_out_are_those_in_sample():
    advice = advise(table(20_000, [1, 0.5]), **ASKED)
    held_out = advice.held_out_saving_over_nothing, advice.held_out_saving_over_full
    assert held_out == pytest.approx((advice.saving_over_nothing, advice.saving_over_full), abs=1e-3)


def test_the_noise_is_given_in_each_features_own_units():
    frame = table(200, [1, 0.5]) * [30, 0.01, 1]
    advice = advise(frame, **ASKED)
    for name, spread in advice.noise_sd.items():
        variances = 1 / (1 + 8 * np.array([0, advice.best_payment, 1]))
        assert list(spread.values()) == pytest.approx(frame[name].std(ddof=0) * np.sqrt(variances))


@pytest.mark.parametrize(("variance", "is_warned"), [([900, 1e4], True), ([1, 0.5], False)])
def test_variances_in_the_tables_own_units_get_a_warning(variance, is_warned):
    noise = {"profile": "averaging", "variance": variance}
    advice = advise(table(200, [1, 0.5]) * [30, 100, 1], **ASKED | {"noise": noise})
    assert any("--no-standardize" in note for note in advice.notes) == is_warned


def test_output_noise_is_within_the_papers_assumptions_and_a_curve_is_not():
    frame = table(400, [1, 0.5])
    assert advise(frame, **ASKED).broken_assumptions == []
    assert "non-linear part" in advise(frame.assign(y=frame.y + frame.x0**2), **ASKED).broken_assumptions[0]
