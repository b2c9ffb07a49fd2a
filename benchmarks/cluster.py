"""Core-hours of config/cluster.yaml, estimated by running a sample of its jobs. Takes about half an hour.

Jobs are drawn in proportion to their modelled time, so the mean of measured over modelled time scales the
model's total. They are cut shorter than on a cluster, so that more kinds of job fit in the sample.
"""

import os

for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{library}_NUM_THREADS"] = "1"

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import stats

from paidreg.agenda.costs import JOB_START_SECONDS
from paidreg.pipeline.preparing import make_agenda
from paidreg.pipeline.worker import run_job

STUDY = Path(__file__).parents[1] / "config" / "cluster.yaml"
SAMPLE, SAMPLE_JOB_SECONDS = 24, 25


def measured_over_modelled(folder: Path) -> list[float]:
    agenda, _ = make_agenda([STUDY], {"outdir": str(folder), "job_seconds": SAMPLE_JOB_SECONDS})
    names = list(agenda.jobs)
    modelled = np.array([job.seconds - JOB_START_SECONDS for job in agenda.jobs.values()])
    ratios = []
    for number in np.random.default_rng(0).choice(len(names), SAMPLE, p=modelled / modelled.sum()):
        start = time.process_time()
        run_job(agenda, names[number], folder / "job.parquet")
        seconds = time.process_time() - start
        ratios.append(seconds / modelled[number])
        print(f"{names[number]}: {seconds:.0f} s, modelled {modelled[number]:.0f}", flush=True)
    return ratios


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        default, cluster = (make_agenda(files, {"outdir": scratch})[0].jobs.values() for files in ([], [STUDY]))
        ratios = measured_over_modelled(Path(scratch))
    work, default_work = (sum(job.seconds - JOB_START_SECONDS for job in jobs) for jobs in (cluster, default))
    low, high = stats.ttest_1samp(ratios, 1).confidence_interval()
    hours = (np.array([np.mean(ratios), low, high]) * work + len(cluster) * JOB_START_SECONDS) / 3600
    print(f"\n{len(cluster)} jobs, {work / default_work:.0f} times the default study's modelled work")
    print("{:.0f} core-hours (95% interval {:.0f} to {:.0f})".format(*hours))


if __name__ == "__main__":
    main()
