"""Kills of a real run: one of each kind at a random moment, and both signals while a job is surely at work."""

import signal
import subprocess
import sys
import time

import pytest

from benchmarks.kills import VICTIMS, finished_tables, left_after, start, survive
from tests.studies import tiny, write_config

# While the gate exists, a job of this learner starts a helper and then waits, deaf to all that can be ignored.
GATED = """
import os, pathlib, signal, subprocess, time

class Gated:
    def __init__(self):
        gate = pathlib.Path(__file__).with_name("gate")
        if pathlib.Path(__file__).with_name("out").joinpath("results", "work", "plan.json").exists() and gate.exists():
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            subprocess.Popen(["sleep", "600"])
            os.close(os.open(gate.with_name("reached"), os.O_CREAT))
            time.sleep(600)
    def pay(self): return 0.5
    def predict(self, x_hat): return 0.0
    def update(self, x_hat, y): pass
"""
EXPERIMENTS = {"e": {"instances": "two_arm", "learners": ["mine", "known-greedy"]}}


def test_a_study_resumes_by_itself_to_a_clean_runs_tables(tmp_path):
    struck, equal = survive(tmp_path, kills=len(VICTIMS))
    assert struck == dict.fromkeys(VICTIMS, 1)
    assert set(equal) == {True}


def _study(folder):
    write_config(folder, tiny(learners={"mine": "gated.py:Gated"}, experiments=EXPERIMENTS, claims={}, time_limit=900))
    (folder / "gated.py").write_text(GATED)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    _study(folder := tmp_path_factory.mktemp("clean"))
    return finished_tables(folder, "out", start(folder, "out"))


@pytest.fixture
def stuck(tmp_path):
    _study(tmp_path)
    (tmp_path / "gate").touch()
    process, deadline = start(tmp_path, "out"), time.monotonic() + 600
    while not (tmp_path / "reached").exists():
        assert process.poll() is None and time.monotonic() < deadline, (tmp_path / "console.txt").read_text()
        time.sleep(0.1)
    (tmp_path / "gate").unlink()
    yield process
    process.terminate()
    process.wait()


def test_a_live_run_is_named_and_sigterm_ends_all_of_it(tmp_path, stuck, clean):
    for more in ([], ["--unlock"]):
        command = [sys.executable, "-m", "paidreg", "run", "--config", "study.yaml", "--out", "out", *more]
        second = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        said = second.stdout + second.stderr
        assert second.returncode and f"`kill {stuck.pid}`" in said and "--unlock" not in said, said
    stuck.send_signal(signal.SIGTERM)
    assert left_after(10, stuck) == []
    assert (stuck.wait(), "stopped by SIGTERM" in (tmp_path / "console.txt").read_text()) == (143, True)
    assert finished_tables(tmp_path, "out", start(tmp_path, "out")) == clean


def test_sigkill_ends_all_of_it_and_a_run_that_starts_at_once_resumes(tmp_path, stuck, clean):
    stuck.send_signal(signal.SIGKILL)
    again = start(tmp_path, "out")
    assert left_after(10, stuck) == []
    assert finished_tables(tmp_path, "out", again) == clean
