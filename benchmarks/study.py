"""CPU time of the default study from a cold cache: the last commit beside the first release.

Run ``python benchmarks/study.py [FOLDER]``; the folder keeps both studies. The two run at once, one job at a time
each, so that they meet the same machine. The targets: at most 0.6 of the release's time, and no job above 1 GB.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
from released import RELEASE, unpack

# Snakemake and a notebook's kernel wait for their children, so the times of all of them add up in the first process.
COMMAND = [sys.executable, "-m", "snakemake", "--cores", "1"]


def measure(commit: str, folder: Path) -> tuple[float, float, pd.DataFrame]:
    """CPU seconds, the largest process in megabytes, and the claims."""
    environment = unpack(commit, folder)
    with (folder / "console.txt").open("w") as console:
        process = subprocess.Popen(COMMAND, cwd=folder, env=environment, stdout=console, stderr=console)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "console.txt").read_text()[-3000:])
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return usage.ru_utime + usage.ru_stime, megabytes, pd.read_csv(folder / "results" / "claims.csv")


def main(folder: Path) -> None:
    with ThreadPoolExecutor() as pool:
        old, new = pool.map(measure, (RELEASE, "HEAD"), (folder / "release", folder / "head"))
    print("| default study | CPU minutes | largest process | required claims |\n|---|---|---|---|")
    for name, (seconds, megabytes, claims) in {"first release": old, "now": new}.items():
        print(f"| {name} | {seconds / 60:.1f} | {megabytes:.0f} MB | {claims.required.sum()} |")
    print(f"\nRatio of CPU times: {new[0] / old[0]:.2f}")
    print("Claims dropped:", ", ".join(sorted(set(old[2].claim) - set(new[2].claim))) or "none")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch).resolve())
