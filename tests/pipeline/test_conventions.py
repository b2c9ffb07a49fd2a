"""The workflow as a module, its schema, and its conda environment."""

import subprocess
import sys

import jsonschema
import pytest
import yaml

from paidreg.pipeline import generated, preparing
from paidreg.store.layout import Layout
from tests.quick_snakemake import snakemake
from tests.studies import ROOT, build, table_bytes, tiny

STUDY = tiny(experiments={"known-pair": {"instances": "two_arm", "learners": ["known-greedy"]}})
PARENT = """
from paidreg import snakefile

module paidreg:
    snakefile: snakefile()
    config: {config!r}
    {more}

use rule * from paidreg as paidreg_*

rule mine:
    default_target: True
    input: "results/claims.csv", "results/regret.csv", "results/slopes.csv", "paper_figs/claims.tex"
    output: "results/mine.html"
    run: open(output[0], "w").write(open(input[0]).read())
"""


def run_parent(folder, more=""):
    (folder / "Snakefile").write_text(PARENT.format(config=STUDY, more=more))
    return snakemake(folder, "-c2")


def test_another_workflow_loads_ours_and_gets_the_same_tables(tmp_path):
    done = run_parent(tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    build(tmp_path / "direct", STUDY)
    assert table_bytes(tmp_path) == table_bytes(tmp_path / "direct")
    assert "floor-known" in (tmp_path / "results" / "mine.html").read_text()


def test_a_prefix_is_refused_with_the_remedy(tmp_path):
    assert "set outdir" in run_parent(tmp_path, 'prefix: "sub"').stderr


def test_generated_files_are_current():
    for path, text in generated.contents(ROOT).items():
        assert path.read_text() == text, "run `make docs`"


@pytest.mark.parametrize(
    "path", [*ROOT.glob("config/*.yaml"), *ROOT.glob("examples/*.yaml")], ids=lambda path: path.name
)
def test_the_schema_accepts_our_studies(path):
    jsonschema.validate(yaml.safe_load(path.read_text()), generated.configuration_schema())


@pytest.mark.parametrize(
    "wrong",
    [
        {"seedz": 4},
        {"seeds": 1},
        {"seeds": "many"},
        {"experiments": {"e": {"instances": "two_arm"}}},
        {"experiments": {"e": {"instances": "two_arm", "learners": "a", "engine": "steam"}}},
        {"claims": {"c": {"rule": "roof", "experiments": ["e"]}}},
        {"audits": {"taxes": 100}},
    ],
    ids=str,
)
def test_the_schema_refuses_what_the_loader_refuses(wrong):
    assert not jsonschema.Draft202012Validator(generated.configuration_schema()).is_valid(wrong)
    with pytest.raises(ValueError, match=next(iter(wrong))):
        preparing.load_config(overrides=wrong)


def test_the_conda_environment_names_no_file_and_is_lent_the_package(tmp_path, monkeypatch):
    *_, pip = yaml.safe_load((ROOT / "workflow" / "envs" / "paidreg.yaml").read_text())["dependencies"]
    assert all("==" in line and not line.startswith("-") for line in pip["pip"])
    monkeypatch.chdir(tmp_path)
    prefix = preparing.stage_command(Layout(tmp_path), in_conda=True).partition(" python ")[0]
    code = 'from importlib.util import find_spec; print(find_spec("paidreg").origin)'
    command = f"{prefix} {sys.executable} -S -c '{code}'"  # -S: nothing is installed
    assert "paidreg_source" in subprocess.check_output(command, shell=True, text=True)
