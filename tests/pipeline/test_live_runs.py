"""A lock is given up only when the run that holds it is known to be dead."""

import subprocess
import sys

from paidreg.pipeline import live_runs

RUN = "import pathlib, paidreg.pipeline.live_runs as runs; runs.register(pathlib.Path()); print(flush=True); input()"


def start(folder):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    process = subprocess.Popen([sys.executable, "-c", RUN], cwd=folder, **pipes)
    assert process.stdout.readline() == "\n"
    return process


def test_only_a_killed_run_on_this_host_counts_as_dead(tmp_path):
    first, second = start(tmp_path), start(tmp_path)
    first.kill()
    first.communicate()
    assert not live_runs.were_killed(tmp_path)
    second.communicate("\n")
    assert live_runs.were_killed(tmp_path)
    (tmp_path / live_runs.RECORDS / "x@another-host").touch()
    assert not live_runs.were_killed(tmp_path)
    live_runs.forget_absent(tmp_path)
    assert list((tmp_path / live_runs.RECORDS).iterdir()) == []
