"""CPU time of the default study, the small one and the tests, from a cold cache: the last commit beside a release.

Run ``python benchmarks/study.py [FOLDER [WORK ...]]``; the folder keeps what both sides made. The two run at once,
one process at a time each, so that they meet the same machine.
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd
from released import measure, unpack

RELEASE = "dd85a84"
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--cores", "1"]
# Each work's command, the share of the release's time that it should take at most, and where it leaves its claims.
WORKS = {
    "default": (SNAKEMAKE, 0.75, "results/claims.csv"),
    "small": ([*SNAKEMAKE, "--configfile", "config/ci.yaml"], 0.7, "out/ci/results/claims.csv"),
    "tests": ([sys.executable, "-m", "pytest", "-n", "0", "--durations", "40"], 0.6, None),
}


def run(command: list[str], commit: str, folder: Path) -> tuple[float, float]:
    """CPU seconds, and the largest process in megabytes."""
    return measure(command, folder, unpack(commit, folder))


def compare_claims(old: pd.DataFrame, new: pd.DataFrame) -> None:
    print("  Claims dropped:", ", ".join(sorted(set(old.claim) - set(new.claim))) or "none")
    print(f"  Required rows: {old.required.sum()} then, {new.required.sum()} now")
    old, new = (side[side.required].assign(width=side.high - side.low) for side in (old, new))
    then, now = (side.groupby(["claim", "learner", "method"]).width.max() for side in (old, new))
    wider = (now / then).loc[lambda ratios: ratios > 1.001]
    print("  Wider intervals:", ", ".join(f"{key[0]} ({ratio:.2f})" for key, ratio in wider.items()) or "none")


def main(folder: Path, names: list[str]) -> None:
    for name in names:
        command, target, claims = WORKS[name]
        places = [folder / name / side for side in ("release", "head")]
        with ThreadPoolExecutor() as pool:
            (then, _), (now, megabytes) = pool.map(partial(run, command), (RELEASE, "HEAD"), places)
        print(f"{name}: {then:.0f} CPU seconds then, {now:.0f} now, in {megabytes:.0f} MB at most")
        print(f"  Ratio: {now / then:.2f}, against a target of {target}", flush=True)
        if claims:
            compare_claims(*(pd.read_csv(place / claims) for place in places))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch).resolve(), sys.argv[2:] or list(WORKS))
