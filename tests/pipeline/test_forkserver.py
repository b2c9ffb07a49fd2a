"""Jobs that are forked from one server behave as processes of their own."""

import os
import subprocess
import sys
import time

import psutil
import pytest

from paidreg.pipeline import preparing
from paidreg.pipeline.forkserver import client
from tests.studies import agenda_for, tiny

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")
HOST = """
import os, sys
from paidreg.pipeline import threads
threads.limit_to_one()
from paidreg.pipeline.forkserver import client, starting
starting.start_server(as_copy={})
print(os.environ[client.ADDRESS], flush=True)
sys.stdin.read()
"""
STUDY = tiny(experiments={"e": {"instances": "k_profile", "learners": "unknown-paper", "engine": "fluid"}}, claims={})


def start_job(folder, address, *arguments):
    command = [sys.executable, "-I", "-S", client.__file__, folder, *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, env=os.environ | {client.ADDRESS: address}, **pipes)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


@pytest.mark.parametrize("as_copy", [False, True])
def test_a_job_has_its_clients_streams_status_and_end(tmp_path, as_copy):
    agenda, layout = agenda_for(tmp_path, STUDY)
    preparing.begin(agenda, layout)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", HOST.format(as_copy)], **pipes) as host:
        address, (name,) = host.stdout.readline().strip(), agenda.jobs
        (server,) = psutil.Process(host.pid).children()

        failing = start_job(tmp_path, address, "summarise_experiment", "e")
        said, logged = failing.communicate()
        assert (failing.returncode, "paidreg: error: summarise" in said, "Traceback" in logged) == (1, True, True)

        layout.job(name).parent.mkdir(parents=True)
        os.mkfifo(layout.job(name))  # reading it waits for ever
        stuck = start_job(tmp_path, address, "summarise_experiment", "e")
        wait_for(server.children)
        stuck.kill()
        stuck.communicate()
        wait_for(lambda: not server.children())

        working = start_job(tmp_path, address, "simulate", name)
        assert ("CPU seconds" in working.communicate()[1], working.returncode) == (True, 0)
        assert layout.job(name).is_file()
    assert not server.is_running()
    assert not os.path.exists(os.path.dirname(address))


def test_without_a_server_the_client_runs_the_job_itself(tmp_path):
    agenda, layout = agenda_for(tmp_path, STUDY)
    preparing.begin(agenda, layout)
    job = start_job(tmp_path, str(tmp_path / "gone"), "simulate", *agenda.jobs)
    job.communicate()
    assert (job.returncode, layout.job(*agenda.jobs).is_file()) == (0, True)
