"""Cells that may or may not be missing, the rows that gaps cost, and columns that are not quite numbers."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from paidreg import advise
from paidreg.tables.dataset import Roles, load_dataset
from paidreg.tables.sheet import Reading
from tests.commands.calling import run
from tests.tables.test_lookalikes import FRAME

pytestmark = pytest.mark.usefixtures("few_resamples")

SOURCES = pd.DataFrame([["a", "lab", 1, 0.1], ["b", "lab", 50, 0.1]], columns=["feature", "source", "cost", "error"])


@pytest.fixture
def load(tmp_path):
    def load(table, free=(), **reading):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_text(table if isinstance(table, str) else table.to_csv(index=False), encoding="utf-8")
        return load_dataset(path, Roles("y", free=free), Reading(**reading))

    return load


def with_cells(count, value, column="a"):
    return FRAME.assign(**{column: [value] * count + list(FRAME[column][count:])})


@pytest.mark.parametrize(("code", "count"), [(-200, 7), (-1, 3), (9999, 2), (-999, 1)])
def test_a_far_value_is_kept_and_named_until_it_is_called_missing(load, code, count):
    kept, without = load(with_cells(count, code)), load(with_cells(count, code), missing=(("", str(code)),))
    assert len(kept.target) == 40
    assert [f"holds {code} in {count} row(s)" in note and f"--missing {code}" in note for note in kept.notes] == [True]
    assert without.features.tolist() == FRAME[["a", "b"]][count:].to_numpy().tolist()


@pytest.mark.parametrize("values", [[0, 0, 0, 1], [-1, 0, 1, 2], [0] * 8 + list(range(1, 13)), [1, 10, 100, 1000]])
def test_a_value_that_merely_repeats_gets_no_note(load, values):
    assert load(FRAME.assign(a=np.resize(values, 40))).notes == ()


def test_a_word_or_one_columns_value_can_be_called_missing(tmp_path, capsys):
    with_cells(4, "refused").assign(b=[*FRAME.b[:38], 0, 0], y=[*FRAME.y[:37], 0, 1, 2]).to_csv(
        tmp_path / "t", index=False
    )
    options = ["--target", "y", "--noise", "step", "--price", 1, "--missing", "Refused", "b=0", -7]
    _, shown, _ = run(capsys, "advise", tmp_path / "t", *options)
    assert "Rows used: 34." in shown and "--missing names '-7', but no cell" in shown


def test_a_frames_codes_can_be_called_missing():
    frame = with_cells(5, -200).assign(b=[*FRAME.b[:39], -200]).astype("float32")
    asked = {"target": "y", "noise": "step", "price": 1}
    assert [advise(frame, **asked, missing=given).rows for given in (-200, {"a": [-200.0]})] == [34, 35]


def test_a_category_called_na_can_be_kept_as_the_note_says(load):
    table = FRAME.assign(region=["NA", "EU", "APAC", "EU"] * 10)
    lost, kept = load(table, free=("region",)), load(table, free=("region",), not_missing=("NA",))
    assert len(lost.target) == 30 and "--not-missing NA keeps those rows" in lost.notes[0]
    assert (len(kept.target), kept.free_names, kept.notes) == (40, ("region=EU", "region=NA"), ())


def test_a_merged_cell_counts_for_all_its_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Trial"], ["site", "rain", *FRAME], *([None, None, *row] for row in FRAME.to_numpy().tolist())]:
        book.active.append(row)
    for top, site in zip(range(3, 43, 10), "NESW", strict=True):
        for column, value in (("A", site), ("B", top**2)):
            book.active[f"{column}{top}"] = value
            book.active.merge_cells(f"{column}{top}:{column}{top + 9}")
    book.save(tmp_path / "t.xlsx")
    dataset = load_dataset(tmp_path / "t.xlsx", Roles("y", free=("site",)))
    assert (dataset.free_names, dataset.free.sum(axis=0).tolist()) == (("site=N", "site=S", "site=W"), [10] * 3)
    assert dataset.features[:, 0].tolist() == np.repeat([9, 169, 529, 1089], 10).tolist()
    assert ["row 3 of 'rain'" in note for note in dataset.notes] == [True]


@pytest.mark.parametrize(("zero", "one"), [("no", "yes"), ("n", "y"), ("nein", "ja"), ("benign", "malignant")])
def test_a_target_of_two_words_is_0_and_1(load, zero, one):
    is_one = FRAME.y > FRAME.y.median()
    words = np.where(is_one, one, np.resize([zero, zero.upper()], 40))
    dataset = load(
        FRAME.assign(a=[1, *FRAME.a[1:]], b=[1, *FRAME.b[1:]], y=words).to_csv(index=False) + "Source: us,,\n"
    )
    assert dataset.target.tolist() == is_one.tolist()
    assert f"{one!r} counts as 1" in dataset.notes[-1] and "Brier score" in dataset.notes[-1]


def test_a_third_word_in_the_target_is_named_and_can_be_called_missing(load):
    table = FRAME.assign(y=["yes", "no", "no", "unsure"] * 10)
    with pytest.raises(ValueError, match="must have two values, but this has 'no', 'unsure', 'yes'"):
        load(table)
    assert load(table, missing=(("y", "unsure"),)).target.tolist() == [1, 0, 0] * 10


@pytest.mark.parametrize(
    ("cells", "note"),
    [
        (["30-", "50-", "20-", "40-"], "such as '30-' in column 'c' as negative"),
        (["(1)", "(2)", "(3)", "(2)"], "such as '(1)' in column 'c' as negative"),
        (["$3", "75¢", "$2", "$4"], "mixes the units '$', '¢'"),
        (["3 EUR", "7 USD", "2 EUR", "4"], "mixes the units 'EUR', 'USD'"),
    ],
)
def test_a_guessed_sign_or_a_dropped_unit_gets_a_note(load, cells, note):
    assert [note in one for one in load(FRAME.assign(c=cells * 10)).notes] == [True]


def test_the_note_names_the_features_to_exclude_to_keep_the_rows(load):
    table = with_cells(18, None, "b").assign(c=lambda own: own.b**2, d=[*np.sin(range(39)), None])
    assert load(table).notes[-1] == "if you can do without 'b', 'c', --exclude keeps 18 of those rows"
    asked = {"target": "y", "sources": SOURCES, "budget": 2}
    assert "'b' is not bought: leave it out with --exclude to keep 18 more row(s)" in advise(table, **asked).notes
    assert advise(table, **asked, exclude="b").rows == 40
    assert not any("--exclude" in note for note in advise(table, **asked | {"budget": 60}).notes)
