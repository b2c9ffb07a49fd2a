"""Runs the driver in a process of its own, passes on what it prints, and draws its progress as one bar."""

import json
import signal
import subprocess
import sys
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

# Opens a line of JSON among the driver's text, as in RFC 7464.
_RECORD = "\x1e"


class RunRequest(NamedTuple):
    """What ``paidreg run`` was asked for."""

    bases: list[str]  # a preset, and the user's file
    entries: list[str]  # of -C
    out: str
    profile: str | None
    cores: str | None
    others: list[str]  # for Snakemake

    def command(self) -> list[str]:
        # -P: a file of the user's must not stand in for a library.
        return [sys.executable, "-P", "-u", "-m", "paidreg.pipeline.driver", json.dumps(self)]


def tell(**event: Any) -> None:
    """From the driver to the command."""
    sys.stdout.write(f"{_RECORD}{json.dumps(event)}\n")


def launch(command: Sequence[str]) -> int:
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    interrupts: list[int] = []
    # Ctrl-C reaches Snakemake from the terminal. We stay until it has wound down.
    # Set before it starts: a script's background job ignores SIGINT, and Snakemake would inherit that.
    previous = {signal.SIGINT: signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))}
    try:
        with subprocess.Popen(command, text=True, errors="replace", **pipes) as process:  # type: ignore[call-overload]
            previous[signal.SIGTERM] = signal.signal(signal.SIGTERM, lambda *_: process.send_signal(signal.SIGINT))
            error = _relay(line for line in process.stdout if not interrupts)
            status = int(process.wait())
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    if error:
        raise ValueError(error)
    if interrupts and status:
        print("paidreg run: interrupted. Finished jobs are kept, and the same command resumes.", file=sys.stderr)
        return 130
    return status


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
