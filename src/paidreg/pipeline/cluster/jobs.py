"""Submits and polls jobs.

PAIDREG_SCHEDULER picks the scheduler, unless the profile names one. PAIDREG_ACCOUNT and PAIDREG_PARTITION are passed
on if they are set.
"""

import getpass
import os
import re
import shlex
import subprocess
import sys
import uuid
from pathlib import Path

from paidreg.pipeline.cluster.schedulers import RUNNING, SCHEDULERS, SUCCESS, UNKNOWN, WAITING, Scheduler, State

LOGS = Path(".snakemake", "cluster_logs")
NOTES = LOGS / "polls"
ANSWER_SECONDS = 120
# Polls in a row, which are ten seconds apart or more, before a job is given up.
MOST_UNANSWERED = 30
MOST_MISSING = 6  # accounting and shared file systems lag


def _command(template: str, **values: object) -> list[str]:
    return [word.format(**values) for word in shlex.split(template)]


def _ask(template: str, **values: object) -> subprocess.CompletedProcess[str]:
    command = _command(template, **values)
    try:
        return subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=ANSWER_SECONDS)
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))


def submit(scheduler: Scheduler, cpus: str, megabytes: str, minutes: str, script: str) -> str:
    NOTES.mkdir(parents=True, exist_ok=True)
    clock = "{}:{:02}:00".format(*divmod(int(minutes), 60))
    command = _command(scheduler.submit, cpus=cpus, megabytes=megabytes, minutes=minutes, clock=clock, logs=LOGS)
    for flag, variable in ((scheduler.account, "PAIDREG_ACCOUNT"), (scheduler.partition, "PAIDREG_PARTITION")):
        if os.environ.get(variable):
            command += [flag, os.environ[variable]]
    receipt = _with_receipt(Path(script))
    answer = subprocess.run([*command, script], stdout=subprocess.PIPE, text=True, errors="replace", check=True).stdout
    if not (numbers := re.findall(scheduler.number, answer, re.MULTILINE)):
        raise ValueError(f"{command[0]} gave no job number: {answer.strip()!r}")
    for outdated in NOTES.glob(f"{numbers[-1]}.*"):
        outdated.unlink()
    if receipt:
        (NOTES / f"{numbers[-1]}.receipt").write_text(receipt)
    return str(numbers[-1])


def _with_receipt(script: Path) -> str:
    """Make Snakemake's job script leave its exit status in a file, for sites that keep no accounts. Its name."""
    first, _, rest = script.read_bytes().partition(b"\n") if script.is_file() else (b"", b"", b"")
    if not re.fullmatch(rb"#!.*\b(ba)?sh", first):
        return ""
    name = f"exit-{uuid.uuid4().hex}"
    trap = shlex.quote(f"echo $? > {shlex.quote(str((NOTES / name).absolute()))}")
    script.write_bytes(b"\n".join([first, os.fsencode(f"trap {trap} EXIT"), rest]))
    return name


def status(scheduler: Scheduler, job: str) -> str:
    """One of Snakemake's three words. A failure is explained on stderr, which reaches the terminal."""
    if not (number := re.match(r"\d+", job.strip())):  # a site's own submit line may print 77.server
        raise ValueError(f"{job!r} is not a job number: the submit command must print one")
    word, reason = _state(scheduler, job := number[0])
    if word == "failed":
        _ask(f"{scheduler.cancel} {job}")  # or a stuck job might yet run beside its retry
        log = next(LOGS.glob(scheduler.log.format(job=job)), LOGS / scheduler.log.format(job=job)).absolute()
        where = "Its log is" if log.exists() else "It left no log at"
        print(f"paidreg: job {job} failed: {reason}. {where} {log}", file=sys.stderr)
    return word


def _state(scheduler: Scheduler, job: str) -> State:
    queue = _ask(scheduler.queue, user=getpass.getuser())
    answered = queue.returncode == 0 or "No unfinished job" in queue.stderr
    line = re.search(rf"^\s*{job}(?![\w]).*", queue.stdout, re.MULTILINE)
    listed = scheduler.listed(line[0].split()) if line else UNKNOWN
    state = listed if listed == RUNNING else _in_detail(scheduler, job)
    if state == UNKNOWN:
        state = listed if line else _by_receipt(job)
    if state == WAITING:
        state = RUNNING
    if state.word not in ("stuck", "unknown"):
        (NOTES / f"{job}.doubts").unlink(missing_ok=True)
        return state
    if state.word == "stuck":
        most, reason = MOST_UNANSWERED, state.reason
    elif line:
        most, reason = MOST_UNANSWERED, f"the queue keeps showing it as {' '.join(line[0].split())!r}"
    elif not answered:
        most, reason = MOST_UNANSWERED, f"{queue.args[0]} keeps failing ({' '.join(queue.stderr.split())[:200]})"
    elif (NOTES / f"{job}.receipt").exists():
        most, reason = MOST_MISSING, "it left the queue unfinished, and the scheduler has no record of it"
    else:
        return SUCCESS  # submitted by a site's own line: all that is left is Snakemake's check of its output
    return State("failed", reason) if _count_doubt(job) > most else RUNNING


def _in_detail(scheduler: Scheduler, job: str) -> State:
    states = (read(_ask(command, job=job).stdout) for command, read in scheduler.details.items())
    return next((state for state in states if state != UNKNOWN), UNKNOWN)


def _by_receipt(job: str) -> State:
    try:
        code = int((NOTES / (NOTES / f"{job}.receipt").read_text()).read_text())
    except (OSError, ValueError):
        return UNKNOWN
    return State("failed", f"exit status {code}") if code else SUCCESS


def _count_doubt(job: str) -> int:
    NOTES.mkdir(parents=True, exist_ok=True)
    with (NOTES / f"{job}.doubts").open("ab") as marks:
        marks.write(b"?")
        return marks.tell()


def chosen(name: str = "") -> Scheduler:
    name = name or os.environ.get("PAIDREG_SCHEDULER", "")
    if name not in SCHEDULERS:
        sys.exit(f"paidreg: error: set PAIDREG_SCHEDULER to one of {', '.join(SCHEDULERS)}")
    return SCHEDULERS[name]


def main(*words: str) -> None:
    """``[SCHEDULER] submit CPUS MEGABYTES MINUTES SCRIPT`` or ``[SCHEDULER] status JOB``."""
    name, verb, *arguments = words if words[0] in SCHEDULERS else ("", *words)
    try:
        print(submit(chosen(name), *arguments) if verb == "submit" else status(chosen(name), *arguments))
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"paidreg: error: {error}")
