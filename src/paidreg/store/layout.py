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

    @property
    def work(self) -> Path:
        return self.results / "work"

    @property
    def plan(self) -> Path:
        return self.work / "plan.json"
