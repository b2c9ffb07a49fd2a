"""Hashes of values, and of the package's source files."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Annotated, Any

PACKAGE = Path(__file__).parents[1]
Shown = Annotated[str, "a field that people only look at, so that an edit to it simulates nothing again"]


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def source_files(*parts: str, root: Path = PACKAGE) -> list[Path]:
    """The Python files at these places in the package; all of them if none is named."""
    places = [root / part for part in parts or (".",)]
    found = [file for place in places for file in (place.rglob("*.py") if place.is_dir() else [place])]
    return sorted(file for file in found if "_workflow" not in file.relative_to(root).parts)


@cache
def source_hash(*parts: str) -> str:
    hashed = hashlib.sha256()
    for file in source_files(*parts):
        hashed.update(file.relative_to(PACKAGE).as_posix().encode() + file.read_bytes().replace(b"\r\n", b"\n"))
    return hashed.hexdigest()[:16]
