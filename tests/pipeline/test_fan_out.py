"""What someone who knows only Snakemake sees and can ask for."""

import os
import re
import shutil

import pytest

from paidreg.pipeline import outputs, preparing
from paidreg.support.files import write_text
from tests import quick_snakemake
from tests.studies import ROOT, agenda_for, tiny, write_config

FORECAST = {"instances": "k_profile", "learners": "unknown-paper", "engine": "fluid"}  # it compiles nothing
STUDY = tiny(experiments={"one": FORECAST, "other": FORECAST | {"horizons": [100, 1000]}}, claims={})
FIGURE = "paper_figs/experiments/one.pdf"
SNAKEDEPLOY = """
configfile: "config/config.yaml"

module paidreg:
    snakefile: {!r}
    config: config

use rule * from paidreg
""".format(str(ROOT / "workflow" / "Snakefile"))


def snakemake(folder, *arguments, status=0):
    done = quick_snakemake.snakemake(folder, "-c2", *arguments)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout, done.stderr


def ours(folder, *arguments):
    return snakemake(folder, "--configfile", "study.yaml", "-s", ROOT / "Snakefile", *arguments)[0]


def counts(printed):
    return {rule: int(count) for rule, count in re.findall(r"(?m)^(\w+) +(\d+)$", printed) if rule != "total"}


def files(folder):
    found = (path for name in ("results", "paper_figs") for path in (folder / name).rglob("*") if path.is_file())
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in found}


@pytest.fixture(scope="module")
def one_figure(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one_figure")
    write_config(folder, STUDY)
    ours(folder, "--no-hooks", FIGURE)
    return folder


def test_one_figure_is_built_without_the_rest_and_without_hooks(one_figure):
    assert (one_figure / FIGURE).exists()
    assert [path.name for path in (one_figure / "results" / "jobs").iterdir()] == ["one"]
    assert not (one_figure / "results" / "regret.csv").exists()


@pytest.mark.parametrize("is_download", [False, True])
def test_a_figure_that_is_newer_than_a_changed_setting_is_rebuilt(one_figure, tmp_path, is_download):
    left_out = (".snakemake", "jobs", "work") if is_download else ()
    shutil.copytree(one_figure, folder := tmp_path / "copy", ignore=shutil.ignore_patterns(*left_out))
    os.utime(write_config(folder, STUDY | {"resamples": 200}), (0, 0))
    expected = {"summarise_experiment": 1, "draw_experiments": 1} | ({"simulate_short": 1} if is_download else {})
    assert counts(ours(folder, FIGURE, "--dry-run", "--rerun-triggers", "mtime")) == expected


def test_a_dry_run_says_what_each_job_holds_and_named_targets_take_their_part(tmp_path):
    priced = {"instances": "averaging", "learners": "round-robin", "dimensions": [3], "prices": [0.25, 2]}
    claims = {"c": {"rule": "floor", "experiments": "one"}}
    write_config(tmp_path, tiny(experiments=STUDY["experiments"] | {"my prices": priced}, claims=claims))
    printed = ours(tmp_path, "--dry-run", "experiment_my-prices", "claims")
    assert sorted(re.findall(r"wildcards: (experiment=.*), key=", printed)) == [
        "experiment=my-prices, learner=round-robin, dimension=3, settings=_price0.25, horizons=64-256, seeds=0-3",
        "experiment=my-prices, learner=round-robin, dimension=3, settings=_price2, horizons=64-256, seeds=0-3",
        "experiment=one, learner=unknown-paper, dimension=1, settings=, horizons=64-256, seeds=0-3",
    ]
    assert not (tmp_path / "results").exists()


def test_a_job_holds_only_what_its_path_says(tmp_path):
    agenda, _ = agenda_for(tmp_path, tiny(horizons=[64, 256, 10**6], seeds=50, job_seconds=0.5))
    assert len(agenda.jobs) > len(agenda.series)
    for name, job in agenda.jobs.items():
        shortest, longest, first, last = re.search(r"/T(\d+)-?(\d*)/seeds(\d+)-?(\d*)\.", name).groups()
        horizons = [agenda.points[unit.point].horizon for unit in job.units]
        assert name.startswith(f"{job.experiment}/{job.learner}/d1/")
        assert (horizons[0], horizons[-1]) == (int(shortest), int(longest or shortest))
        assert {unit[1:] for unit in job.units} == {(int(first), int(last or first) + 1)}


def test_the_headline_needs_a_small_part_of_the_default_study(tmp_path):
    agenda, _ = preparing.make_agenda(overrides={"outdir": str(tmp_path)})
    jobs = agenda.only(outputs.experiments_shown("headline", agenda)).jobs
    assert 0 < len(jobs) <= 0.4 * len(agenda.jobs)


def test_the_rule_graph_in_the_docs_is_the_workflows():
    def edges(graph):
        names = dict(re.findall(r"(\w+)\[(\w+)\]", graph))
        return {(names.get(one, one), names.get(to, to)) for one, to in re.findall(r"(\w+) --> (\w+)", graph)}

    drawn = snakemake(ROOT, "--rulegraph", "mermaid-js", "--config", f"outdir={os.devnull}.absent")[0]
    assert edges((ROOT / "docs" / "workflow.md").read_text()) == edges(drawn) != set()


@pytest.fixture
def deployed(tmp_path):
    shutil.copytree(ROOT / "config", tmp_path / "config")
    (tmp_path / "Snakefile").write_text(SNAKEDEPLOY)
    return tmp_path


def test_a_deployed_module_has_a_checkouts_jobs_and_its_graph_is_clean(deployed):
    graph, _ = snakemake(deployed, "--configfile", "config/ci.yaml", "--dag")
    agenda, _ = preparing.make_agenda([ROOT / "config" / "ci.yaml"], {"outdir": str(deployed / "checkout")})
    assert graph.startswith("digraph") and graph.rstrip().endswith("}")
    assert sorted(re.findall(r"key: ([\w-]+)", graph)) == sorted(name.rpartition(".")[2] for name in agenda.jobs)
    assert {path.name for path in deployed.iterdir()} <= {".snakemake", "Snakefile", "config"}


@pytest.mark.parametrize("target", [FIGURE, "experiment_other"])
def test_a_second_command_from_another_host_is_refused_and_touches_nothing(one_figure, deployed, target):
    shutil.copytree(one_figure, deployed, dirs_exist_ok=True)
    write_text(deployed / ".snakemake" / "locks" / "0.output.lock", f"{FIGURE}\n")
    (deployed / ".snakemake" / "paidreg_owners" / "x@another-host").touch()
    write_config(deployed, STUDY | {"seeds": 5})
    before = files(deployed)
    assert "--unlock" in snakemake(deployed, target, "--configfile", "study.yaml", status=1)[1]
    assert files(deployed) == before
