"""Submits and polls jobs.

PAIDREG_SCHEDULER picks the scheduler, unless the profile names one. PAIDREG_ACCOUNT and PAIDREG_PARTITION are passed
on if they are set.
"""

import getpass
import json
import logging
import os
import re
import shlex
import subprocess
import sys
import uuid
from pathlib import Path

from paidreg.pipeline.cluster import RUN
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


def submit_line(scheduler: Scheduler, cpus: str, megabytes: str, minutes: str) -> list[str]:
    clock = "{}:{:02}:00".format(*divmod(int(minutes), 60))
    return _command(scheduler.submit, cpus=cpus, megabytes=megabytes, minutes=minutes, clock=clock, logs=LOGS)


def submit(scheduler: Scheduler, cpus: str, megabytes: str, minutes: str, script: str) -> str:
    NOTES.mkdir(parents=True, exist_ok=True)
    command = [*submit_line(scheduler, cpus, megabytes, minutes), *_site_arguments(scheduler, Path(script))]
    receipt = _with_receipt(Path(script))
    answer = subprocess.run([*command, script], stdout=subprocess.PIPE, text=True, errors="replace", check=True).stdout
    if not (numbers := re.findall(scheduler.number, answer, re.MULTILINE)):
        raise ValueError(f"{command[0]} gave no job number: {answer.strip()!r}")
    for outdated in NOTES.glob(f"{numbers[-1]}.*"):
        outdated.unlink()
    if receipt:
        (NOTES / f"{numbers[-1]}.receipt").write_text(receipt)
    _note_queued(numbers[-1], scheduler)
    return str(numbers[-1])


def _site_arguments(scheduler: Scheduler, script: Path) -> list[str]:
    """The account and the queue. On LSF, the resources that Snakemake's plugin for it reads count too."""
    resources = {}
    if scheduler is SCHEDULERS["lsf"] and script.is_file():
        if properties := re.search(rb"(?m)^# properties = (.*)$", script.read_bytes()):
            resources = json.loads(properties[1]).get("resources", {})
    chosen = {
        scheduler.account: resources.get("lsf_project") or os.environ.get("PAIDREG_ACCOUNT"),
        scheduler.partition: resources.get("lsf_queue") or os.environ.get("PAIDREG_PARTITION"),
    }
    words = [str(word) for flag, value in chosen.items() if value for word in (flag, value)]
    return [*words, *shlex.split(resources.get("lsf_extra", ""))]


def _note_queued(job: str, scheduler: Scheduler) -> None:
    """``job`` is the word by which the scheduler's command cancels it."""
    if run := os.environ.get(RUN):
        NOTES.mkdir(parents=True, exist_ok=True)
        (NOTES / f"{job}.queued-{run}").write_text(scheduler.cancel)


def note_slurm_plugin(record: logging.LogRecord) -> bool:
    """A filter for Snakemake's logger. The plugin for Slurm submits by itself, and logs the name of all its jobs."""
    if name := re.fullmatch(r"SLURM run ID: ([\w-]+)", str(record.msg)):
        _note_queued(f"--name={name[1]}", SCHEDULERS["slurm"])
    return True


def cancel_queued(folder: Path, run: str) -> None:
    """Those of a run's jobs that were not seen to end. Snakemake itself misses all that it is polling or submitting."""
    if notes := sorted((folder / NOTES).glob(f"*.queued-{run}")):
        _ask(" ".join([notes[0].read_text(), *(note.stem for note in notes)]))
    for note in notes:
        note.unlink()


def _with_receipt(script: Path) -> str:
    """Make Snakemake's job script leave its exit status in a file, for sites that keep no accounts. Its name."""
    text = script.read_bytes() if script.is_file() else b""
    # A scheduler's directives count only above the first command.
    if not (head := re.match(rb"#!.*\b(ba)?sh\n(\s*#.*\n)*", text)):
        return ""
    name = f"exit-{uuid.uuid4().hex}"
    # Bash runs this trap on a fatal signal too, and $? is then 0. So only a script that got to its end has a status.
    trap = shlex.quote(f"echo ${{paidreg_status:-killed}} > {shlex.quote(str((NOTES / name).absolute()))}")
    start, end = os.fsencode(f"trap {trap} EXIT\n(\n"), b"\n)\npaidreg_status=$?\nexit $paidreg_status\n"
    script.write_bytes(head[0] + start + text[head.end() :] + end)
    return name


def status(scheduler: Scheduler, job: str) -> str:
    """One of Snakemake's three words. A failure is explained on stderr, which reaches the terminal."""
    if not (number := re.match(r"\d+", job.strip())):  # a site's own submit line may print 77.server
        raise ValueError(f"{job!r} is not a job number: the submit command must print one")
    word, reason = _state(scheduler, job := number[0])
    if word != "running":
        (NOTES / f"{job}.queued-{os.environ.get(RUN)}").unlink(missing_ok=True)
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
        code = (NOTES / (NOTES / f"{job}.receipt").read_text()).read_text().strip()
    except OSError:
        return UNKNOWN
    if code.isdigit():
        return State("failed", f"exit status {code}") if int(code) else SUCCESS
    return State("failed", "it was killed by a signal") if code == "killed" else UNKNOWN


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
