"""Real rows and columns that resemble something else, and other things that resemble numbers."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from paidreg import advise
from paidreg.tables.dataset import Roles, load_dataset

pytestmark = pytest.mark.usefixtures("few_resamples")

_RNG = np.random.default_rng(5)
FRAME = pd.DataFrame(_RNG.normal(20, 4, (40, 2)).round(1), columns=["a", "b"])
FRAME["y"] = (FRAME.a - FRAME.b / 2 + _RNG.normal(0, 2, 40)).round(2)
ASKED = {"target": "y", "noise": "averaging", "price": 0.1}


@pytest.fixture
def load(tmp_path):
    def load(table, **roles):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_text(table if isinstance(table, str) else table.to_csv(index=False), encoding="utf-8")
        return load_dataset(path, Roles("y", **roles))

    return load


def assert_clean(dataset):
    assert dataset.names == ("a", "b")
    assert np.column_stack([dataset.features, dataset.target]).tolist() == FRAME.to_numpy().tolist()


def few(count, values):
    return [*values[:count], *[None] * (40 - count)]


LEFT_OUT = {
    "codes such as 'rs1007'": ("extra", [f"rs{1007 + 31 * row}" for row in range(40)]),
    "codes such as 'RM104'": ("extra", [f"RM{104 + row % 7}" for row in range(40)]),
    "lists such as '1,3'": ("extra", ["1,3", "2", "2,4", "5"] * 10),
    "only numbers the rows": ("rownames", np.arange(40) * 1.5 + 0.1),
    "has a value in only 4 of 40 rows": ("extra", few(4, [3.5, 1, 8, 2])),
    "is constant": ("extra", few(25, [7] * 25)),
    "beyond a detection limit, such as '<5'": ("extra", ["<5", "<5", "<5", "7.5", "12"] * 8),
    "only marks such as 'x'": ("extra", ["x", ""] * 20),
}


@pytest.mark.parametrize("reason", LEFT_OUT)
def test_a_column_that_is_left_out_gets_its_true_reason_and_costs_no_row(load, reason):
    name, cells = LEFT_OUT[reason]
    assert_clean(dataset := load(FRAME.assign(**{name: cells})))
    assert [reason in note for note in dataset.notes] == [True]


def test_what_seemed_codes_or_ticks_can_be_asked_for(load):
    table = FRAME.assign(fee=[f"RM{104 + row}" for row in range(40)], smoker=["x", ""] * 20)
    dataset = load(table, features=("fee",), free=("smoker",))
    assert dataset.features[:, 0].tolist() == list(range(104, 144))
    assert dataset.free[:, 0].tolist() == [1, 0] * 20


def test_one_detection_limit_is_an_error_that_says_what_to_do(load):
    with pytest.raises(ValueError, match="row 2, column 'c': '<5' is a detection limit: put a number"):
        load(FRAME.assign(c=["<5", *range(6, 45)]))


def test_none_is_missing_and_the_note_says_that_it_may_mean_zero(load):
    dataset = load(FRAME.assign(children=["none", 1, 3, 2] * 10))
    assert len(dataset.target) == 30
    assert "'none' in column 'children' is read as a missing value: if it means zero, write 0" in dataset.notes


@pytest.mark.parametrize(
    "labels", [['"#tag"', '"plain"', '"other"', '"more"'] * 10, ['"a 3\\" pipe, bent"', '"valve"'] * 20]
)
def test_quoted_labels_cost_no_row(load, labels):
    lines = FRAME.to_csv(index=False).splitlines()
    assert_clean(load("".join(f"{label},{line}\n" for label, line in zip(["item", *labels], lines, strict=True))))


@pytest.mark.parametrize("place", [0, 17, 40])
def test_a_bad_year_near_the_sum_of_the_others_is_data_wherever_it_stands(load, place):
    rows = FRAME.to_numpy().tolist()
    rows.insert(place, (FRAME.sum() * [1.02, 0.99, 1.01]).round(1).tolist())
    assert len(load(pd.DataFrame(rows, columns=FRAME.columns)).target) == 41


def test_a_dog_called_max_may_be_the_largest(load):
    dogs = FRAME.assign(dog=[f"dog {number}" for number in range(40)])[["dog", *FRAME]]
    dogs.loc[40] = ["Max", FRAME.a.max() + 0.3, FRAME.b.max() + 0.2, FRAME.y.max() + 0.1]
    assert len(load(dogs).target) == 41


def test_the_order_of_the_rows_changes_neither_the_columns_nor_the_payment():
    field = FRAME.assign(row=np.tile(np.arange(1, 11), 4), day=np.arange(1, 41), no=np.arange(1, 41))
    orders = [field, field.sort_values("row"), field.sort_values("y"), field.sample(frac=1, random_state=0)]
    first, *others = (advise(order, **ASKED) for order in orders)
    assert list(first.coefficients) == ["a", "b", "row", "day"]
    for other in others:
        assert (other.rows, other.coefficients) == (40, pytest.approx(first.coefficients, rel=1e-5))
        assert other.best_payment == pytest.approx(first.best_payment, abs=1e-6)


def workbook(path, rows, hidden=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for number in hidden:
        book.active.row_dimensions[number].hidden = True
    book.save(path)
    return path


def test_hidden_rows_are_used_and_both_answers_are_given(tmp_path):
    path = workbook(tmp_path / "t.xlsx", [list(FRAME), *FRAME.to_numpy().tolist()], hidden=range(32, 42))
    advice, shown = advise(path, **ASKED), advise(FRAME[:30], **ASKED)
    assert advice.rows == 40
    assert "10 row(s) that the workbook hides are used, the first being row 32" in advice.notes
    assert advice.notes[-1].startswith(f"without the hidden rows, the best payment is {shown.best_payment:.3f}")


@pytest.mark.parametrize(
    "header",
    [
        [["Dawn", None, "Dusk", None, "y"], ["temp", "wind", "temp", "wind", None]],
        [["Dawn", None, "Dusk", None, None], ["temp", "wind", "temp", "wind", "y"]],
    ],
)
def test_a_header_of_two_rows_names_every_column(tmp_path, header):
    cells = np.column_stack([FRAME.a[::-1], FRAME.b[::-1], FRAME])
    dataset = load_dataset(workbook(tmp_path / "t.xlsx", [*header, *cells.tolist()]), Roles("y"))
    assert dataset.names == ("Dawn temp", "Dawn wind", "Dusk temp", "Dusk wind")
    assert dataset.features.tolist() == cells[:, :4].tolist()
