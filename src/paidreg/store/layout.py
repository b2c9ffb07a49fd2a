"""Where a study keeps its files."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Layout:
    outdir: Path

    @property
    def results(self) -> Path:
        return self.outdir / "results"

    @property
    def figures(self) -> Path:
        return self.outdir / "paper_figs"

    @property
    def experiments(self) -> Path:
        return self.figures / "experiments"

    @property
    def jobs(self) -> Path:
        return self.results / "jobs"

    def job(self, name: str) -> Path:
        return self.jobs / f"{name}.parquet"

    def table(self, name: str) -> Path:
        return self.results / f"{name}.csv"

    def summary(self, experiment: str) -> Path:
        """The folder of one experiment's own tables."""
        return self.results / "experiments" / experiment

    def claim(self, name: str) -> Path:
        return self.results / "claims" / f"{name}.csv"

    def audit_claims(self, audit: str) -> Path:
        return self.work / f"{audit}.claims.csv"

    def stamp(self, step: str) -> Path:
        return self.work / "stamps" / step

    @property
    def verdict(self) -> Path:
        return self.work / "verdict.txt"

    @property
    def work(self) -> Path:
        return self.results / "work"

    @property
    def agenda(self) -> Path:
        return self.work / "plan.json"  # the name that released result folders have
