"""A price list as people type it gives the clean list, or a message that names the row."""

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
    "another column": CLEAN.replace("\n", ",remark\n"),
}
REFUSED = {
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


def test_a_workbook_and_a_frame_give_them_too(tmp_path):
    frame = pd.DataFrame(SOURCES, columns=["feature", "source", "cost", "error"])
    frame.to_excel(tmp_path / "s.xlsx")
    assert [read_price_list(given, Reading()).sources for given in (frame, tmp_path / "s.xlsx")] == [SOURCES] * 2


@pytest.mark.parametrize("message", REFUSED)
def test_a_bad_list_is_refused_with_its_cause(read, message):
    with pytest.raises(ValueError) as caught:
        read(REFUSED[message])
    assert message in str(caught.value)
