"""What was run, by which code, and what came out."""

import json
import platform
from importlib.metadata import version
from pathlib import Path

from paidreg import __version__
from paidreg.agenda.agenda import Agenda
from paidreg.store.jobfiles import FORMAT_VERSION
from paidreg.store.layout import Layout
from paidreg.support.files import file_hash, write_text
from paidreg.support.fingerprint import digest, source_hash

MANIFEST_VERSION = 1
PACKAGES = (
    "numpy",
    "scipy",
    "numba",
    "llvmlite",
    "pandas",
    "pyarrow",
    "matplotlib",
    "seaborn",
    "statsmodels",
    "snakemake",
)


def write_manifest(agenda: Agenda, layout: Layout, outputs: list[Path]) -> None:
    """No date, host or output folder goes in, so that the same study gives the same bytes."""
    seeds: dict[str, dict[str, int]] = {}
    for series in agenda.series:
        seeds.setdefault(series.experiment, {})[series.learner] = series.seeds
    imported = dict(sorted({item for point in agenda.points.values() for item in point.packages.items()}))
    simulation = digest(sorted({point.code for point in agenda.points.values()}))
    manifest = {
        "format_version": MANIFEST_VERSION,
        "job_format_version": FORMAT_VERSION,
        **({"rehearsal": agenda.rehearsal} if agenda.rehearsal else {}),
        "code": {"version": __version__, "source": source_hash(), "simulation_source": simulation},
        "packages": {"python": platform.python_version(), **{name: version(name) for name in PACKAGES}} | imported,
        "seeds": {"study": agenda.config["seed"], "runs_counted_from_zero": seeds},
        "broken_assumptions": agenda.broken_assumptions,
        "sha256": {path.relative_to(layout.outdir).as_posix(): file_hash(path) for path in sorted(outputs)},
        "configuration": agenda.config,
    }
    write_text(layout.results / "manifest.json", json.dumps(manifest, indent=1, ensure_ascii=False) + "\n")


def leftovers(layout: Layout, names: set[str]) -> list[str]:
    """Outputs under these names that the manifest does not list. They are the user's to delete."""
    listed = json.loads((layout.results / "manifest.json").read_bytes())["sha256"]
    found = [*layout.figures.iterdir(), *layout.results.glob("*.csv")]
    ours = [*(path for path in found if path.stem in names), *layout.experiments.glob("*.p[nd][gf]")]
    ours += layout.experiments.glob("fig_*.tex")
    return sorted({path.relative_to(layout.outdir).as_posix() for path in ours} - set(listed))
