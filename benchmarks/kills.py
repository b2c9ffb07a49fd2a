"""Kills a small study at seeded random moments and resumes it. Its tables must equal a clean run's.

Run ``python benchmarks/kills.py [KILLS]``. A kill hits one job, the fork server, Snakemake, the command, or everything
at once, and only ever processes that this script started. None may be left ten seconds after the run has ended.
Whenever a study gets to its end, it is compared and a new one begins.
"""

import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil

STUDY = """
horizons: [2^8, 2^12, 2^16]
seeds: 8
resamples: 100
job_seconds: 0.02
claims: {floor: {rule: floor, experiments: [pair]}}
experiments:
  pair: {instances: two_arm, learners: [known-greedy, unknown-tuned]}
"""
SIGNALS = {"the command by SIGTERM": signal.SIGTERM, "the command by SIGKILL": signal.SIGKILL}
VICTIMS = ("a job", "the fork server", "Snakemake", *SIGNALS, "everything")


def start(folder: Path, out: str) -> subprocess.Popen:
    command = [sys.executable, "-m", "paidreg", "run", "--config", "study.yaml", "--cores", "2", "--out", out]
    with (folder / "console.txt").open("w") as console:
        return subprocess.Popen(command, cwd=folder, stdout=console, stderr=console, start_new_session=True)


def finished_tables(folder: Path, out: str, process: subprocess.Popen) -> dict[str, bytes]:
    if process.wait():
        raise RuntimeError(f"a run that was left alone failed:\n{(folder / 'console.txt').read_text()}")
    return {path.name: path.read_bytes() for path in (folder / out / "results").glob("*.csv")}


def _processes(command: psutil.Process, victim: str) -> list[psutil.Process]:
    """Snakemake runs inside the guard's first child, and the server is a copy of that. The rest belong to jobs."""
    drivers = [one for guard in command.children() for one in guard.children()[:1]]
    below = {one: " ".join(one.cmdline()) for driver in drivers for one in driver.children(recursive=True)}
    servers = [one for one, line in below.items() if "pipeline.driver" in line and one.parent() in drivers]
    jobs = [one for one in below if one not in servers]
    return {"Snakemake": drivers, "the fork server": servers, "a job": jobs}[victim]


def strike(process: subprocess.Popen, victim: str, rng: random.Random) -> bool:
    """False if there is no such process just now."""
    with suppress(psutil.Error, ProcessLookupError):
        if victim == "everything":
            os.killpg(process.pid, signal.SIGKILL)
            return True
        if victim in SIGNALS:
            process.send_signal(SIGNALS[victim])
            return True
        if found := _processes(psutil.Process(process.pid), victim):
            rng.choice(found).kill()
            return True
    return False


def left_after(seconds: float, process: subprocess.Popen) -> list[str]:
    """The command lines of what still runs in the session that ``start`` opened."""
    deadline = time.monotonic() + seconds
    while True:
        left = []
        for number in psutil.pids():
            with suppress(psutil.Error, OSError):
                if os.getsid(number) == process.pid and psutil.Process(number).status() != psutil.STATUS_ZOMBIE:
                    left.append(" ".join(psutil.Process(number).cmdline()))
        if not left or time.monotonic() > deadline:
            return left
        time.sleep(0.1)


def survive(folder: Path, kills: int, seed: int = 0) -> tuple[Counter[str], list[bool]]:
    """What was killed, and for each study whether its tables equal the clean run's."""
    (folder / "study.yaml").write_text(STUDY)
    began, rng = time.monotonic(), random.Random(seed)
    clean, struck, equal = finished_tables(folder, "clean", start(folder, "clean")), Counter[str](), []
    longest = 0.6 * (time.monotonic() - began)
    while struck.total() < kills:
        out, victim = f"study{len(equal)}", VICTIMS[struck.total() % len(VICTIMS)]
        process = start(folder, out)
        with suppress(subprocess.TimeoutExpired):
            process.wait(rng.uniform(0, longest))
        while process.poll() is None and not (hit := strike(process, victim, rng)):
            time.sleep(0.05)
        if process.returncode is None and hit:
            struck[victim] += 1
            if victim in ("a job", "the fork server"):
                process.wait()  # the other jobs may finish
            if left := left_after(10, process):
                raise RuntimeError(f"these outlived a kill of {victim}: {left}")
            process.wait()
        else:
            equal.append(finished_tables(folder, out, process) == clean)
    out = f"study{len(equal)}"
    return struck, [*equal, finished_tables(folder, out, start(folder, out)) == clean]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        struck, equal = survive(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 100)
    print("Killed:", ", ".join(f"{victim} {count} times" for victim, count in struck.items()))
    print(f"{sum(equal)} of {len(equal)} studies ended with the clean run's tables.")
    sys.exit(not all(equal))
