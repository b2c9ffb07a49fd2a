"""Submitting and polling jobs."""

import re
import subprocess
import sys
from importlib import import_module

import pytest

from paidreg.pipeline import scheduler


@pytest.mark.parametrize(
    ("name", "answer", "expected"),
    [
        ("slurm", "77;cluster", "--mem=900 --time=90 .* --account a b --partition quick"),
        ("pbs", "77.server", "mem=900mb -l walltime=1:30:00 -A a b -q quick"),
        ("sge", "77", "mem_free=900M,h_rt=1:30:00 -A a b -q quick"),
        ("lsf", "Job <77> is submitted to queue <q1>.", r"rusage\[mem=900MB\] -W 90 .* -P a b -q quick"),
    ],
)
def test_submit_lines_against_stand_in_schedulers(tmp_path, monkeypatch, name, answer, expected):
    chosen = scheduler.SCHEDULERS[name]
    for template, body in ((chosen.submit, f'echo "$*" > line; echo "{answer}"'), (chosen.queue, "cat queue")):
        (tmp_path / template.split()[0]).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / template.split()[0]).chmod(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    monkeypatch.setenv("PAIDREG_ACCOUNT", "a b")
    monkeypatch.setenv("PAIDREG_PARTITION", "quick")
    assert scheduler.submit(chosen, "1", "900", "90", "job.sh") == "77"
    assert re.search(f"{expected} job.sh$", (tmp_path / "line").read_text())
    assert scheduler.status(chosen, "77") == "running"  # the queue cannot be read
    (tmp_path / "queue").write_text("Job ID\n 770 R\n78.server Q\n")
    assert (scheduler.status(chosen, "77"), scheduler.status(chosen, "78")) == ("success", "running")


def test_copied_profiles_find_their_entry_points(tmp_path, monkeypatch):
    (tmp_path / "squeue").write_text("#!/bin/sh\necho 77\n")
    (tmp_path / "squeue").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    monkeypatch.setenv("PAIDREG_SCHEDULER", "slurm")
    assert import_module("paidreg.scheduler").chosen().cancel == "scancel"
    assert subprocess.check_output([sys.executable, "-m", "paidreg.scheduler", "status", "77"]) == b"running\n"
