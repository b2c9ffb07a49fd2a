"""`make test-cluster`: a small study on a real one-node Slurm, through both profiles. It needs Debian and root."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from paidreg.plan.plan import Plan
from paidreg.store.layout import Layout
from tests.studies import ROOT, table_bytes, tiny, write_config

SANDBOX = Path(__file__).with_name("slurm-sandbox")
# This learner waits while the gate exists, so the test can cancel a job that is surely under way.
GATED = """
import os, pathlib, time
from explore_then_commit import ExploreThenCommit

class Gated(ExploreThenCommit):
    def __init__(self, dim, horizon, price):
        gate = pathlib.Path(__file__).with_name("gate")
        if gate.exists():
            gate.write_text(os.environ["SLURM_JOB_ID"])
        while gate.exists():
            time.sleep(0.1)
        super().__init__(dim, horizon, price)

class SlowStarter:
    rounds = 0
    def pay(self): return 0.5
    def predict(self, x_hat): return 0.0
    def update(self, x_hat, y):
        self.rounds += 1
        if self.rounds < 1000:
            time.sleep(0.001)
"""
STUDY = tiny(learners={"bold": "gated.py:Gated", "slow": "gated.py:SlowStarter"}, seeds=8, job_seconds=300)
# Timed on its first rounds, this learner is expected to take over a minute, so its job is submitted alone.
STUDY["experiments"]["long"] = {
    "instances": "averaging",
    "learners": "slow",
    "horizons": [64, 25_000],
    "seeds": 3,
}


@pytest.fixture(scope="module")
def slurm():
    """The environment in which Slurm's commands reach the sandbox."""
    folder = Path(tempfile.mkdtemp(prefix="slurm"))  # munged refuses a socket under pytest's private folder
    try:
        subprocess.run([SANDBOX, "up", folder], check=True)
        yield os.environ | {"PATH": f"{folder / 'bin'}:{os.environ['PATH']}", "SLURM_CONF": str(folder / "slurm.conf")}
    finally:
        subprocess.run([SANDBOX, "down", folder], check=True)
        shutil.rmtree(folder)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The study's files, and a local run under local/."""
    folder = tmp_path_factory.mktemp("cluster")
    shutil.copy(ROOT / "examples" / "explore_then_commit.py", folder)
    (folder / "gated.py").write_text(GATED)
    subprocess.run(command(write_config(folder, STUDY), folder / "local", "--cores", "1"), check=True)
    return folder


def command(config, out, *arguments):
    return [sys.executable, "-m", "paidreg", "run", "--config", config, "--out", out, *arguments]


@pytest.mark.parametrize(
    "profile",
    [
        # The sandbox keeps no accounts, so sacct cannot answer.
        ["slurm", "--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "5"],
        ["generic", "--latency-wait", "5"],
    ],
    ids=lambda profile: profile[0],
)
def test_a_cluster_run_survives_a_cancelled_job_and_equals_a_local_run(slurm, folder, profile):
    def ask(*words):
        return subprocess.check_output(words, env=slurm, text=True)

    earlier = set(ask("squeue", "-h", "-t", "all", "-o", "%i").split())
    out, gate, log = folder / profile[0], folder / "gate", folder / f"{profile[0]}.log"
    gate.touch()
    environment = slurm | {"PAIDREG_SCHEDULER": "slurm", "PAIDREG_PARTITION": "quick"}
    with log.open("w") as file:
        process = subprocess.Popen(
            command(folder / "study.yaml", out, "--profile", *profile), env=environment, stdout=file, stderr=file
        )
    try:
        deadline = time.monotonic() + 300
        while not gate.read_text():
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        victim = gate.read_text()
        ask("scancel", victim)
        while ask("squeue", "-h", "-t", "running,completing", "-j", victim) and time.monotonic() < deadline:
            time.sleep(0.2)
        gate.unlink()
        assert process.wait(timeout=900) == 0, log.read_text()
    finally:
        process.terminate()
        process.wait()

    assert table_bytes(out) == table_bytes(folder / "local")
    for figure in (folder / "local" / "paper_figs").rglob("*.*"):
        assert (out / figure.relative_to(folder / "local")).read_bytes() == figure.read_bytes()

    jobs = {}
    for line in ask("scontrol", "--oneliner", "show", "job").splitlines():
        job = dict(re.findall(r"(\w+)=(\S*)", line))
        if job["JobId"] not in earlier:
            hours, minutes, _ = map(int, job["TimeLimit"].split(":"))
            jobs[job["JobId"]] = (60 * hours + minutes, job["MinMemoryNode"], job["JobState"], job["Partition"])
    planned = Plan.read(Layout(out).plan).jobs
    (long,) = (job for name, job in planned.items() if name.startswith("long"))
    short = [job for name, job in planned.items() if name.startswith("short")]
    assert {partition for *_, partition in jobs.values()} == {"quick"}
    assert (long.runtime(1), f"{long.memory(1)}M", "COMPLETED", "quick") in jobs.values()
    # The short jobs went as one submission, with their times added up, and their retry asked for more.
    assert len(short) > 1
    assert (jobs[victim][0], jobs[victim][2]) == (sum(job.runtime(1) for job in short), "CANCELLED")
    retried = f"{max(job.memory(2) for job in short)}M"
    assert any((memory, state) == (retried, "COMPLETED") for _, memory, state, _ in jobs.values()), jobs
