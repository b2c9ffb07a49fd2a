"""After `make small`: no claim went missing, and the report builds."""

import subprocess
import sys

from paidreg.store.results import Results
from tests.studies import ROOT

SMALL = ROOT / "out" / "ci"


def test_the_small_study_judged_all_that_the_default_does():
    small, default = (Results(folder / "results").table("claims").query("required") for folder in (SMALL, ROOT))
    assert set(zip(small.claim, small.learner, strict=True)) == set(zip(default.claim, default.learner, strict=True))
    assert set(small.verdict) == {"holds"}
    assert {path.name for path in (SMALL / "paper_figs").iterdir()} == {
        path.name for path in (ROOT / "paper_figs").iterdir()
    }


def test_the_report_is_one_page_with_captions_and_categories(tmp_path):
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "--configfile",
        "config/ci.yaml",
        "--report",
        tmp_path / "report.html",
    ]
    subprocess.run(command, cwd=ROOT, check=True)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in ("1 Theorems", "how much is knowing the noise worth", "walkthrough.html"):
        assert text in page
    assert 'src="http' not in page
