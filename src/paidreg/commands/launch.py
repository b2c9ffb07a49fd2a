"""Runs Snakemake, and turns its account of each job into one progress bar."""

import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from tqdm import tqdm

from paidreg.study.progress import PROGRESS, ROUTINE, UNTHINNED


def launch(command: Sequence[str], folder: Path, environment: Mapping[str, str]) -> int:
    environment = {**environment, UNTHINNED: "1"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with (
        subprocess.Popen(command, cwd=folder, env=environment, text=True, errors="replace", **pipes) as process,  # type: ignore[call-overload]
        tqdm(desc="jobs", unit="job", disable=None, leave=False, delay=1) as bar,
    ):
        # Ctrl-C reaches Snakemake from the terminal. We stay, to show how it winds down.
        previous = {
            signal.SIGINT: signal.signal(signal.SIGINT, lambda *_: None),
            signal.SIGTERM: signal.signal(signal.SIGTERM, lambda *_: process.send_signal(signal.SIGINT)),
        }
        try:
            tenths = 0
            for line in process.stdout:
                if step := PROGRESS.match(line):
                    done, bar.total = int(step[1]), int(step[2])
                    bar.update(done - bar.n)
                    if bar.disable and tenths < (tenths := 10 * done // bar.total):
                        print(f"{done} of {bar.total} jobs done", flush=True)
                elif line.strip() and not ROUTINE.match(line):
                    bar.write(line.rstrip(), file=sys.stdout)
                    sys.stdout.flush()
            return int(process.wait())
        finally:
            for number, handler in previous.items():
                signal.signal(number, handler)
