"""What a child process reports, and what it leaves behind."""

import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from paidreg.support import child, heartbeat
from paidreg.support.child import Child, Stopped


def hang():
    heartbeat.enter(3, 7)
    time.sleep(1000)


def slow_rounds():
    heartbeat.enter(0, 1)
    for row in range(20):
        heartbeat.place[heartbeat.ROW] = row
        time.sleep(0.1)
    heartbeat.leave()
    time.sleep(1.5)  # paidreg's own work
    return "done"


def leave_open(path):
    leave_open.file = open(path, "w")
    leave_open.file.write("last words")


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_child_that_stopped_is_replaced(monkeypatch, method):
    monkeypatch.setattr(child, "START_METHOD", method)
    with Child(0.3) as one:
        first = one.call(os.getpid)
        assert os.getpid() != first == one.call(os.getpid)
        with pytest.raises(Stopped, match=r"seed 3, round 7: hung \(test_child.py, line \d+, in hang\)"):
            one.call(hang)
        assert not psutil.pid_exists(first)
        with pytest.raises(Stopped, match="ended its process, with status 4"):
            one.call(os._exit, 4)
        with pytest.raises(ZeroDivisionError):
            one.call(divmod, 1, 0)


def test_the_limit_is_on_one_round_of_the_users_code():
    with Child(1) as one:
        assert one.call(slow_rounds) == "done"


def test_a_file_that_is_left_open_is_written_out(tmp_path):
    with Child(5) as one:
        one.call(leave_open, tmp_path / "log")
    assert (tmp_path / "log").read_text() == "last words"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ties a child to its parent")
def test_a_hang_does_not_outlive_a_killed_parent():
    script = (
        "import os, time; from paidreg.support.child import Child\n"
        "one = Child(1000); print(one.call(os.getpid), flush=True); one.call(time.sleep, 1000)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        orphan = psutil.Process(int(parent.stdout.readline()))
        parent.send_signal(signal.SIGKILL)
        assert parent.stdout.read() == b""  # the pipe closes only when the child, which holds it too, is gone
    assert orphan.pid != parent.pid
