"""The real Snakemake on a tiny study, in a copy of the checkout under an awkward path."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pytest

from paidreg.support.files import file_hash
from tests.quick_snakemake import snakemake
from tests.studies import ROOT, build, table_bytes, tiny, write_config

ARGUMENTS = ["--configfile", "study.yaml", "--cores", "8"]
NAMES = ["a_b & 100% $x$", "../x", "$(echo x)"]
STUDY = tiny(
    job_seconds=1e-3,
    seeds=2,
    learners={NAMES[2]: "unknown-tuned"},
    instances={NAMES[0]: {"covariance": 1, "theta": [1], "price": 1, "noise": "step"}},
    experiments={NAMES[1]: {"instances": NAMES[0], "learners": ["known-greedy", NAMES[2]]}},
    claims={NAMES[0]: {"rule": "rate", "experiments": NAMES[1], "band": [-5, 5]}},
)


class Checkout:
    def __init__(self, folder):
        self.folder, self.source = folder, folder / "src" / "paidreg"
        for name in ("src", "workflow", "config", "profiles"):
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "Snakefile", folder)
        self.environment = os.environ | {"PYTHONPATH": str(folder / "src"), "NUMBA_CACHE_DIR": str(folder / "cache")}
        self.environment.pop("PYTHONDONTWRITEBYTECODE", None)
        write_config(folder, STUDY)

    def start(self):
        command = [sys.executable, "-m", "snakemake", *ARGUMENTS]
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=self.environment, start_new_session=True, **output)

    def run(self, *arguments, status=0):
        done = snakemake(self.folder, *ARGUMENTS, *arguments, environment=self.environment)
        output = done.stdout + done.stderr
        assert done.returncode == status, output
        return output

    def would_run(self):
        return set(re.findall(r"(?m)^(\w+) +\d+$", self.run("--dry-run"))) - {"total", "all"}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """Eight cores on a cold cache, killed once a job has finished, then resumed as the README says."""
    checkout = Checkout(tmp_path_factory.mktemp("workflow") / "Ana's results" / "é")
    process, jobs = checkout.start(), checkout.folder / "results" / "jobs"
    while process.poll() is None and not list(jobs.rglob("*.parquet")):
        time.sleep(0.02)
    assert process.poll() is None, process.communicate()[0]
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    checkout.survivors = set(jobs.rglob("*.parquet"))
    checkout.run("--unlock")
    checkout.output = checkout.run()
    return checkout


@pytest.fixture
def checkout(finished):
    """The finished checkout, put back afterwards."""
    backup = finished.folder.with_name("backup")
    shutil.copytree(finished.folder, backup)
    yield finished
    shutil.rmtree(finished.folder)
    backup.rename(finished.folder)


def test_a_killed_run_resumes_to_the_tables_of_a_single_process(finished, tmp_path):
    total, to_run = map(int, re.search(r"(\d+) simulation jobs, (\d+) of them still to run", finished.output).groups())
    assert total - to_run == len(finished.survivors) > 0
    build(tmp_path, STUDY | {"job_seconds": 100})
    assert table_bytes(finished.folder) == table_bytes(tmp_path)
    assert "All 1 required claims hold." in finished.output


def test_the_console_shows_progress_and_the_log_keeps_the_rest(finished):
    assert "steps (100%) done" in finished.output
    assert "Finished job" not in finished.output
    assert any("Finished job" in log.read_text() for log in (finished.folder / ".snakemake" / "log").iterdir())


def test_names_stay_text(finished):
    for name in NAMES:
        assert name in (finished.folder / "results" / "regret.csv").read_text()
    assert r"a\_b \& 100\% \$x\$" in (finished.folder / "paper_figs" / "claims.tex").read_text()
    assert all(re.fullmatch(r"[\w.-]+", path.name) for path in (finished.folder / "results").rglob("*"))
    assert (finished.folder / "paper_figs" / "other_instances.png").exists()


def test_the_manifest_hashes_every_output(finished):
    manifest = json.loads((finished.folder / "results" / "manifest.json").read_text())
    published = [*(finished.folder / "paper_figs").rglob("*.*"), *(finished.folder / "results").glob("*.csv")]
    assert manifest["sha256"] == {path.relative_to(finished.folder).as_posix(): file_hash(path) for path in published}
    assert manifest["seeds"]["runs_counted_from_zero"][NAMES[1]]["known-greedy"] == 2


def test_editing_a_figure_simulates_nothing(checkout):
    with (checkout.source / "figures" / "other_instances.py").open("a") as file:
        file.write("print(end='')\n")
    assert checkout.would_run() == {"draw", "manifest", "verdict"}


def test_touching_every_file_loses_nothing_and_leaves_nothing_to_do(checkout):
    before = job_bytes(checkout)
    checkout.run("--touch", "--forceall")
    assert job_bytes(checkout) == before
    assert "Nothing to be done" in checkout.run()


def test_a_job_that_snakemake_reruns_for_its_own_reasons_is_not_simulated(checkout):
    """As after a change of conda environment, in a workflow that loads ours and so has its own triggers."""
    before, rules = job_bytes(checkout), checkout.folder / "workflow" / "rules" / "simulate.smk"
    rules.write_text(rules.read_text().replace(" simulate {params.job:q}", "  simulate {params.job:q}"))
    shutil.rmtree(checkout.folder / "cache")
    output = checkout.run("--rerun-triggers", "code", "--until", "simulate_short")
    assert re.search(r"(?m)^simulate_short +\d", output) and " 0 of them still to run" in output
    assert job_bytes(checkout) == before
    assert not list((checkout.folder / "cache").rglob("*.nbi"))  # a simulation would have compiled its kernel


def job_bytes(checkout):
    return {path: path.read_bytes() for path in (checkout.folder / "results" / "jobs").rglob("*") if path.is_file()}


def test_a_changed_setting_is_noticed_without_snakemakes_records(checkout):
    shutil.rmtree(checkout.folder / ".snakemake")
    write_config(checkout.folder, STUDY | {"resamples": 200})
    assert checkout.would_run() == {
        *("summarise_experiment", "judge_claim", "summarise", "fit", "judge"),
        *("draw", "draw_experiments", "tabulate", "manifest", "verdict"),
    }


def test_a_fresh_clone_simulates_everything_again(checkout):
    for path in [checkout.folder / ".snakemake", *(checkout.folder / "results").iterdir()]:
        if path.is_dir():
            shutil.rmtree(path)
    assert checkout.would_run() >= {"simulate_short", "summarise", "fit", "judge", "draw", "tabulate", "verdict"}


def test_an_edit_under_a_cached_kernel_reaches_the_results(checkout):
    def column(name):
        rows = [line.split(",") for line in (checkout.folder / "results" / "regret.csv").read_text().splitlines()]
        return [float(row[rows[0].index(name)]) for row in rows[1:]]

    before, path = column("prediction_regret"), checkout.source / "engines" / "kernels" / "pricing.py"
    path.write_text(path.read_text().replace("return (hessian + multiplier)", "return 2 * (hessian + multiplier)"))
    checkout.run("--until", "summarise", "--config", "job_seconds=100")
    assert column("prediction_regret") == pytest.approx([2 * value for value in before])


def test_a_failed_claim_turns_the_run_red_and_keeps_the_evidence(checkout):
    absurd = {"rule": "rate", "experiments": NAMES[1], "band": [40, 50]}
    write_config(checkout.folder, STUDY | {"claims": {"c": absurd}})
    (checkout.folder / "paper_figs" / "ladders.png").touch()
    output = checkout.run(status=1)
    assert "1 of 1 required claims do not hold: c." in output
    assert "no part of this one: paper_figs/ladders.png." in output
    assert "Error" not in output
    assert ",fails,True," in (checkout.folder / "results" / "claims.csv").read_text()
    assert "fails" in (checkout.folder / "paper_figs" / "claims.tex").read_text()
    assert (checkout.folder / "paper_figs" / "other_instances.pdf").exists()
    assert not (checkout.folder / "results" / "work" / "verdict.txt").exists()


def test_a_bad_configuration_stops_before_any_job(finished):
    output = finished.run("--config", "horizons=[1024,1024]", status=2)
    assert output.splitlines()[-1] == "paidreg: error: --config: horizons: 1024 is listed twice"
    assert "Traceback" not in output
