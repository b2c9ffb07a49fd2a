"""Tables as people save them give the clean table's numbers, or a message that names the cause."""

import gzip

import numpy as np
import openpyxl
import pandas as pd
import pytest

from paidreg.tables import sheet
from paidreg.tables.dataset import Roles, load_dataset
from paidreg.tables.scaling import scale
from paidreg.tables.sheet import Reading

CLEAN = "Größe,dose,y\n1.5,10,0.25\n-2.25,20,1250.5\n0.125,40,-3\n4,30,7.75\n"
NAMES = ("Größe", "dose")
FEATURES = [[1.5, 10], [-2.25, 20], [0.125, 40], [4, 30]]
TARGET = [0.25, 1250.5, -3, 7.75]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
ROWS = [[*NAMES, "y"], *([*row, y] for row, y in zip(FEATURES, TARGET, strict=True))]


@pytest.fixture
def load(tmp_path):
    def load(content, target="y", features=None, **reading):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_dataset(path, Roles(target, features), Reading(**reading))

    return load


def assert_clean(dataset):
    assert (dataset.names, dataset.features.tolist(), dataset.target.tolist()) == (NAMES, FEATURES, TARGET)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


FORMS = {
    "plain": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.rstrip(),
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "decimal commas": EUROPEAN,
    "decimal commas and thousands": EUROPEAN.replace("1250", "1.250"),
    "spaced thousands": EUROPEAN.replace("1250", "1\N{NO-BREAK SPACE}250"),
    "quoted thousands": CLEAN.replace("1250.5", '"$1,250.50"'),
    "accounting": CLEAN.replace("-3", "(3)").replace("-2", "\N{MINUS SIGN}2").replace("0.25\n", "25%\n"),
    "title": "Trial 7, y\ny\n\n" + CLEAN,
    "title of two lines": '"Trial\nseven"\n' + CLEAN,
    "excel's hint": "sep=;\n" + EUROPEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "stray spaces and case": CLEAN.replace(",y", ",Y").replace(",", " , "),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
    "trailing delimiter in the header": CLEAN.replace("y\n", "y,\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_saved_form_gives_the_clean_numbers_and_no_note(load, form):
    dataset = load(FORMS[form])
    assert_clean(dataset)
    assert dataset.notes == ()


def with_column(name, *cells):
    return "".join(f"{cell},{line}\n" for cell, line in zip((name, *cells), CLEAN.splitlines(), strict=True))


NOTED = {
    "read the text as cp1252": CLEAN.encode("cp1252"),
    "column 'site', which holds text such as 'y'": with_column("site", "y", "n", "y", "n"),
    "column 'day', which holds text": with_column("day", *(f"2024-01-0{day}" for day in range(1, 5))),
    "column 'lab', which is constant": with_column("lab", 7, 7, 7, 7),
    "column 'gap', which is empty": with_column("gap", "", "NA", "", ""),
    "column 1, which has no name": with_column("", 0, 1, 2, 3),
    "2 of 6 rows for missing values (1 in 'y', 1 in 'dose'), the first being row 7": CLEAN + "\n1,n/a,2\n3,4,\n",
    "row 6 as totals": CLEAN + "Total,100,1255.5\n",
    "text, from row 6: 'Source: us'": CLEAN + "Source: us,,\n",
    "text, from row 6: '# checked'": CLEAN + "# checked\n",
}


@pytest.mark.parametrize("note", NOTED)
def test_whatever_is_left_out_or_guessed_gets_a_note(load, note):
    dataset = load(NOTED[note])
    assert_clean(dataset)
    assert len(dataset.notes) == 1
    assert note in dataset.notes[0]


REFUSED = {
    "the file is empty": "",
    "a header but no rows": "a,y\n",
    "no header row": "1,2\n3,4\n",
    "no column 'y': the columns are 'a', 'b'": "a;b\n1;2\n",
    "did you mean 'y1'": "a,y1\n1,2\n",
    "columns 1 and 2 are both named 'a'": "a,a,y\n1,2,3\n5,1,4\n2,2,9\n",
    "row 4 has 2 cells but the header has 3": CLEAN.replace("0.125,", "").replace(",", "  "),
    "row 2 has 4 cells but the header has 3": CLEAN.replace("1.5", "1,5"),
    "row 4, column 'dose': '4O' is not a finite number": CLEAN.replace("40", "4O").replace("\n-2.25,20,1250.5", "\n "),
    "row 5, column 'dose': 'inf' is not a finite number": CLEAN.replace("30", "inf"),
    "row 5, column 'dose': 1e+200 is infinite or too large": CLEAN.replace("30", "1e200"),
    "'1.5' does not fit the decimal mark ','": EUROPEAN.replace("1,5", "1.5"),
    "column 'y' holds text": "a,y\n1,u\n2,v\n3,w\n",
    "column 'y' is constant": "a,y\n1,2\n2,2\n3,2\n",
    "no column of numbers is left": "a,y\nu,1\nv,2\nw,3\n",
    "at least 3 complete rows but has 2": "a,y\n1,2\n2,3\n",
    "cannot be unpacked": gzip.compress(CLEAN.encode(), mtime=0)[:-9],
    "Parquet file is damaged": b"PAR1 and then nothing",
    "workbook is damaged": b"PK\x03\x04 and then nothing",
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_table_is_refused_with_its_cause(load, message):
    with pytest.raises(ValueError) as caught:
        load(REFUSED[message])
    assert message in str(caught.value)


def test_ambiguous_mark_follows_other_columns_or_the_option(load):
    ambiguous = "a;y\n1.250;1\n2.500;2\n7;4\n"
    with pytest.raises(ValueError, match=r"row 2, column 'a': '1\.250' may have a decimal mark or a thousands"):
        load(ambiguous)
    assert load(ambiguous, decimal=".").features[:, 0].tolist() == [1.25, 2.5, 7]
    assert load(ambiguous, decimal=",").features[:, 0].tolist() == [1250, 2500, 7]
    assert load(ambiguous.replace(";4", ";4,5")).features[:, 0].tolist() == [1250, 2500, 7]
    assert load(ambiguous.replace(";", ",")).features[:, 0].tolist() == [1.25, 2.5, 7]


def test_oddities_past_the_first_thousand_rows_are_seen(load):
    start = "a;y\n" + "".join(f"{row};{row % 7},5\n" for row in range(1500))
    dataset = load(start + "2,5;1.000,25\nNA;1\n")
    assert (dataset.features[-1, 0], dataset.target[-1], len(dataset.target)) == (2.5, 1000.25, 1501)
    with pytest.raises(ValueError, match="row 1502, column 'a': '0x1f'"):
        load(start + "0x1f;1\n")


def test_code_page_is_the_one_that_spells_the_target(load):
    text = CLEAN.replace("Größe", "вес").replace(",y", ",цена")
    assert load(text.encode("cp1251"), "Цена").names == ("вес", "dose")
    assert load(CLEAN.replace("Größe", "Łódź").encode("cp1250"), encoding="cp1250").names == ("Łódź", "dose")
    with pytest.raises(ValueError, match="not valid utf-8"):
        load((CLEAN + "é,1,2\n").encode("cp1252"), encoding="utf-8")


def test_unlabelled_sum_and_stray_quote_are_reported(load):
    summed = load("a,y\n" + "".join(f"{row},{row**2}\n" for row in range(1, 13)) + "78,650\n")
    assert summed.target.max() == 144
    assert "left out row 14 as totals" in summed.notes[0]
    rows = "id,a,y\n" + "".join(f"p{row},{row},{row**2}\n" for row in range(1, 13))
    for footer in ("Total,78,650\nCount,12,12\nStd. dev.,3.6,48\n", "Razem,78,650\n"):
        assert load(rows + footer).target.tolist() == [row**2 for row in range(1, 13)]
    assert "used as data, the first being row 6" in load(rows.replace("p5", "North total")).notes[-1]
    quoted = load('a,y,remark\n1,2,u\n2,5,v\n3,4,"w\n4,1,x\n5,9,z\n')
    assert "quoted cell in row 4" in quoted.notes[0]


def test_named_features_come_in_their_order_and_must_be_usable(load):
    assert load(CLEAN, features=("DOSE", " grösse")).features.tolist() == [row[::-1] for row in FEATURES]
    with pytest.raises(ValueError, match="column 'lab' is constant"):
        load(with_column("lab", 7, 7, 7, 7), features=("lab",))
    with pytest.raises(ValueError, match="must not name the target"):
        load(CLEAN, features=("dose", "Y"))


def test_collinear_columns_are_named_and_kept(load):
    rows = np.random.default_rng(0).integers(100, size=(30, 4))
    text = "a,b,c,y,both\n" + "".join(f"{a},{b},{c},{y},{a + b}\n" for a, b, c, y in rows)
    table = scale(load(text), True, None)
    assert table.names == ("a", "b", "c", "both")
    assert "'a', 'b', 'both' are collinear" in table.notes[0]


def test_parquet(tmp_path):
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0], index=[3, 9, 4, 1]).assign(day=pd.date_range("2024", periods=4))
    frame.astype({"y": str, "dose": "category"}).to_parquet(tmp_path / "t.parquet")
    dataset = load_dataset(tmp_path / "t.parquet", Roles("y"))
    assert_clean(dataset)
    assert "column 5, which has no name" in dataset.notes[0]
    assert "column 'day'" in dataset.notes[1]


def test_workbook_with_a_title_a_margin_and_numbers_typed_as_text(tmp_path):
    rows = [["Trial 7"], [], *([None, *row] for row in ROWS)]
    rows[3][1] = "1,5"  # beside the true number 0.125
    dataset = load_dataset(workbook(tmp_path / "t.xlsx", about=[["y", "the outcome"]], data=rows), Roles("y"))
    assert_clean(dataset)
    assert dataset.notes == ()


def test_workbook_with_two_candidate_sheets_needs_the_option(tmp_path):
    path = workbook(tmp_path / "t.xlsx", old=ROWS[:-1], new=ROWS)
    with pytest.raises(ValueError, match="'old', 'new' all have a column 'y'"):
        load_dataset(path, Roles("y"))
    assert_clean(load_dataset(path, Roles("y"), reading=Reading(sheet="New")))


@pytest.mark.parametrize(
    ("limit", "name"),
    [
        ("MAX_FILE_BYTES", "t.csv"),
        ("MAX_WORKBOOK_BYTES", "t.xlsx"),
        *(("MAX_CELLS", name) for name in ("t.csv", "t.xlsx", "t.parquet")),
    ],
)
def test_size_limits(tmp_path, monkeypatch, limit, name):
    (tmp_path / "t.csv").write_bytes(CLEAN.encode())
    workbook(tmp_path / "t.xlsx", data=ROWS)
    pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_parquet(tmp_path / "t.parquet")
    monkeypatch.setattr(sheet, limit, 11)
    with pytest.raises(ValueError, match="the limit of"):
        load_dataset(tmp_path / name, Roles("y"))


def test_file_is_read_again_only_when_it_changes(tmp_path):
    path = tmp_path / "t.csv"
    path.write_bytes(CLEAN.encode())
    assert load_dataset(path, Roles("y")) is load_dataset(path, Roles("y"))
    path.write_bytes((CLEAN + "1,2,99\n").encode())
    assert load_dataset(path, Roles("y")).target[-1] == 99
