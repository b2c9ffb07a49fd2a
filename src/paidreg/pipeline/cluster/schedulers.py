"""Each scheduler's commands, and how to read their answers by the formats in its manual pages."""

import re
from collections.abc import Callable
from typing import Literal, NamedTuple


class State(NamedTuple):
    word: Literal["running", "success", "failed", "stuck", "unknown"]  # stuck: failed, unless it passes soon
    reason: str = ""


RUNNING, SUCCESS, UNKNOWN = State("running"), State("success"), State("unknown")
WAITING = State("running", "unless its details say that it never will")
Reader = Callable[[str], State]


class Scheduler(NamedTuple):
    submit: str
    account: str
    partition: str
    number: str  # finds the job's number in what `submit` prints, among a site's banners
    queue: str  # lists unfinished jobs, each on a line that starts with its number
    listed: Callable[[list[str]], State]  # from such a line's words
    details: dict[str, Reader]  # commands that know more about one job, in the order to try them
    log: str  # a pattern for the job's log
    cancel: str


def _field(pattern: str, text: str) -> str:
    """The last match: a job that was rerun, or a number that was reused, has several records."""
    return ["", *re.findall(pattern, text, re.MULTILINE)][-1].strip()


def _failed(*reasons: str) -> State:
    return State("failed", ", ".join(filter(None, reasons)))


_SLURM_ENDS = "BOOT_FAIL|CANCELLED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|REVOKED|SPECIAL_EXIT|TIMEOUT"
# Reasons for waiting that no waiting cures.
_SLURM_NEVER = (
    r"DependencyNeverSatisfied|BadConstraints|Partition(Config|TimeLimit|NodeLimit)"
    r"|JobHoldMaxRequeue|launch.failed|\w*Max\w*PerJob"
)
# Slurm 23.11 without accounting is reported to show these for a while, on jobs that then run.
_SLURM_STUCK = r"Invalid(Account|QOS)"


def _slurm(state: str, code: str, reason: str) -> State:
    if state == "PENDING" and re.match(_SLURM_STUCK, reason):
        return State("stuck", f"it stays {state}, {reason}")
    if re.match(_SLURM_ENDS, state) or (state == "PENDING" and re.match(_SLURM_NEVER, reason)):
        return _failed(state, reason * (reason != "None"), f"exit code {code}" * (code not in ("", "0:0")))
    return SUCCESS if state == "COMPLETED" else RUNNING if state else UNKNOWN


def _scontrol(text: str) -> State:
    return _slurm(*(_field(rf"(?<!\S){key}=(\S+)", text) for key in ("JobState", "ExitCode", "Reason")))


def _sacct(text: str) -> State:
    state, _, code = _field(r"^([A-Z_]+[^|\n]*\|.*)$", text).partition("|")
    return _slurm(state, code, "")


def _pbs(text: str) -> State:
    text = text.replace("\n\t", "")  # long values are folded
    state, code, comment = (_field(rf"(?i)^\s*{key} = (.*)$", text) for key in ("job_state", "exit_status", "comment"))
    if state in ("F", "X", "C"):
        return SUCCESS if code == "0" else _failed(code and f"exit status {code}", comment or "it ended")
    if state in ("H", "Q") and re.search("too many failed attempts|Can Never Run", comment):
        return _failed(comment)
    return RUNNING if state else UNKNOWN


def _sge_error(text: str) -> State:
    reason = _field(r"^error reason\s*\d*:\s*(.*)$", text)
    return _failed("error state", reason) if reason else UNKNOWN


def _qacct(text: str) -> State:
    failed, code = (" ".join(_field(rf"^{key}\s+(.*)$", text).split()) for key in ("failed", "exit_status"))
    if not code:
        return UNKNOWN
    return SUCCESS if failed == code == "0" else _failed(f"failed {failed}" * (failed != "0"), f"exit status {code}")


def _lsf(text: str) -> State:
    state, code, reason = [*_field(r"^([A-Z]+ .*|[A-Z]+)$", text).split(None, 2), "", "", ""][:3]
    if state in ("EXIT", "ZOMBI"):
        return _failed(state, f"exit code {code}" * code.isdigit(), reason * (reason != "-"))
    return SUCCESS if state == "DONE" else UNKNOWN if state in ("", "UNKWN") else RUNNING


SCHEDULERS = {
    "slurm": Scheduler(
        submit="sbatch --parsable --cpus-per-task={cpus} --mem={megabytes} --time={minutes} --output={logs}/%j.log",
        account="--account",
        partition="--partition",
        number=r"^(?:Submitted batch job )?(\d+)(?:;\S+| on cluster \S+)?\s*$",
        queue="squeue --all --noheader '--format=%i %T %r' --user={user}",  # --all includes hidden partitions
        listed=lambda words: _slurm(words[1], "", " ".join(words[2:])) if words[1:] else RUNNING,
        details={
            "scontrol --all show job {job}": _scontrol,
            "sacct --jobs={job} --allocations --noheader --parsable2 --format=State,ExitCode": _sacct,
        },
        log="{job}.log",
        cancel="scancel",
    ),
    "pbs": Scheduler(
        submit="qsub -V -j oe -o {logs} -l select=1:ncpus={cpus}:mem={megabytes}mb -l walltime={clock}",
        account="-A",
        partition="-q",
        number=r"^(\d+)(?:\.\S+)?\s*$",
        queue="qstat -u {user}",
        listed=lambda words: WAITING if "".join(words[-2:-1]) in ("H", "Q", "F", "C") else RUNNING,
        details={"qstat -x -f {job}": _pbs, "qstat -f {job}": _pbs},  # -x needs the server's job history
        log="{job}.*OU",
        cancel="qdel",
    ),
    "sge": Scheduler(
        submit="qsub -terse -V -cwd -S /bin/sh -j y -o {logs} -l mem_free={megabytes}M,h_rt={clock}",
        account="-A",
        partition="-q",
        number=r"^(?:Your job )?(\d+)(?: \(.*\) has been submitted)?\s*$",
        queue="qstat -u {user}",
        listed=lambda words: _failed(f"error state {words[4]}") if "E" in "".join(words[4:5]) else RUNNING,
        details={"qstat -j {job}": _sge_error, "qacct -j {job}": _qacct},
        log="*.o{job}",
        cancel="qdel",
    ),
    "lsf": Scheduler(
        submit="bsub -n {cpus} -R rusage[mem={megabytes}MB] -W {minutes} -o {logs}/%J.log",
        account="-P",
        partition="-q",
        number=r"Job <(\d+)> is submitted",
        queue="bjobs -noheader -u {user}",
        listed=lambda words: _lsf(words[2]) if words[2:] else RUNNING,
        details={"bjobs -noheader -o 'stat exit_code exit_reason' {job}": _lsf},
        log="{job}.log",
        cancel="bkill",
    ),
}
