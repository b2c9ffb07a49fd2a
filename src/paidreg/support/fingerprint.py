"""Hashes of the package's source, so that results and compiled code never outlive an edit."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]

# Everything that a simulation job's numbers depend on.
SIMULATION = (
    "problem",
    "theory",
    "learners",
    "engines",
    "support/checks.py",
    "agenda/points.py",
    "pipeline/worker.py",
)
# And what an instance defined by the user also depends on.
DEFINITION = ("config/instances.py", "config/instance_spec.py", "tables")


def source_files(*parts: str) -> list[Path]:
    """The Python files at these places in the package; all of them if none is named."""
    places = [PACKAGE / part for part in parts or (".",)]
    found = [file for place in places for file in (place.rglob("*.py") if place.is_dir() else [place])]
    return sorted(file for file in found if "_workflow" not in file.relative_to(PACKAGE).parts)


@cache
def source_hash(*parts: str) -> str:
    digest = hashlib.sha256()
    for file in source_files(*parts):
        digest.update(file.relative_to(PACKAGE).as_posix().encode() + file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]
