"""Advice from rows that are noisy already: the correction, the interval for the error, and misstated errors."""

import json

import numpy as np
import pandas as pd
import pytest

from benchmarks.advise_history import Case, buying
from paidreg import advise
from paidreg.advice.correction import corrected
from paidreg.advice.shopping import purchase
from tests.advice.test_beyond_the_sample import ASKED, table
from tests.advice.test_shopping import COLUMNS
from tests.commands.calling import run

pytestmark = pytest.mark.usefixtures("few_resamples")

SOURCES = pd.DataFrame(
    [[name, *terms] for name in ("x0", "x1") for terms in (("test strip", 1, 1.0), ("lab", 10, 0.1))], columns=COLUMNS
)
BUYING = {"target": "y", "sources": SOURCES, "error_cost": 8}
CLEAN = table(400, [2, 0.3], correlation=0.3)


def noisy(frame, *spreads):
    """With noise of exactly the stated size that is exactly uncorrelated, so that the correction must be exact too."""
    draws = np.random.default_rng(1).standard_normal((len(frame), 2)) * np.transpose(spreads)
    basis = np.linalg.qr(np.column_stack([np.ones(len(frame)), frame, draws]))[0][:, -2:]
    noise = basis * np.sqrt(len(frame) * np.array([np.mean(np.square(spread)) for spread in spreads]))
    return frame.assign(x0=frame.x0 + noise[:, 0], x1=frame.x1 + noise[:, 1])


def assert_same(advice, clean):
    assert advice.coefficients == pytest.approx(clean.coefficients, rel=1e-4)
    assert advice.intercept == pytest.approx(clean.intercept, rel=1e-4)


@pytest.fixture(scope="module")
def clean():
    return advise(CLEAN, **BUYING)


def test_a_history_from_the_cheap_instrument_gives_the_clean_tables_advice(clean):
    history = noisy(CLEAN, 1, 1)
    advice, naive = advise(history, **BUYING, measured_with="test strip"), advise(history, **BUYING)
    assert_same(advice, clean)
    assert (advice.purchase["sources"]["x0"], naive.purchase["sources"]["x0"]) == (["lab"], ["test strip"])
    assert advice.purchase["rmse"] == pytest.approx(clean.purchase["rmse"])
    assert advice.purchase["held_out_rmse"] < 1.5 * clean.purchase["held_out_rmse"] < naive.purchase["held_out_rmse"]
    assert np.ptp(advice.purchase["rmse_interval"]) > 4 * np.ptp(clean.purchase["rmse_interval"])
    assert ("taken as clean" in repr(advice).lower(), repr(naive).count("taken as clean")) == (False, 1)


def test_a_column_may_name_each_rows_source_from_the_command_line_too(clean, tmp_path, capsys):
    errors = np.resize([1.0, 0.1, 101**-0.5], 400)
    history = noisy(CLEAN, errors, np.ones(400)).assign(how=np.resize(["Test Strip", "lab ", "lab + test strip"], 400))
    history.loc[400] = [9, 9, 9, ""]
    history.to_parquet(tmp_path / "t.parquet")
    SOURCES.to_csv(tmp_path / "s.csv", index=False)
    advice = advise(history, **BUYING, measured_with={"x0": "how", "X1": "test strip"})
    assert_same(advice, clean)
    assert (advice.rows, advice.measured_with) == (400, {"x0": "how", "x1": "test strip"})
    options = [
        "--sources",
        tmp_path / "s.csv",
        "--error-cost",
        8,
        "--measured-with",
        "x0=how",
        "x1=test strip",
        "--json",
    ]
    assert json.loads(run(capsys, "advise", tmp_path / "t.parquet", "--target", "y", *options)[1]) == advice.to_dict()


def test_buying_the_same_again_is_least_squares_on_the_history_held_out_too():
    history, strips = noisy(CLEAN, 1, 1), SOURCES.query("source == 'test strip'")
    again = advise(history, target="y", sources=strips, budget=2, measured_with="test strip")
    plain = advise(history, target="y", sources=strips.assign(error=0), budget=2)
    assert_same(again, plain)
    assert again.purchase["held_out_rmse"] == pytest.approx(plain.purchase["held_out_rmse"], rel=0.002)


def test_the_nearest_matrix_is_valid_whatever_the_units_and_keeps_the_exact_columns():
    measured, noise = table(60, [1, 1, 1], 0.8).cov().to_numpy(), np.diag([0.6, 0.6])  # x0 is a free column
    nearest, units = corrected(measured, noise, 60), np.outer(*[[1e-4, 3, 1e5, 7]] * 2)
    assert np.linalg.eigvalsh(measured - np.pad(noise, 1))[0] < 0 < np.linalg.eigvalsh(nearest)[0]
    assert nearest[[0, 3]] == pytest.approx(measured[[0, 3]])
    assert corrected(measured * units, noise * units[1:3, 1:3], 60) / units == pytest.approx(nearest)


def test_a_held_out_square_below_zero_is_unknown_and_not_an_error_of_zero():
    advice = advise(noisy(CLEAN, 0.6, 0.6), target="y", sources=SOURCES, budget=22, measured_with="test strip")
    assert advice.purchase["held_out_rmse"] is None and advice.purchase["rmse"] > 0.1
    assert "unknown" in repr(advice) and any("more closely than their stated errors" in note for note in advice.notes)


def test_the_advice_is_near_the_best_and_its_interval_covers(monkeypatch):
    monkeypatch.setattr(purchase, "RESAMPLES", 39)
    found = buying(Case("normal", 3, 0.5, 300), tables=30, also_as_clean=3)
    assert found["excess"] < 0.02 < found["excess if taken as clean"]
    assert found["covered"] >= 0.85 and found["median width over the error"] < 0.5


def test_on_clean_normal_rows_the_interval_is_that_of_a_standard_deviation(monkeypatch):
    monkeypatch.setattr(purchase, "RESAMPLES", 400)
    found = advise(table(3000, [1, 1]), target="y", sources=SOURCES.assign(error=0), budget=2).purchase
    assert np.ptp(found["rmse_interval"]) / found["rmse"] == pytest.approx(2 * 1.96 / (2 * 3000) ** 0.5, rel=0.15)
    assert np.mean(found["rmse_interval"]) == pytest.approx(found["rmse"], rel=0.005)


def test_too_few_rows_get_no_interval():
    advice = advise(CLEAN[:6], target="y", sources=SOURCES, budget=22)
    assert advice.purchase["rmse_interval"] is None and "too few for an interval" in repr(advice)


def test_the_sensitivity_is_the_advice_for_errors_that_are_a_tenth_off():
    history, asked = noisy(CLEAN, 1, 1), BUYING | {"error_cost": 5, "measured_with": "test strip"}
    advice = advise(history, **asked)
    assert [(case["factor"], case["same_purchase"]) for case in advice.purchase["sensitivity"]] == [
        (0.9, False),
        (1.1, True),
    ]
    residual = np.array([*advice.coefficients.values(), -1])
    bought = sum((advice.coefficients[name] * own["error"]) ** 2 for name, own in advice.purchase["by_feature"].items())
    for case in advice.purchase["sensitivity"]:
        other = advise(history, **asked | {"sources": SOURCES.assign(error=SOURCES.error * case["factor"])}).purchase
        assert (case["sources"], case["rmse"]) == (other["sources"], pytest.approx(other["rmse"]))
    moments = history.cov(ddof=0).to_numpy() - np.diag([0.81, 0.81, 0])
    followed = advice.purchase["sensitivity"][0]["rmse_as_advised"]
    assert followed**2 == pytest.approx(residual @ moments @ residual + 0.81 * bought)
    assert "the best would be" in repr(advice) and "it would still be the best" in repr(advice)


@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize("paid", [0.25, "spent"])
def test_rows_that_were_paid_for_give_the_clean_tables_payment(standardize, paid):
    frame, spent = CLEAN * [2, 0.5, 1], np.resize([0, 0.1, 1], 400) if paid == "spent" else np.full(400, paid)
    units = frame.std(ddof=0)[:2] if standardize else np.ones(2)
    history = noisy(frame, *np.outer(units, (1 + 8 * spent) ** -0.5))
    asked = ASKED | {"price": 1, "standardize": standardize}
    advice = advise(history.assign(spent=spent) if paid == "spent" else history, **asked, paid=paid)
    wanted = advise(frame, **asked)
    assert_same(advice, wanted)
    assert (advice.best_payment, advice.loss) == pytest.approx((wanted.best_payment, wanted.loss), rel=1e-5)
    assert advice.held_out_loss == pytest.approx(wanted.held_out_loss, rel=0.03)
    assert advice.interval[0] < wanted.interval[0] < wanted.interval[1] < advice.interval[1]
    assert advice.sensitivity[0]["loss"] != advice.loss != advice.sensitivity[1]["loss"]
    assert ("taken as clean" in repr(advice), "taken as clean" in repr(wanted)) == (False, True)


def test_private_rows_are_not_clipped_again():
    frame, noise = CLEAN.clip(-2, 2).assign(y=CLEAN.y), {"profile": "laplace", "epsilon": [16, 40], "clip": 2}
    asked = {"target": "y", "noise": noise, "price": 2, "standardize": False}
    assert_same(advise(noisy(frame, 0.5**0.5, 0.5**0.5), **asked, paid=0), advise(frame, **asked))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"measured_with": "test strip"}, "the error of 'test strip', 1, is larger than the whole spread of 'x1'"),
        ({"measured_with": {"x1": "how"}}, "the error of 'test strip', 1, is larger .* in those 40 rows"),
        ({"measured_with": {"x0": "odd"}}, "row 3, column 'odd': 'guess' is no source of 'x0'"),
        ({"measured_with": {"x0": "strip"}}, "names neither a source nor a column"),
        ({"measured_with": {"x00": "lab"}}, "there is no feature 'x00': did you mean 'x0'"),
        ({"measured_with": {"x0": "x1"}}, "column 'x1' has a source"),
        ({"measured_with": "spent"}, "names no source"),
        ({"measured_with": 0.5}, "must be a name"),
        ({"paid": 0.5}, "--paid does not go with --sources"),
        (ASKED | {"measured_with": "lab"}, "--measured-with needs a price list"),
        (ASKED | {"paid": 25}, "--paid"),
        (ASKED | {"paid": "spent"}, "row 2, column 'spent': a payment must lie between 0 and 1, not 25"),
        (ASKED | {"paid": "how"}, "must hold payments"),
        (ASKED | {"paid": ""}, "neither a number nor a column"),
        (ASKED | {"paid": "0,25"}, "neither a number nor a column"),
        (ASKED | {"paid": 0, "standardize": False}, "larger than the whole spread of 'x1'"),
        (ASKED | {"paid": 0, "noise": "laplace"}, "needs --no-standardize"),
        (ASKED | {"paid": 0, "horizon": 100}, "does not go with --paid"),
    ],
)
def test_a_history_that_cannot_be_is_refused_by_name(options, message):
    columns = {"how": ["test strip"] + ["lab"] * 9, "odd": ["lab", "lab", "guess"], "spent": [0, 25]}
    frame = (CLEAN * [2, 0.5, 1]).assign(**{name: np.resize(cells, 400) for name, cells in columns.items()})
    with pytest.raises(ValueError, match=message):
        advise(frame, **(options if "noise" in options else BUYING | options))
