"""A price list as people type it gives the clean list, or a message that names the row."""

import io

import openpyxl
import pandas as pd
import pytest

from paidreg.tables.price_list import Source, read_price_list
from paidreg.tables.sheet import Reading

CLEAN = "feature,source,cost,error\nwater,strip,2.5,1.5\nwater,oven,1045,0\nfat,by eye,0,0.25\n"
SOURCES = (Source("water", "strip", 2.5, 1.5), Source("water", "oven", 1045, 0), Source("fat", "by eye", 0, 0.25))
SAME = {
    "plain": CLEAN,
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode("utf-16"),
    "a title and units in the header": "Prices\n\n" + CLEAN.replace("cost,error", "Cost (EUR),Error (sd)"),
    "money": CLEAN.replace("2.5", "$2.50").replace("1045", '"$1,045.00"'),
    "words": CLEAN.replace("1.5", "±1.5").replace(",0\n", ",exact\n").replace(",0,", ",free,"),
    "a feature that is named once": CLEAN.replace("water,oven", ",oven"),
    "a total and a footnote": CLEAN + "Total,,1047.5,\nPrices include tax,,,\n",
    "one currency in several spellings": CLEAN.replace("2.5", "$2.50").replace("1045", "1045 USD"),
    "a country's dollars": CLEAN.replace("cost", "Cost (CAD)").replace("2.5", "$2.50"),
    "a count of readings": CLEAN.replace("\n", ",3\n").replace("error,3", "error,readings"),
    "another column": CLEAN.replace("\n", ",remark\n"),
}
FULL = (
    "feature,source,cost,error,readings,panel,panel cost\n"
    "height,ask,1,,told,,\nsugar,lab,2,0.1,,blood draw,9.5\nsalt,lab,0,,Na,blood draw,9.5\n"
)
FULL_SOURCES = (
    Source("height", "ask", 1, None, "told"),
    Source("sugar", "lab", 2, 0.1, "", "blood draw", 9.5),
    Source("salt", "lab", 0, None, "Na", "blood draw", 9.5),
)
SAME_IN_FULL = {
    "plain": FULL,
    "decimal commas": FULL.replace(",", ";").replace(".", ","),
    "other headings": FULL.replace("readings,panel,panel cost", "Readings,PANEL,Panel_cost (EUR)"),
    "marks for nothing": FULL.replace(",,told,,", ",n/a,told,-,NA").replace("0.1,,", "0.1,none,"),
    "a panel's cost that is stated once": FULL.replace("Na,blood draw,9.5", "Na,Blood Draw,"),
}
REFUSED = {
    "more than one unit, '¢', '$'": CLEAN.replace("2.5", "75¢").replace("1045", "$6"),
    "more than one unit, '$', '€'": CLEAN.replace("2.5", "$2.5").replace("1045", "€6"),
    "more than one unit, '£', 'p'": CLEAN.replace("2.5", "75 p").replace("1045", "£6"),
    "more than one unit, 'CHF', 'eur'": CLEAN.replace("2.5", "CHF 2.5").replace("1045", "6 eur"),
    "more than one unit, 'EUR', '$'": CLEAN.replace("cost", "Cost (EUR)").replace("2.5", "$2.5"),
    "more than one unit, 'GBP', 'USD'": CLEAN.replace("\n", ",USD\n")
    .replace("error,USD", "error,in")
    .replace("5,USD", "5,GBP"),
    "more than one unit, '€', '$'": FULL.replace("ask,1", "ask,€1").replace("9.5", "$9.5"),
    "some costs are in '¢', and '1045' has no unit": CLEAN.replace("2.5", "75¢"),
    "rows 3 and 4 disagree on the cost of the panel 'blood draw': 9.5 and 12": FULL.replace(
        "Na,blood draw,9.5", "Na,blood draw,12"
    ),
    "row 2 has a panel cost but names no panel": FULL.replace("told,,", "told,,4"),
    "row 3: the panel 'blood draw' has no panel cost": FULL.replace("9.5", ""),
    "row 3: the panel cost must not be negative": FULL.replace("9.5", "-9.5"),
    "row 2: the error is missing": FULL.replace("told", ""),
    "row 2: the cost must not be negative": CLEAN.replace("2.5", "-2.5"),
    "row 4: the error must not be negative": CLEAN.replace("0.25", "-0.25"),
    "row 3: the cost is missing": CLEAN.replace("1045", ""),
    "row 3: the cost must be a finite number, not 'ask'": CLEAN.replace("1045", "ask"),
    "row 2: the error must be in the feature's own units, not a percentage": CLEAN.replace("1.5", "1.5%"),
    "row 3 lists 'strip' for 'water' again": CLEAN.replace("oven", "strip"),
    "row 3 names no source": CLEAN.replace("oven", ""),
    "there is no column 'cost'": CLEAN.replace("cost", "fee"),
    "A price list has the columns 'feature', 'source'": CLEAN.replace("feature", "measurement"),
}


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "s.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_price_list(tmp_path / "s.csv", Reading()).sources

    return read


@pytest.mark.parametrize("form", SAME)
def test_a_saved_form_gives_the_clean_sources(read, form):
    assert read(SAME[form]) == SOURCES


@pytest.mark.parametrize("form", SAME_IN_FULL)
def test_readings_and_panels_as_they_are_typed(read, form):
    assert read(SAME_IN_FULL[form]) == FULL_SOURCES


def test_a_column_that_is_not_used_is_named():
    frame = pd.DataFrame({"feature": ["a"], "source": "lab", "cost": 1, "error": 1, "bias": 4, "blank": None})
    assert ["the column(s) 'bias' are not used" in note for note in read_price_list(frame, Reading()).notes] == [True]


def test_a_panel_that_only_one_row_names_gets_a_note():
    frame = pd.read_csv(io.StringIO(FULL.replace("Na,blood draw,9.5", "Na,,")))
    assert "only one row names the panel(s) 'blood draw'" in read_price_list(frame, Reading()).notes[0]


def test_two_currencies_that_only_a_workbooks_formats_show_are_refused(tmp_path):
    book = openpyxl.Workbook()
    for row in (["feature", "source", "cost", "error"], ["a", "strip", 1, 1], ["a", "lab", 6, 0.1]):
        book.active.append(row)
    book.active["C2"].number_format = book.active["C3"].number_format = '"$"#,##0.00'
    book.active["C4"].number_format = book.active["D2"].number_format = "#,##0.00\\ [$€-407]"
    book.save(tmp_path / "one.xlsx")
    book.active["C3"].number_format = book.active["C4"].number_format
    book.save(tmp_path / "two.xlsx")
    assert [source.cost for source in read_price_list(tmp_path / "one.xlsx", Reading()).sources] == [1, 6]
    with pytest.raises(ValueError, match=r"more than one unit, '\$', '€'"):
        read_price_list(tmp_path / "two.xlsx", Reading())


def test_a_workbook_and_a_frame_give_them_too(tmp_path):
    frame = pd.DataFrame(SOURCES)[["feature", "name", "cost", "error"]].rename(columns={"name": "source"})
    frame.to_excel(tmp_path / "s.xlsx")
    assert [read_price_list(given, Reading()).sources for given in (frame, tmp_path / "s.xlsx")] == [SOURCES] * 2


@pytest.mark.parametrize("message", REFUSED)
def test_a_bad_list_is_refused_with_its_cause(read, message):
    with pytest.raises(ValueError) as caught:
        read(REFUSED[message])
    assert message in str(caught.value)
