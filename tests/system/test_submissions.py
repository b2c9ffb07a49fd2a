"""Every simulation job of the cluster study is submitted, none runs, and a stop takes all of them back.

A real Slurm with its partition down judges its own submissions. For the others, a stand-in for ``bsub`` records what
is asked for, and each submit line is held against the syntax in that scheduler's manual.
"""

import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

from benchmarks.kills import left_after
from paidreg.agenda.agenda import Agenda
from paidreg.pipeline.cluster import jobs
from paidreg.pipeline.cluster.schedulers import SCHEDULERS
from paidreg.store.layout import Layout
from tests.studies import tiny, write_config
from tests.system.schedulers import command, sandbox

# Pairs of names that differ only after the cut, so that each also gets a digest.
TALE = "bonus-sweep-at-low-prices-with-a-name-that-tells-the-whole-story-of-it-"
LONG_NAMES = tiny(
    job_seconds=10**6,
    learners={
        TALE + end: {"use": "unknown-tuned", "parameters": {"bonus": bonus}}
        for end, bonus in zip("ab", (1, 2), strict=True)
    },
    experiments={
        TALE + end: {
            "instances": "k_profile",
            "learners": [TALE + "a", TALE + "b"],
            "sweep": {"price": [0.1234567891, 0.1234567892], "cells": [1234567], "cell": [123456, 123457]},
            "dimensions": [12],
            "engine": "leap",
            "horizons": horizons,
            "seeds": seeds,
        }
        for end, horizons, seeds in [("a", [1234567891, 9876543219], 12), ("b", [64, 256], 2)]
    },
    claims={},
)
CLOCK, LOGS = r"\d+:[0-5]\d:00", r"\.snakemake/cluster_logs"
SYNTAX = {
    "slurm": rf"sbatch --parsable --cpus-per-task=1 --mem=[1-9]\d* --time=[1-9]\d* --output={LOGS}/%j\.log",
    "pbs": rf"qsub -V -j oe -o {LOGS} -l select=1:ncpus=1:mem=[1-9]\d*mb -l walltime={CLOCK}",
    "sge": rf"qsub -terse -V -cwd -S /bin/sh -j y -o {LOGS} -l mem_free=[1-9]\d*M,h_rt={CLOCK}",
    "lsf": rf"bsub -n 1 -R rusage\[mem=[1-9]\d*MB\] -W [1-9]\d* -o {LOGS}/%J\.log",
}
# A job is named after its script. PBS takes 236 characters, and Grid Engine no leading digit, space, / : @ \ * or ?.
JOB_NAME = r"[A-Za-z][\w.+-]{0,235}"
# What an ordinary queue grants: one core's share of a small node, for a working day.
MOST_MEGABYTES, MOST_MINUTES = 4000, 8 * 60
BSUB = """#!/bin/sh
for script; do :; done
{ echo "$*"; cat "$script"; } > "queue/$$"
echo "Job <$$> is submitted to default queue <normal>."
"""


@pytest.fixture(params=["cluster", "long names"])
def study(request, tmp_path):
    """Its file, and the signal that will stop it."""
    if request.param == "cluster":
        return write_config(tmp_path, {"extends": "cluster"}), signal.SIGTERM
    return write_config(tmp_path, LONG_NAMES), signal.SIGKILL


def submit_all(study, profile, environment, submitted, midway=False):
    """Stops the run once every job's file has shown in ``submitted()``, or else the first one."""
    (config, number), out = study, study[0].with_name("out")
    arguments = ["--profile", *profile, "--jobs", "5000", "--retries", "0", "--seconds-between-status-checks", "600"]
    with (log := config.with_name("console.txt")).open("w") as console:
        run = subprocess.Popen(
            command(config, out, *arguments), env=environment, stdout=console, stderr=console, start_new_session=True
        )
    try:
        deadline, missing = time.monotonic() + 900, None
        while missing != set() and not (midway and submitted()):
            assert run.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1 if midway else 2)
            if Layout(out).agenda.exists() and not midway:
                keys = {name.rpartition(".")[2] for name in Agenda.read(Layout(out).agenda).jobs}
                missing = (missing or keys) - set(re.findall(r"(?:short|long)-[0-9a-f]{12}", submitted()))
        run.send_signal(number)
        assert left_after(10, run) == []
    finally:
        run.terminate()
        run.wait()


@pytest.fixture(scope="module")
def slurm():
    with sandbox("slurm") as environment:
        subprocess.run(["scontrol", "update", "PartitionName=quick", "State=DOWN"], env=environment, check=True)
        yield environment


def test_slurm_accepts_every_job_and_keeps_none_after_a_stop(slurm, study):
    def ask(*words):
        return subprocess.check_output(words, env=slurm, text=True)

    scripts = {}

    def submitted():
        for job in set(ask("squeue", "-h", "-o", "%i").split()) - set(scripts):
            scripts[job] = ask("scontrol", "write", "batch_script", job, "-")
        return "".join(scripts.values())

    submit_all(study, ["slurm", "--slurm-status-command", "squeue"], slurm, submitted)
    assert ask("squeue", "-h") == ""


def test_slurm_keeps_no_job_of_a_run_that_is_killed_while_it_submits(slurm, tmp_path):
    def queue():
        return subprocess.check_output(["squeue", "-h"], env=slurm, text=True)

    study = write_config(tmp_path, {"extends": "cluster"}), signal.SIGKILL
    submit_all(study, ["slurm", "--slurm-status-command", "squeue"], slurm, queue, midway=True)
    assert queue() == ""


def test_every_submit_line_of_ours_is_well_formed_and_a_stop_cancels_it(study, tmp_path):
    (queue := tmp_path / "out" / "queue").mkdir(parents=True)
    pending = '#!/bin/sh\nls queue | sed "s/$/ me PEND normal/"\n'
    for name, text in {"bsub": BSUB, "bjobs": pending, "bkill": f'#!/bin/sh\necho "$*" >> {tmp_path}/killed\n'}.items():
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
    environment = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    submit_all(study, ["lsf"], environment, lambda: "".join(path.read_text() for path in queue.iterdir()))

    assert set((tmp_path / "killed").read_text().split()) == {path.name for path in queue.iterdir()}
    for path in queue.iterdir():
        megabytes, minutes, script = re.match(r".*mem=(\S+)MB\] -W (\S+) -o \S+ (.*)", path.read_text()).groups()
        assert re.fullmatch(JOB_NAME, Path(script).name)
        assert int(megabytes) <= MOST_MEGABYTES and int(minutes) <= MOST_MINUTES
        for name, scheduler in SCHEDULERS.items():
            assert re.fullmatch(SYNTAX[name], " ".join(jobs.submit_line(scheduler, "1", megabytes, minutes)))
