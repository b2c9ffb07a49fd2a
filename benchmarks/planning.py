"""CPU time of commands that only plan: this checkout beside release dd85a84. Neither may be slower than the release.

Run ``python benchmarks/planning.py``. The two sides take turns, after a first run each, and the median counts.
"""

import os
import statistics
import sys
import tempfile
from pathlib import Path

from released import ROOT, measure, unpack

RELEASE, TURNS = "dd85a84", 3
# The forecast compiles nothing, and each seed at each horizon is a job.
STUDY = """
horizons: {horizons}
seeds: {seeds}
job_seconds: 1e-9
experiments:
  e: {{instances: k_profile, learners: [unknown-paper], engine: fluid}}
"""
COMMANDS = {
    "a rerun with nothing to do": (STUDY.format(horizons=[64, 256], seeds=4), []),
    "a dry run of 2,000 jobs": (STUDY.format(horizons=list(range(100, 120)), seeds=100), ["--dry-run"]),
}


def main(folder: Path) -> None:
    now = os.environ | {"PYTHONPATH": str(ROOT / "src")}
    now.pop("PYTHONDONTWRITEBYTECODE", None)
    sides = {"release": unpack(RELEASE, folder / "release"), "now": now}
    print(f"| CPU seconds | {RELEASE} | now | ratio |\n|---|---|---|---|")
    for number, (title, (study, options)) in enumerate(COMMANDS.items()):
        (folder / "study.yaml").write_text(study)
        seconds = {side: [] for side in sides}
        for _ in range(1 + TURNS):
            for side, environment in sides.items():
                command = [sys.executable, "-m", "paidreg", "run", "--config", "study.yaml", "--out", f"{side}{number}"]
                seconds[side].append(measure([*command, *options], folder, environment)[0])
        old, new = (statistics.median(times[1:]) for times in seconds.values())
        print(f"| {title} | {old:.2f} | {new:.2f} | {new / old:.2f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch).resolve())
