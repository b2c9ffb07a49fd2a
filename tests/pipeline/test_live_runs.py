"""A lock is given up only when the run that holds it is known to be dead."""

import errno
import fcntl
import subprocess
import sys

import pytest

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
    assert f"process {second.pid} on this machine" in (said := live_runs.why_locked(tmp_path))
    assert "--unlock" not in said and f"process {first.pid}" not in said
    second.communicate("\n")
    assert live_runs.were_killed(tmp_path)
    (tmp_path / live_runs.RECORDS / "x@another-host").touch()
    assert not live_runs.were_killed(tmp_path)
    assert "a process on another-host" in (said := live_runs.why_locked(tmp_path)) and "--unlock" in said
    live_runs.forget_absent(tmp_path)
    assert list((tmp_path / live_runs.RECORDS).iterdir()) == []


def test_a_run_that_ends_without_giving_up_its_lock_counts_as_killed(tmp_path):
    run = start(tmp_path)
    (tmp_path / live_runs.LOCKS).mkdir()
    (tmp_path / live_runs.LOCKS / "0.output.lock").touch()
    run.communicate("\n")
    assert live_runs.were_killed(tmp_path)


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOTSUP], ids=errno.errorcode.get)
def test_without_file_locks_a_run_starts_and_compiles_and_nobody_counts_as_dead(tmp_path, monkeypatch, code):
    from paidreg.engines.kernels import jit

    def refuse(*_):
        raise OSError(code, "no locks")

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(jit, "cache_folder", lambda: str(tmp_path))
    live_runs.register(tmp_path)
    (tmp_path / live_runs.RECORDS / f"x@{live_runs._HOST}").touch()
    assert not live_runs.were_killed(tmp_path)
    assert jit.kernel(lambda number: number + 1)(1) == 2
