"""`make test-cluster`: a small study on a real one-node Slurm and a real Grid Engine. It needs Debian and root."""

import re
import shutil
import subprocess
import time

import pytest

from paidreg.agenda.agenda import Agenda
from paidreg.store.layout import Layout
from tests.studies import ROOT, table_bytes, tiny, write_config
from tests.system.schedulers import command, sandbox

# In a cluster job this learner waits while the gate exists, so the test can cancel a job that is surely under way.
GATED = """
import os, pathlib, time
from explore_then_commit import ExploreThenCommit

class Gated(ExploreThenCommit):
    def __init__(self, dim, horizon, price):
        gate, job = pathlib.Path(__file__).with_name("gate"), os.getenv("SLURM_JOB_ID") or os.getenv("JOB_ID")
        if job and gate.exists():
            gate.write_text(job)
        while job and gate.exists():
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
STUDY = tiny(
    learners={"bold": "gated.py:Gated", "slow": "gated.py:SlowStarter"}, seeds=8, job_seconds=7200, time_limit=600
)
# Timed on its first rounds, this learner is expected to take over a minute, so its job is submitted alone.
STUDY["experiments"]["long"] = {
    "instances": "averaging",
    "learners": "slow",
    "horizons": [64, 25_000],
    "seeds": 3,
}


@pytest.fixture(scope="module")
def slurm():
    with sandbox("slurm") as environment:
        yield environment | {"PAIDREG_SCHEDULER": "slurm"}


@pytest.fixture
def gridengine():
    if subprocess.run(["unshare", "--net", "true"]).returncode:
        pytest.skip("Grid Engine is started only in a network of its own, and this machine allows none")
    with sandbox("gridengine") as environment:
        yield environment | {"PAIDREG_ACCOUNT": "my-account"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The study's files, and a local run under local/."""
    folder = tmp_path_factory.mktemp("cluster")
    shutil.copy(ROOT / "examples" / "explore_then_commit.py", folder)
    (folder / "gated.py").write_text(GATED)
    subprocess.run(command(write_config(folder, STUDY), folder / "local", "--cores", "1"), check=True)
    return folder


def survive(folder, profile, environment, cancel, is_running):
    """Cancel a job midway, and compare with the local run. Returns its number, the long job and the short ones."""
    out, gate, log = folder / profile[0], folder / "gate", folder / f"{profile[0]}.log"
    gate.touch()
    with log.open("w") as file:
        process = subprocess.Popen(
            command(folder / "study.yaml", out, "--profile", *profile), env=environment, stdout=file, stderr=file
        )
    try:
        deadline = time.monotonic() + 300
        while not (victim := gate.read_text()):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        subprocess.run([cancel, victim], env=environment, check=True)
        while is_running(victim) and time.monotonic() < deadline:
            time.sleep(0.2)
        gate.unlink()
        assert process.wait(timeout=900) == 0, log.read_text()
    finally:
        gate.unlink(missing_ok=True)
        process.terminate()
        process.wait()

    assert table_bytes(out) == table_bytes(folder / "local")
    for figure in (folder / "local" / "paper_figs").rglob("*.*"):
        assert (out / figure.relative_to(folder / "local")).read_bytes() == figure.read_bytes()
    prepared = Agenda.read(Layout(out).agenda).jobs
    (long,) = (job for name, job in prepared.items() if ".long-" in name)
    short = [job for name, job in prepared.items() if ".short-" in name]
    assert len(short) > 1
    return victim, long, short


@pytest.mark.parametrize(
    "profile",
    [
        # The sandbox keeps no accounts, so sacct cannot answer.
        ["slurm", "--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "5"],
        ["generic", "--latency-wait", "5"],
    ],
    ids=lambda profile: profile[0],
)
def test_a_slurm_run_survives_a_cancelled_job_and_equals_a_local_run(slurm, folder, profile):
    def ask(*words):
        return subprocess.check_output(words, env=slurm, text=True)

    earlier = set(ask("squeue", "-h", "-t", "all", "-o", "%i").split())
    victim, long, short = survive(
        folder, profile, slurm, "scancel", lambda job: ask("squeue", "-h", "-t", "running,completing", "-j", job)
    )
    jobs = {}
    for line in ask("scontrol", "--oneliner", "show", "job").splitlines():
        job = dict(re.findall(r"(\w+)=(\S*)", line))
        if job["JobId"] not in earlier:
            hours, minutes, _ = map(int, job["TimeLimit"].split(":"))
            jobs[job["JobId"]] = (60 * hours + minutes, job["MinMemoryNode"], job["JobState"], job["Partition"])
    assert {partition for *_, partition in jobs.values()} == {"quick"}
    assert (long.runtime(1), f"{long.memory(1)}M", "COMPLETED", "quick") in jobs.values()
    # The short jobs went as one submission, with their times added up, and their retry asked for more.
    assert (jobs[victim][0], jobs[victim][2]) == (sum(job.runtime(1) for job in short), "CANCELLED")
    retried = f"{max(job.memory(2) for job in short)}M"
    assert any((memory, state) == (retried, "COMPLETED") for _, memory, state, _ in jobs.values()), jobs


def test_so_does_a_run_on_stock_grid_engine(gridengine, folder):
    def ask(*words):
        return subprocess.check_output(words, env=gridengine, text=True)

    victim, long, short = survive(
        folder, ["sge", "--latency-wait", "5"], gridengine, "qdel", lambda job: re.search(rf"\n *{job} ", ask("qstat"))
    )
    jobs = {}
    for record in re.split(r"(?m)^={62}$", ask("qacct", "-j"))[1:]:
        job = dict(re.findall(r"(?m)^(\w+) +(.*?) *$", record))
        limits = re.search(r"h_rt=(\d+),mem_free=(\d+)M", job["category"])
        jobs[job["jobnumber"]] = (int(limits[1]) / 60, int(limits[2]), job["exit_status"] == "0")
        assert (job["qname"], job["account"]) == ("quick", "my-account")
    assert (long.runtime(1), long.memory(1), True) in jobs.values()
    assert jobs[victim] == (sum(job.runtime(1) for job in short), max(job.memory(1) for job in short), False)
    assert (max(job.memory(2) for job in short), True) in [job[1:] for job in jobs.values()]
