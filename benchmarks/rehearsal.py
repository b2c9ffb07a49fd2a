"""Holds a rehearsal's jobs against what was requested for them, and corrects the cluster study's core-hours.

Run ``python benchmarks/rehearsal.py OUT`` on the folder of a finished rehearsal of config/cluster.yaml. It reads the
CPU time and memory that end each job's log, and simulates nothing.
"""

import re
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.costs import JOB_START_SECONDS
from paidreg.pipeline.preparing import make_agenda
from paidreg.store.layout import Layout

STUDY = Path(__file__).parents[1] / "config" / "cluster.yaml"
# Modelled seconds. Below the first a job shows the cost of starting, and above the second a series shows its own.
IDLE, BUSY = 0.1, 2


def usage(log: Path) -> tuple[float, float] | None:
    found = log.exists() and re.search(r"([\d.]+) CPU seconds, (\d+) MB", log.read_text())
    return (float(found[1]), float(found[2])) if found else None


def main(out: Path) -> None:
    agenda, logs = Agenda.read(Layout(out).agenda), Layout(out).results / "logs"
    used = {name: found for name in agenda.jobs if (found := usage(logs / "simulate" / f"{name}.log"))}
    work = {name: agenda.jobs[name].seconds - JOB_START_SECONDS for name in used}
    start = np.median([used[name][0] for name in used if work[name] < IDLE])
    minutes = sum(cpu for cpu, _ in used.values()) / 60
    print(f"{len(used)} jobs took {minutes:.1f} CPU minutes, of which {start:.1f} s each to start.")
    shares = {
        "time": {name: used[name][0] / 60 / agenda.jobs[name].runtime(1) for name in used},
        "memory": {name: used[name][1] / agenda.jobs[name].memory(1) for name in used},
    }
    for what, share in shares.items():
        most, median = max(share, key=share.get), np.median([*share.values()])
        print(f"Of the {what} requested, the median job used {median:.1%}, and {most} {share[most]:.0%}.")
    for stage in ("summarise", "judge", "audit"):
        seconds, megabytes = np.max([*filter(None, map(usage, (logs / stage).glob("*.log"))), (0, 0)], axis=0)
        print(f"No {stage} job took more than {seconds:.0f} s or {megabytes:.0f} MB.")

    sums = defaultdict(lambda: np.zeros(2))
    for name in used:
        sums[agenda.jobs[name].experiment, agenda.jobs[name].learner] += max(used[name][0] - start, 0), work[name]
    timed = {series: one for series, one in sums.items() if one[1] >= BUSY}
    ratios = {series: measured / modelled for series, (measured, modelled) in timed.items()}
    pooled = np.divide(*sum(timed.values()))
    print("\nMeasured over modelled time:")
    for series, ratio in sorted(ratios.items(), key=lambda item: item[1]):
        print(f"  {ratio:5.2f}  {', '.join(series)} ({timed[series][1]:.0f} s modelled)")

    with tempfile.TemporaryDirectory() as scratch:
        full = list(make_agenda([STUDY], {"outdir": scratch})[0].jobs.values())
    hours = np.array([job.seconds - JOB_START_SECONDS for job in full]) / 3600
    own = np.array([ratios.get((job.experiment, job.learner), np.nan) for job in full])
    corrected = hours @ np.nan_to_num(own, nan=pooled) + len(full) * start / 3600
    print(f"\nThe study's {len(full)} jobs are modelled at {sum(job.seconds for job in full) / 3600:.0f} core-hours.")
    print(
        f"Corrected, they take {corrected:.0f}. {hours[~np.isnan(own)].sum() / hours.sum():.0%} of the work has a ratio"
    )
    print(f"of its own, and the rest has the pooled one, {pooled:.2f}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
