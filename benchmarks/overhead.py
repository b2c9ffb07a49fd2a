"""CPU time of studies that simulate next to nothing: this checkout beside the last release.

Run ``python benchmarks/overhead.py [FOLDER]``; the folder keeps the release and its compiled kernels. The two take
turns, after a first run each that compiles, and the median counts. The targets: a tiny study takes at most 0.4 of the
release's time, and a rerun with nothing to do at most 0.5.
"""

import os
import shutil
import statistics
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

from released import LAST_RELEASE, ROOT, measure, unpack

TINY = """
horizons: [2^8, 2^10]
seeds: 4
learners: {mine: "explore_then_commit.py:ExploreThenCommit"}
experiments:
  first: {instances: averaging, learners: [mine, unknown-tuned]}
"""
STUDIES = {"one's own learner and one of ours": "tiny.yaml", "examples/own_learner.yaml": "own_learner.yaml"}
TURNS = 3


def main(folder: Path) -> None:
    now = os.environ | {"PYTHONPATH": str(ROOT / "src")}
    now.pop("PYTHONDONTWRITEBYTECODE", None)
    sides = {"release": unpack(LAST_RELEASE, folder / "release"), "now": now}
    examples = folder / "release" / "examples"
    (examples / "tiny.yaml").write_text(TINY)
    print("| CPU seconds | last release | now | ratio |\n|---|---|---|---|")
    for title, file in STUDIES.items():
        seconds = defaultdict(lambda: defaultdict(list))
        for _ in range(1 + TURNS):
            for side, environment in sides.items():
                shutil.rmtree(out := folder / "studies" / side, ignore_errors=True)
                command = [sys.executable, "-m", "paidreg", "run", "--config", file, "--cores", "2", "--out", str(out)]
                for run in (title, "the same again, with nothing to do"):
                    seconds[run][side].append(measure(command, examples, environment)[0])
        for run, times in seconds.items():
            old, new = (statistics.median(times[side][1:]) for side in sides)
            print(f"| {run} | {old:.1f} | {new:.1f} | {new / old:.2f} |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch).resolve())
