"""CPU time of the default study from a cold cache: the last commit beside the last release.

Run ``python benchmarks/study.py [FOLDER]``; the folder keeps both studies. The two run at once, one job at a time
each, so that they meet the same machine. The targets: at most 0.85 of the release's time, and no job above 1 GB.
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
from released import LAST_RELEASE, measure, unpack

COMMAND = [sys.executable, "-m", "snakemake", "--cores", "1"]


def run_study(commit: str, folder: Path) -> tuple[float, float, pd.DataFrame]:
    """CPU seconds, the largest process in megabytes, and the claims."""
    return *measure(COMMAND, folder, unpack(commit, folder)), pd.read_csv(folder / "results" / "claims.csv")


def main(folder: Path) -> None:
    with ThreadPoolExecutor() as pool:
        old, new = pool.map(run_study, (LAST_RELEASE, "HEAD"), (folder / "release", folder / "head"))
    print("| default study | CPU minutes | largest process | required claims |\n|---|---|---|---|")
    for name, (seconds, megabytes, claims) in {"last release": old, "now": new}.items():
        print(f"| {name} | {seconds / 60:.1f} | {megabytes:.0f} MB | {claims.required.sum()} |")
    print(f"\nRatio of CPU times: {new[0] / old[0]:.2f}")
    print("Claims dropped:", ", ".join(sorted(set(old[2].claim) - set(new[2].claim))) or "none")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch).resolve())
