"""Runs Snakemake, and turns its account of each job into one progress bar."""

import signal
import subprocess
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from tqdm import tqdm

from paidreg.pipeline.progress import PROGRESS, ROUTINE, UNTHINNED


def launch(command: Sequence[str], folder: Path, environment: Mapping[str, str]) -> int:
    environment = {**environment, UNTHINNED: "1"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    interrupts: list[int] = []
    # Ctrl-C reaches Snakemake from the terminal. We stay until it has wound down.
    # Set before it starts: a script's background job ignores SIGINT, and Snakemake would inherit that.
    previous = {signal.SIGINT: signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))}
    try:
        with subprocess.Popen(command, cwd=folder, env=environment, text=True, errors="replace", **pipes) as process:  # type: ignore[call-overload]
            previous[signal.SIGTERM] = signal.signal(signal.SIGTERM, lambda *_: process.send_signal(signal.SIGINT))
            _relay(line for line in process.stdout if not interrupts)
            status = int(process.wait())
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    if interrupts and status:
        print("paidreg run: interrupted. Finished jobs are kept, and the same command resumes.", file=sys.stderr)
        return 130
    return status


def _relay(lines: Iterable[str]) -> None:
    tenths, in_usage = 0, False
    with tqdm(desc="jobs", unit="job", disable=None, leave=False, delay=1) as bar:
        for line in lines:
            in_usage = line.startswith("usage: ") or (in_usage and line.startswith(" "))
            if step := PROGRESS.match(line):
                done, bar.total = int(step[1]), int(step[2])
                bar.update(done - bar.n)
                if bar.disable and tenths < (tenths := 10 * done // bar.total):
                    print(f"{done} of {bar.total} jobs done", flush=True)
            elif line.strip() and not in_usage and not ROUTINE.match(line):
                bar.write(line.rstrip().replace("__main__.py: error", "snakemake: error"), file=sys.stdout)
                sys.stdout.flush()
