"""The plan: a study resolved down to its jobs. It is written once at the start of a run, and jobs read only it."""

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from paidreg.plan.points import Point, Series, digest
from paidreg.store.jobfiles import Unit
from paidreg.support.files import write_text


@dataclass(frozen=True)
class Job:
    learner: str  # names it in messages; a user's learner never shares a job
    units: list[Unit]
    seconds: float
    megabytes: int
    rows: int
    done: bool

    def runtime(self, attempt: int) -> int:
        """Minutes to ask for: room for a slower node and a cold compile, doubled on each retry."""
        return math.ceil(5 + 4 * self.seconds / 60) * 2 ** (attempt - 1)

    def memory(self, attempt: int) -> int:
        return (self.megabytes + 400) * 2 ** (attempt - 1)  # the rest is for Snakemake's own processes


@dataclass(frozen=True)
class Plan:
    config: dict[str, Any]  # validated, with only the claims that apply
    series: list[Series]
    points: dict[str, Point]
    jobs: dict[str, Job]
    broken_assumptions: dict[str, list[str]]
    unreadable: dict[str, str]  # job files that cannot be used, and why
    pictured: dict[str, str] = field(default_factory=dict)  # experiment -> the name of its own figure
    notes: list[str] = field(default_factory=list)  # to announce
    warnings: list[str] = field(default_factory=list)  # what the learners' checks found; said again at the end

    @property
    def has_users_learner(self) -> bool:
        return any(point.is_users for point in self.points.values())

    def stamp(self, subject: str) -> str:
        """The name of an empty file that stands for the settings of "analysis", "manifest" or an audit.

        Rules take it as an input, so they rerun on a change even where Snakemake has no record of the last run.
        """
        settings: Any
        if subject == "analysis":
            series = [asdict(one) for one in self.series]
            settings = [series, self.config["resamples"], self.config["claims"], list(self.config["audits"])]
            # A file that user code reads is in no key, so only the jobs tell one version of it from another.
            settings.append(
                [name for name, job in self.jobs.items() if any(self.points[u.point].folder for u in job.units)]
            )
        elif subject == "manifest":
            settings = self.config
        else:
            settings = [self.config["seed"], self.config["audits"][subject]]
        return f"{subject}.{digest(settings)}.stamp"

    @property
    def analysis_megabytes(self) -> int:
        """The analysis holds every job's rows at once."""
        return 2000 + sum(job.rows for job in self.jobs.values()) // 5000

    def write(self, path: Path) -> None:
        write_text(path, json.dumps(asdict(self)))

    @classmethod
    def read(cls, path: Path) -> "Plan":
        saved = json.loads(path.read_bytes())
        saved["series"] = [Series(**series) for series in saved["series"]]
        saved["points"] = {key: Point(**point) for key, point in saved["points"].items()}
        saved["jobs"] = {
            name: Job(**job | {"units": [Unit(*unit) for unit in job["units"]]}) for name, job in saved["jobs"].items()
        }
        return cls(**saved)
