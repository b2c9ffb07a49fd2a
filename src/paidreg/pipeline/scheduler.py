"""Submits and polls jobs for the generic cluster profile.

PAIDREG_SCHEDULER picks the scheduler. PAIDREG_ACCOUNT and PAIDREG_PARTITION are passed on if they are set.
"""

import getpass
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

LOGS = Path(".snakemake", "cluster_logs")


class Scheduler(NamedTuple):
    submit: str
    account: str
    partition: str
    queue: str  # lists unfinished jobs, each on a line that starts with its number
    cancel: str


SCHEDULERS = {
    "slurm": Scheduler(
        "sbatch --parsable --cpus-per-task={cpus} --mem={megabytes} --time={minutes} --output={logs}/%j.log",
        "--account",
        "--partition",
        "squeue --noheader --format=%i --user={user}",
        "scancel",
    ),
    "pbs": Scheduler(
        "qsub -V -j oe -o {logs} -l select=1:ncpus={cpus}:mem={megabytes}mb -l walltime={clock}",
        "-A",
        "-q",
        "qstat -u {user}",
        "qdel",
    ),
    "sge": Scheduler(
        "qsub -terse -V -cwd -S /bin/sh -j y -o {logs} -l mem_free={megabytes}M,h_rt={clock}",
        "-A",
        "-q",
        "qstat -u {user}",
        "qdel",
    ),
    "lsf": Scheduler(
        "bsub -n {cpus} -R rusage[mem={megabytes}MB] -W {minutes} -o {logs}/%J.log",
        "-P",
        "-q",
        "bjobs -noheader -u {user}",
        "bkill",
    ),
}


def _command(template: str, **values: object) -> list[str]:
    return [word.format(**values) for word in template.split()]


def submit(scheduler: Scheduler, cpus: str, megabytes: str, minutes: str, script: str) -> str:
    LOGS.mkdir(parents=True, exist_ok=True)
    clock = "{}:{:02}:00".format(*divmod(int(minutes), 60))
    command = _command(scheduler.submit, cpus=cpus, megabytes=megabytes, minutes=minutes, clock=clock, logs=LOGS)
    for flag, variable in ((scheduler.account, "PAIDREG_ACCOUNT"), (scheduler.partition, "PAIDREG_PARTITION")):
        if os.environ.get(variable):
            command += [flag, os.environ[variable]]
    answer = subprocess.run([*command, script], stdout=subprocess.PIPE, text=True, check=True).stdout
    if not (number := re.search(r"\d+", answer)):
        raise ValueError(f"{command[0]} gave no job number: {answer.strip()!r}")
    return number[0]


def status(scheduler: Scheduler, job: str) -> str:
    """A job that left the queue is called a success. If it failed, Snakemake misses its output and retries it.

    This needs no accounting database, and a scheduler that is briefly down never passes for a finished job.
    """
    queue = subprocess.run(_command(scheduler.queue, user=getpass.getuser()), capture_output=True, text=True)
    answered = queue.returncode == 0 or "No unfinished job" in queue.stderr
    return "success" if answered and job not in re.findall(r"^\s*(\d+)", queue.stdout, re.MULTILINE) else "running"


def chosen() -> Scheduler:
    name = os.environ.get("PAIDREG_SCHEDULER", "")
    if name not in SCHEDULERS:
        sys.exit(f"paidreg: error: set PAIDREG_SCHEDULER to one of {', '.join(SCHEDULERS)}")
    return SCHEDULERS[name]


def main(verb: str, *arguments: str) -> None:
    try:
        print(submit(chosen(), *arguments) if verb == "submit" else status(chosen(), *arguments))
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"paidreg: error: {error}")
