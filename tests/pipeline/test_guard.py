"""Whichever way the command ends, none of its processes stays."""

import os
import signal
import subprocess
import sys

import pytest

from benchmarks.kills import left_after

COMMAND = (
    "import sys; from paidreg.pipeline.launch import launch; sys.exit(launch([sys.executable, '-c', sys.argv[1]]))"
)
# Its job is deaf to signals, and has lost its parent.
WORK = """
import contextlib, os, subprocess, time
from paidreg.pipeline import guard
guard.GRACE_SECONDS = 0.5
guard.fork_under_guard(contextlib.nullcontext)
subprocess.run("trap '' INT TERM HUP; sleep 60 &", shell=True)
print(os.getpid(), flush=True)
time.sleep(60)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere an orphan cannot be found")
@pytest.mark.parametrize(
    ("victim", "number", "status", "said"),
    [
        ("command", signal.SIGTERM, 143, "stopped by SIGTERM"),
        ("command", signal.SIGINT, 130, "interrupted"),
        ("command", signal.SIGKILL, -9, ""),
        ("group", signal.SIGINT, 130, "interrupted"),
        ("worker", signal.SIGKILL, 137, "Snakemake was killed by SIGKILL"),
    ],
)
def test_nothing_is_left(victim, number, status, said):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", COMMAND, WORK], start_new_session=True, **pipes) as command:
        worker = int(command.stdout.readline())
        assert len(left_after(0, command)) == 4  # with the guard and the job
        os.kill({"command": command.pid, "group": -command.pid, "worker": worker}[victim], number)
        assert left_after(10, command) == []
        assert (command.wait(), said in command.stderr.read()) == (status, True)
