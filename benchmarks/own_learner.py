"""The cost of a round of a user's learner in a study's job, beside the last release's, whose jobs had no child process.

Both simulate the same job in turns. A short job's CPU time is taken from a long one's, which leaves the rounds alone.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from released import LAST_RELEASE, ROOT, unpack

SHORT, LONG, SEEDS, TURNS = 2**9, 2**15, 8, 7
IDLE = """
class Idle:
    def pay(self): return 0.5
    def predict(self, x_hat): return 0.0
    def update(self, x_hat, y): pass
"""
STUDY = """
seeds: {seeds}
claims: {{}}
job_seconds: 1000
learners: {{idle: "idle.py:Idle"}}
experiments:
  e: {{instances: averaging, learners: [idle], dimensions: [{dim}], horizons: [2, {horizon}]}}
"""
# Prints the CPU seconds of a study's jobs, with those of their child processes.
JOBS = """
import resource, sys
from paidreg.pipeline import stages
try:
    from paidreg.pipeline.preparing import make_agenda
except ImportError:
    from paidreg.pipeline.planning import make_plan as make_agenda  # the release's name
def used():
    return sum(sum(resource.getrusage(whose)[:2]) for whose in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
agendas = [make_agenda([file]) for file in sys.argv[1:]]
for line in sys.stdin:
    agenda, layout = agendas[int(line)]
    start = used()
    for job in agenda.jobs:
        stages.simulate(agenda, layout, job)
    print(used() - start, flush=True)
"""


def rounds_beside(folder: Path, environments: list[dict[str, str]], dim: int) -> list[float]:
    """The least seconds a round under each environment."""
    files = [folder / f"{horizon}.yaml" for horizon in (SHORT, LONG)]
    for file in files:
        file.write_text(STUDY.format(seeds=SEEDS, dim=dim, horizon=file.stem))
    command, pipe = [sys.executable, "-c", JOBS, *map(str, files)], subprocess.PIPE
    sides = [
        subprocess.Popen(command, cwd=tempfile.mkdtemp(dir=folder), env=one, stdin=pipe, stdout=pipe, text=True)
        for one in environments
    ]
    times = np.empty((TURNS, len(files), len(sides)))
    for turn, length, side in np.ndindex(times.shape):
        print(length, file=sides[side].stdin, flush=True)
        times[turn, length, side] = float(sides[side].stdout.readline())  # type: ignore[union-attr]
    for process in sides:
        process.communicate()
    short, long = times.min(axis=0)
    return list((long - short) / (SEEDS * (LONG - SHORT)))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        (folder := Path(scratch)).joinpath("idle.py").write_text(IDLE)
        released = unpack(LAST_RELEASE, folder / "released") | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        for dim in (1, 8):
            then, now = rounds_beside(folder, [released, released | {"PYTHONPATH": str(ROOT / "src")}], dim)
            print(f"d = {dim}: {now * 1e6:.2f} us a round, against {then * 1e6:.2f}. Ratio: {now / then:.2f}")
