"""Runs the driver in a process of its own, passes on what it prints, and draws its progress as one bar."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from paidreg.pipeline import guard

# Opens a line of JSON among the driver's text, as in RFC 7464.
_RECORD = "\x1e"
# With these, Snakemake runs nothing, and its standard output is an answer that another program may read.
QUESTIONS = {
    *("--dag", "--rulegraph", "--filegraph", "--d3dag", "--summary", "-S", "--detailed-summary", "-D"),
    *("--list-rules", "--list", "-l", "--list-target-rules", "--lt", "--list-changes", "--lc", "--list-untracked"),
    *("--lu", "--list-input-changes", "--li", "--list-params-changes", "--lp", "--list-conda-envs", "--lint"),
    *("--print-compilation", "--containerize"),
}


class RunRequest(NamedTuple):
    """What ``paidreg run`` was asked for."""

    bases: list[str]  # a preset, and the user's file
    entries: list[str]  # of -C
    out: str
    profile: str | None
    cores: str | None
    others: list[str]  # for Snakemake
    process: int | None = None  # the command's own

    @property
    def is_question(self) -> bool:
        return any(word.partition("=")[0] in QUESTIONS for word in self.others)

    def command(self) -> list[str]:
        # -P: a file of the user's must not stand in for a library.
        return [sys.executable, "-P", "-u", "-m", "paidreg.pipeline.driver", json.dumps(self)]


def tell(**event: Any) -> None:
    """From the driver to the command."""
    sys.stdout.write(f"{_RECORD}{json.dumps(event)}\n")


def launch(command: Sequence[str], is_question: bool = False) -> int:
    """A signal to stop closes the guard's lifeline, and we stay until all has wound down."""
    if sys.platform == "win32":
        raise ValueError("a study's jobs need a POSIX shell: on Windows, run it inside WSL")
    stops: list[int] = []
    theirs, ours = os.pipe()
    held = [ours]

    def let_go() -> None:
        while held:
            os.close(held.pop())

    def stop(number: int, _: object) -> None:
        stops.append(number)
        let_go()

    # Set before it starts: a script's background job ignores SIGINT, and Snakemake would inherit that.
    previous = {number: signal.signal(number, stop) for number in guard.stop_signals()}
    try:
        with subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=None if is_question else subprocess.STDOUT,
            text=True,
            errors="replace",
            pass_fds=[theirs],
            env=os.environ | {guard.LIFELINE: str(theirs)},
        ) as process:
            try:
                error = (_pass_on if is_question else _relay)(line for line in process.stdout or () if not stops)
                status = process.wait()
            finally:
                let_go()  # as when our own output is closed
    finally:
        let_go()
        os.close(theirs)
        for number, handler in previous.items():
            signal.signal(number, handler)
    if error:
        raise ValueError(error)
    if (stops and status) or status - 128 in list(signal.Signals):
        number = signal.Signals(stops[0] if stops else status - 128)
        cause = f"{'stopped' if stops else 'Snakemake was killed'} by {number.name}"
        cause = "interrupted" if number == signal.SIGINT else cause
        print(f"paidreg run: {cause}. Finished jobs are kept, and the same command resumes.", file=sys.stderr)
        return 128 + number
    return status


def _pass_on(lines: Iterable[str]) -> str | None:
    """As ``_relay``, but every line stays as it is."""
    error = None
    for line in lines:
        text, _, record = line.partition(_RECORD + "{")
        sys.stdout.write(text)
        error = _read(record).get("error", error)
    return error


def _relay(lines: Iterable[str]) -> str | None:
    """Returns the error that the driver stopped with, if any."""
    from tqdm import tqdm

    tenths, error = 0, None
    with tqdm(desc="jobs", unit="job", disable=None, leave=False, delay=1) as bar:
        for line in lines:
            text, _, record = line.partition(_RECORD + "{")
            if text.strip():
                bar.write(text.rstrip(), file=sys.stdout)
                sys.stdout.flush()
            event = _read(record)
            error = event.get("error", error)
            if "done" in event:
                bar.total = event["total"]
                bar.update(event["done"] - bar.n)
                if bar.disable and tenths < (tenths := 10 * event["done"] // bar.total):
                    print(f"{event['done']} of {bar.total} jobs done", flush=True)
    return error


def _read(record: str) -> dict[str, Any]:
    try:
        return dict(json.loads("{" + record))
    except ValueError:  # none, or a learner printed the mark
        return {}
