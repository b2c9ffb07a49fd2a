"""Totals, counters, other programs' files and other scripts, and the real rows and columns that resemble them."""

import bz2
import gzip
import io
import lzma
import re
import sys
import tracemalloc
import zipfile
from itertools import pairwise, product

import numpy as np
import pandas as pd
import pytest

from benchmarks import advise_guesses
from paidreg import advise
from paidreg.tables import sheet, totals
from paidreg.tables.dataset import Roles, frame_dataset, load_dataset
from paidreg.tables.sheet import Reading
from tests.commands.calling import run

pytestmark = pytest.mark.usefixtures("few_resamples")

_RNG = np.random.default_rng(3)
FRAME = pd.DataFrame({"size": _RNG.integers(1100, 9000, 30), "depth": _RNG.normal(40, 7, 30).round(1)})
FRAME["y"] = (FRAME["size"] / 300 + _RNG.normal(9, 2, 30)).round(2)
SITES = FRAME.assign(site=[f"farm {letter}" for letter in range(30)])[["site", *FRAME]]
CSV, LABELLED = FRAME.to_csv(index=False), SITES.to_csv(index=False)
HEADER, *LINES = LABELLED.splitlines(keepends=True)


@pytest.fixture
def load(tmp_path):
    def load(content, roles=None, **reading):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_dataset(path, roles or Roles("y"), Reading(**reading))

    return load


def assert_clean(dataset, names=("size", "depth")):
    assert dataset.names == names
    assert np.column_stack([dataset.features, dataset.target]) == pytest.approx(FRAME.to_numpy())


def total(label, rows=slice(None), factor=1.0, how=("sum", "mean", "sum")):
    cells = [FRAME[name][rows].agg(kind) * factor ** (kind == "sum") for name, kind in zip(FRAME, how, strict=True)]
    return f"{label},{cells[0]:.0f},{cells[1]:.1f},{cells[2]:.0f}\n"


def grouped(label, cuts=(0, 7, 8, 19, 30), above=False, **options):
    parts = [["".join(LINES[a:b]), total(label, slice(a, b), **options)][:: 1 - 2 * above] for a, b in pairwise(cuts)]
    return HEADER + "".join(map("".join, parts))


def numpy_text(**options):
    np.savetxt(text := io.StringIO(), FRAME.to_numpy(), **options)
    return text.getvalue()


def zipped(text):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("table.csv", text)
    return packed.getvalue()


def priced(form):
    return FRAME.assign(size=FRAME["size"].map(form.format)).to_csv(index=False)


def in_digits(zero):
    return CSV.translate({ord("0") + digit: zero + digit for digit in range(10)})


SAME = {
    "gzip": gzip.compress(CSV.encode("utf-16")),
    "bzip2": bz2.compress(CSV.encode()),
    "xz": lzma.compress(CSV.encode()),
    "zip": zipped(CSV),
    "savetxt": numpy_text(header="y is the yield\nsize depth y"),
    "savetxt with commas": numpy_text(header="size,depth,y", delimiter=","),
    "aligned": "Yield y by farm\n\n" + FRAME.to_string(index=False),
    "a comment that names the columns": "# columns are size, y, and depth, in order\n" + CSV,
    "remarks after the last cell": CSV.replace("\n", "  # checked, twice\n", 3).replace("  # checked, twice", "", 1),
    "full-width digits": in_digits(0xFF10),
    "full-width commas": CSV.replace(",", "\N{FULLWIDTH COMMA}"),
    "Arabic digits": in_digits(0x660),
    "Devanagari digits": in_digits(0x966),
    **{form: priced(form) for form in ("₩{:,}", "{} zł", "R$ {}", "Rs. {:,}", "{}円", "CHF {}", "{} ₽", "US${}")},
}
NOTED = {
    "a labelled total in the middle": HEADER + "".join([*LINES[:14], total("Total"), *LINES[14:]]),
    "a total at both ends": HEADER + total("全国") + "".join(LINES) + total("全国"),
    "a total that sums one column": LABELLED + total("Kokku", how=("sum", "mean", "mean")),
    "a total without a label": CSV + total("")[1:],
    "a label in a column of numbers": CSV + "Samtals" + total("", how=("sum",) * 3)[total("").index(",", 1) :],
    "a mean and a maximum": LABELLED + total("Mean", how=("mean",) * 3) + total("Max", how=("max",) * 3),
    "rows added under a total": HEADER + "".join([*LINES[:27], total("Sum", slice(27)), *LINES[27:]]),
    "labelled subtotals": grouped("Zwischensumme") + total("Gesamt"),
    "subtotals by another name": grouped("Kraj") + total("Krajina"),
    "subtotals above their groups": grouped("North", above=True),
    "row names": FRAME.to_csv(index_label=False),
    "quoted row names and spaces": FRAME.rename(index="farm {}".format).to_csv(sep=" ", index_label=False, quoting=2),
    "a printed frame": FRAME.to_string(),
    "a Markdown table": "|size|depth|y|\n|--:|--:|--:|\n"
    + FRAME.to_csv(sep="|", index=False, header=False).replace("\n", "|\n|").join("||")[:-2],
    **{
        name: FRAME.rename(index=lambda row: row + 1).to_csv(index_label=name)
        for name in ("X", "#", "S/N", "序号", "...1")
    },
    "a shuffled index": FRAME.set_axis(_RNG.permutation(90)[:30]).to_csv(index_label="Unnamed: 0"),
    "identifiers": FRAME.set_axis(_RNG.permutation(900)[:30]).to_csv(index_label="FarmId"),
    "units": CSV.replace("\n", "\n1000,m,t/ha\n", 1),
    "joined files": HEADER + "".join([*LINES[:9], HEADER, *LINES[9:]]),
    "headings and comments": HEADER + "".join(["North,,,\n", *LINES[:9], "# farm 99,1,2,3\n", *LINES[9:]]),
    "agencies' marks": CSV + "".join(f"1500,{mark},3\n" for mark in ("..", ":", ": c", "(D)", "[x]", "n.d.", "…", "*")),
    "flags": CSV.replace(f"{FRAME.y[3]}\n", f"{FRAME.y[3]} p\n").replace(f"{FRAME.y[4]}\n", f"{FRAME.y[4]}*\n"),
    "remarks with and without commas": CSV.replace("y\n", "y,remark\n").replace(
        f"{FRAME.y[3]}\n", f"{FRAME.y[3]},wet, late\n"
    ),
    "a stray byte in a label": LABELLED.encode().replace(b"farm 3", b"farm \x81"),
}
# Each with the numbers of its doubtful rows.
UNSURE = {
    "a total in the middle": (HEADER + "".join([*LINES[:14], total("Kõik"), *LINES[14:]]), "row 16 ('Kõik')"),
    "a total that is 9% off": (LABELLED + total("Landið allt", factor=1.09), "row 32 ('Landið allt')"),
    "a labelled total of a larger whole": (LABELLED + total("Total of all", factor=3), "row 32 ('Total of all')"),
    "rows added under a total": (HEADER + "".join([*LINES[:27], total("Viso", slice(27)), *LINES[27:]]), "row 29 ("),
    "subtotals that are off": (grouped("小計", cuts=(0, 9, 19, 30), factor=1.1), "11 ('小計'), 22 ('小計') and 34 ("),
}


@pytest.mark.parametrize("form", UNSURE)
def test_a_doubtful_total_is_kept_and_named_with_the_clean_answer(tmp_path, form):
    text, rows = UNSURE[form]
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    clean, kept = (advise(table, target="y", noise="averaging", price=0.1) for table in (FRAME, tmp_path / "t.csv"))
    assert kept.rows == text.count("\n") - 1
    assert rows in kept.notes[-1]
    assert re.findall(r"payment is ([\d.]+)", kept.notes[-1]) == [f"{one.best_payment:.3f}" for one in (clean, kept)]


@pytest.mark.parametrize("form", SAME)
def test_another_spelling_gives_the_same_numbers(load, form):
    assert_clean(dataset := load(SAME[form]))
    assert dataset.notes == ()


@pytest.mark.parametrize("form", NOTED)
def test_what_is_no_data_is_left_out_with_a_note(load, form):
    assert_clean(dataset := load(NOTED[form]))
    assert [note for note in dataset.notes if "'site'" not in note] or form == "a stray byte in a label"


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("cp932", ("面積", "深さ")), ("gbk", ("面积", "深度")), ("cp949", ("면적", "깊이")), ("cp950", ("面積", "深度"))],
)
def test_eastern_code_pages_are_recognised_by_their_names(load, encoding, names):
    assert_clean(load(CSV.replace("size,depth", ",".join(names)).encode(encoding)), names)


@pytest.mark.parametrize(
    "row",
    [
        "Total,4200,38.0,21.5\n",  # a company
        "Max,4200,38.0,21.5\n",
        "Total Quality Farms,8999,55.0,41.5\n",
        "giant,900000,41.0,2900\n",
        f"as large as the rest,{FRAME['size'].sum()},51.0,14.2\n",
        "#7 Creek,4200,38.0,21.5\n",
    ],
)
def test_a_real_row_that_looks_unusual_stays(load, row):
    table = LABELLED.replace("farm", "#") if row.startswith("#") else LABELLED
    assert len(load(table + row).target) == 31


@pytest.mark.parametrize(
    ("name", "values"),
    [("day", range(1, 31)), ("year", range(1990, 2020)), ("index", range(100, 190, 3)), ("room no", [1, 4, 2] * 10)],
)
def test_a_real_column_that_resembles_a_counter_stays(load, name, values):
    assert load(FRAME.assign(**{name: values}).to_csv(index=False)).names == ("size", "depth", name)


@pytest.mark.parametrize("law", advise_guesses.LAWS)
def test_tables_without_totals_lose_no_row(law):
    rng = np.random.default_rng(0)
    assert not any(advise_guesses.loses_a_row(advise_guesses.drawn(law, rng)) for _ in range(100))


@pytest.mark.parametrize("levels", [(-1, 1), (0, 1), (1, 2, 3), (1, 2, 4)])
@pytest.mark.parametrize("factors", [2, 3, 4])
def test_a_factorial_design_loses_no_row(levels, factors):
    design, none = np.array(list(product(levels, repeat=factors)) * 2, float), np.empty(0, int)
    columns = [*design.T, design @ np.linspace(0.8, 0.1, factors)]
    assert len(totals.summary_rows(columns, totals.Labelled(none, none))) == 0


def test_a_category_called_total_among_small_numbers_loses_no_row(load):
    rng = np.random.default_rng(0)
    survey = pd.DataFrame(rng.integers(0, 4, (300, 8)), columns=[*"abcdefg", "y"])
    survey.insert(0, "agreement", rng.choice(["none", "some", "much", "total agreement"], 300))
    assert len(load(survey.to_csv(index=False)).target) == 300


def test_what_was_left_out_can_be_brought_in(load):
    assert len(load(LABELLED + total("Total"), keep_totals=True).target) == 31
    assert load(FRAME.to_csv(index_label="No."), Roles("y", ("No.", "size"))).names == ("No.", "size")


def test_a_fault_in_a_column_that_is_not_used_stops_nothing(load):
    table = FRAME.assign(other=[*range(28), "1,2.3", "oops"]).to_csv(index=False).replace("size", "other,size")
    table = table.replace("\n", "\ninf,").removesuffix("inf,")
    assert_clean(load(table, Roles("y", exclude=("other",))))
    assert_clean(load(table, Roles("y", ("size", "depth"))))


def test_ambiguous_files_are_refused_with_their_cause(load):
    with pytest.raises(ValueError, match=r"'1\.429' may have a decimal mark or a thousands separator"):
        load("a\ty\n1.429\t3\n811\t4\n2.005\t9\n")
    with pytest.raises(ValueError, match="row 32 repeats the header in another order"):
        load(CSV + FRAME[["y", "size", "depth"]].to_csv(index=False))
    with pytest.raises(ValueError, match="row 2 has 4 cells but the header has 3"):
        load("a,b,y\n1,5,2,3\n7,5,1,4\n4,5,8,8\n")


def test_a_frame_gives_what_its_file_gives(load):
    frame = SITES.assign(soil=pd.Categorical([1, 5, 9] * 10), when=pd.date_range("2024", periods=30))
    dataset = frame_dataset(frame.astype({"size": "Int64", "depth": object}), Roles("y", free=("soil",)), Reading())
    assert_clean(dataset)
    assert dataset.free_names == ("soil=5", "soil=9")


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(CSV.encode()))))
    assert_clean(load_dataset("-", Roles("y")))


def test_a_file_that_unpacks_without_end_is_refused_in_little_memory(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sheet, "MAX_FILE_BYTES", 5 * 10**7)
    (tmp_path / "t.gz").write_bytes(gzip.compress(b"0,0\n" * 2**18) * 4000)  # 4 GB
    tracemalloc.start()
    try:
        status, _, error = run(capsys, "advise", tmp_path / "t.gz", "--target=y", "--noise=step", "--price=1")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert (status, "unpacks to more than the limit of 50 MB" in error) == (2, True), error
    assert peak < sheet.MAX_FILE_BYTES / 2
