"""The agenda: a study resolved down to its jobs. It is written once at the start of a run, and jobs read only it."""

import json
import math
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from paidreg.agenda.paths import safe_names
from paidreg.agenda.series import Series
from paidreg.simulation.points import Point
from paidreg.store.jobfiles import Unit
from paidreg.support.files import write_text


@dataclass(frozen=True)
class Job:
    experiment: str  # of its one series
    learner: str
    units: list[Unit]
    seconds: float
    megabytes: int
    rows: int
    done: bool
    # If its results are stored under other paths already: for each unit, the job and the unit to copy it from.
    sources: list[tuple[str, Unit]] = field(default_factory=list)

    @property
    def is_to_simulate(self) -> bool:
        return not (self.done or self.sources)

    def runtime(self, attempt: int) -> int:
        """Minutes to ask for: room for a slower node and a cold compile, doubled on each retry."""
        return math.ceil(5 + 4 * self.seconds / 60) * 2 ** (attempt - 1)

    def memory(self, attempt: int) -> int:
        return (self.megabytes + 400) * 2 ** (attempt - 1)  # the rest is for Snakemake's own processes


@dataclass(frozen=True)
class Agenda:
    config: dict[str, Any]  # validated, with only the claims that apply
    series: list[Series]
    points: dict[str, Point]
    jobs: dict[str, Job]  # by their paths under results/jobs/, without the suffix
    broken_assumptions: dict[str, list[str]]
    unreadable: dict[str, str]  # job files that cannot be used, and why
    own_figures: dict[str, str] = field(default_factory=dict)  # the user's experiments -> their figures' names
    notes: list[str] = field(default_factory=list)  # to announce
    warnings: list[str] = field(default_factory=list)  # what the learners' checks found
    steps: dict[str, tuple[str, list[str]]] = field(default_factory=dict)  # name -> its recipe and its input files
    rerun: list[str] = field(default_factory=list)  # the points that are simulated whatever is stored
    source_version: str = ""  # of paidreg's files, when the points got their keys
    on_cluster: bool = False

    @property
    def has_users_learner(self) -> bool:
        return any(point.has_users_learner for point in self.points.values())

    @property
    def jobs_of_users_code(self) -> list[str]:
        return [name for name, job in self.jobs.items() if self.points[job.units[0].point].folder]

    @cached_property
    def rehearsal(self) -> str:
        """The words that mark all that a rehearsal makes. A study whose cap takes no seed away is none."""
        is_one = any(one.seeds_withheld for one in self.series)
        return f"Rehearsal with at most {self.config['seeds_at_most']} seeds" if is_one else ""

    @cached_property
    def experiments(self) -> dict[str, str]:
        """Each experiment's name in paths. Its cross-checks count as part of it."""
        names = safe_names(one.experiment for one in self.series)
        return {one.experiment: names[one.experiment] for one in self.series if not one.checks}

    @cached_property
    def claims(self) -> dict[str, str]:
        """Each claim's name in paths."""
        return safe_names(self.config["claims"])

    def only(self, experiments: Collection[str]) -> "Agenda":
        series = [one for one in self.series if (one.checks or one.experiment) in experiments]
        titles = {one.experiment for one in series}
        return replace(
            self,
            series=series,
            points={key: self.points[key] for one in series for key in one.points},
            jobs={name: job for name, job in self.jobs.items() if job.experiment in titles},
        )

    @property
    def analysis_megabytes(self) -> int:
        """The analysis holds every job's rows at once."""
        return 2000 + sum(job.rows for job in self.jobs.values()) // 5000

    def write(self, path: Path) -> None:
        write_text(path, json.dumps(self, default=_fields))

    @classmethod
    def read(cls, path: Path) -> "Agenda":
        saved = json.loads(path.read_bytes())
        saved["series"] = [Series(**series) for series in saved["series"]]
        saved["points"] = {key: Point(**point) for key, point in saved["points"].items()}
        for job in saved["jobs"].values():
            job["units"] = [Unit(*unit) for unit in job["units"]]
            job["sources"] = [(name, Unit(*unit)) for name, unit in job["sources"]]
        saved["jobs"] = {name: Job(**job) for name, job in saved["jobs"].items()}
        return cls(**saved)


def _fields(record: Any) -> dict[str, Any]:
    """As ``dataclasses.asdict``, without its slow deep copies."""
    return {name: getattr(record, name) for name in record.__dataclass_fields__}
