"""The repository keeps in step with itself."""

import json
import re
import shlex
import tomllib

import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import paidreg
from paidreg.commands import cli
from paidreg.config import schema
from paidreg.engines.catalog import of_kind
from paidreg.pipeline import outputs, preparing
from paidreg.publish import markdown
from paidreg.store.results import Results
from paidreg.support.files import file_hash
from tests.studies import ROOT, agenda_for

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
RESULTS = Results(ROOT / "results")
PAGES = [*markdown.pages(ROOT), ROOT / "config" / "README.md"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_lock_and_the_conda_environment_follow_pyproject():
    pins = [Requirement(line) for line in (ROOT / "requirements.lock").read_text().splitlines()]
    for wanted in map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]):
        versions = [next(iter(pin.specifier)).version for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert versions and all(version in wanted.specifier for version in versions), wanted
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python == f"python{PROJECT['requires-python']},<3.14"  # as far as the pins have wheels
    assert pip == {"pip": ["--requirement requirements.lock", "--editable .[dev]"]}


def test_one_version_everywhere():
    assert PROJECT["version"] == paidreg.__version__ == yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_tables_in_the_docs_are_current_and_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert markdown.refreshed(text, RESULTS) == text, "run `make docs`"
    for target in re.findall(r"\]\((?!http|#)([^)#\s]+)", text):
        assert (page.parent / target).exists(), target
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#([^)]+)\)", text):
        headings = re.findall(r"(?m)^#+ (.*)", (page.parent / (target or page.name)).read_text(encoding="utf-8"))
        assert anchor in [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings], anchor


def test_a_changed_result_makes_the_readme_stale(tmp_path):
    RESULTS.table("claims").assign(verdict="fails").to_csv(tmp_path / "claims.csv", index=False)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert markdown.refreshed(readme, Results(tmp_path)) != readme


def test_the_round_numbers_of_the_findings_are_true():
    text, claims = (ROOT / "docs" / "findings.md").read_text(encoding="utf-8"), RESULTS.table("claims")
    claims = claims.drop_duplicates("claim").set_index("claim")
    for claim in ("logarithms-known-paper", "logarithms-unknown-paper"):
        assert -0.001 < claims.low[claim] and claims.high[claim] < 0.001
    for claim, share in {"share-known-paper": 3 / 80, "share-unknown-paper": 1 / 4, "share-told-paper": 0.02}.items():
        assert claims.measured[claim] == pytest.approx(share, rel=0.1)
    fits = RESULTS.table("slopes").query("experiment == 'known-ladder' and learner == 'known-greedy'")
    (fit,) = fits.query("kind == 'global' and quantity == 'payment_regret'").itertuples()
    assert f"has the slope {fit.slope:.2f} [{fit.low:.2f}, {fit.high:.2f}]" in text
    assert 1 / claims.measured["concentration"] == pytest.approx(40, abs=5)
    assert "band from T = 10^10" in claims.note["rate-known-paper"]
    assert "band from T = 10^20" in claims.note["rate-unknown-paper"]


def test_no_required_claim_and_no_headline_rests_on_an_approximation():
    methods = {part for method in RESULTS.table("claims").query("required").method for part in method.split(", ")}
    inexact = {*of_kind("approximation"), *of_kind("forecast")}
    assert "bracket" in methods and not methods & inexact
    assert not inexact & set(re.findall(r"\w+", (ROOT / "README.md").read_text(encoding="utf-8").lower()))


def test_the_zooming_grid_keeps_its_constant_on_the_worst_rung():
    worst = RESULTS.table("regret").query("experiment == 'unknown-dense' and learner == 'unknown-zooming' and worst")
    assert (worst.regret / worst.horizon.astype(float) ** (2 / 3)).max() < 0.9


def test_the_reference_page_shows_every_claim():
    findings = (ROOT / "docs" / "verdicts.md").read_text(encoding="utf-8")
    assert [claim for claim in RESULTS.table("claims").claim if f"| `{claim}` |" not in findings] == []


def test_the_caution_about_local_slopes_is_true():
    local = RESULTS.table("slopes").query("learner == 'unknown-tuned' and kind == 'local' and quantity == 'regret'")
    in_band = local.slope.between(0.60, 0.73)
    assert set(in_band[(local.experiment == "unknown-ladder") & (local.first_horizon >= 2**12)]) == {False}


def test_the_committed_results_are_one_run_of_the_default_study(tmp_path):
    manifest = json.loads((ROOT / "results" / "manifest.json").read_text(encoding="utf-8"))
    agenda, _ = preparing.make_agenda(overrides={"outdir": str(tmp_path)})
    assert manifest["configuration"] == agenda.config
    assert manifest["sha256"] == {name: file_hash(ROOT / name) for name in manifest["sha256"]}
    assert {f"paper_figs/{name}.pdf" for name in outputs.FIGURES} <= set(manifest["sha256"])


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        (
            "regret",
            "experiment learner instance engine dimension horizon seeds "
            "regret regret_se payment_regret prediction_regret",
        ),
        ("slopes", "experiment learner dimension quantity first_horizon last_horizon slope low high"),
        ("claims", "claim learner expected measured low high verdict required"),
    ],
)
def test_the_tables_keep_their_columns(table, columns):
    assert set(columns.split()) <= set(pd.read_csv(ROOT / "results" / f"{table}.csv", nrows=1))


def test_every_configuration_key_is_documented():
    manual = (ROOT / "config" / "README.md").read_text(encoding="utf-8")
    assert [key for section in schema.sections() for key in section.model_fields if f"`{key}`" not in manual] == []


@pytest.mark.parametrize("page", ["docs/api.md", "docs/researchers.md"])
def test_python_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert names["runs"].regret.gt(0).any()


def test_the_per_feature_example_prints_what_its_page_shows(capsys):
    exec(blocks("docs/per_feature.md", "python")[0], {})
    printed, shown = capsys.readouterr().out, blocks("docs/per_feature.md", "text")[0]
    assert printed.splitlines()[0] == shown.splitlines()[0]
    # Other hardware may round differently, and one flipped decision changes the rest of a run.
    now, then = ([int(one.replace(",", "")) for one in re.findall(r": ([\d,]+)", text)] for text in (printed, shown))
    assert len(now) == 3 and now == pytest.approx(then, rel=0.5)


def test_the_researchers_commands_and_study_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    lines = [line for block in blocks("docs/researchers.md", "sh") for line in block.splitlines()]
    quick = [line for line in lines if line.split()[1] in ("check", "simulate")]
    assert [cli.main(shlex.split(line, comments=True)[1:]) for line in quick] == [0, 0]
    assert "regret" in capsys.readouterr().out
    shown = yaml.safe_load(blocks("docs/researchers.md", "yaml")[0])
    assert shown == yaml.safe_load((ROOT / "examples" / "sweep.yaml").read_text())
    agenda, _ = agenda_for(tmp_path, {"extends": str(ROOT / "examples" / "sweep.yaml")})
    assert len({series.learner for series in agenda.series}) == 4
