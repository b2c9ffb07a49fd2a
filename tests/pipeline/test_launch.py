import json
import signal
import subprocess
import sys

import pytest

from paidreg.commands.cli import main
from paidreg.pipeline.launch import RunRequest, launch
from tests.studies import tiny, write_config


def test_a_run_started_as_a_background_job_can_be_stopped():
    """The guard stops the jobs by SIGINT, which a script's background job starts out ignoring."""
    listens = "import signal, sys; sys.exit(signal.getsignal(signal.SIGINT) == signal.SIG_IGN)"
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        assert launch([sys.executable, "-c", listens]) == 0
        assert signal.getsignal(signal.SIGINT) == signal.SIG_IGN
    finally:
        signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize(("question", "start"), [("--dag", "digraph"), ("--summary", "output_file\t")])
def test_an_answer_is_alone_on_standard_output(tmp_path, question, start):
    config = write_config(tmp_path, tiny())
    command = [sys.executable, "-m", "paidreg", "run", "--config", config, "--out", tmp_path / "out", question]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.startswith(start) and "Building DAG" in done.stderr
    assert "paidreg:" not in done.stdout


@pytest.mark.parametrize(("file", "is_theirs"), [("job.sbatch", False), ("config.yaml", True)])
def test_a_folder_called_slurm_is_the_profile_only_if_it_holds_one(tmp_path, monkeypatch, file, is_theirs):
    (tmp_path / "slurm").mkdir()
    (tmp_path / "slurm" / file).touch()
    monkeypatch.chdir(tmp_path)
    launched = []
    monkeypatch.setattr("paidreg.pipeline.launch.launch", lambda command, _: launched.append(command[-1]) or 0)
    assert main(["run", "--profile", "slurm", "--out", "out"]) == 0
    assert RunRequest(*json.loads(*launched)).profile == (str(tmp_path / "slurm") if is_theirs else "slurm")
