"""Hashes of values, and of the package's source files."""

import hashlib
import json
import os
from functools import cache
from pathlib import Path
from typing import Annotated, Any

PACKAGE = Path(__file__).parents[1]
Shown = Annotated[str, "a field that people only look at, so that an edit to it simulates nothing again"]


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def source_files(*parts: str, root: Path = PACKAGE) -> list[str]:
    """The Python files at these places in the package, as paths from it; all of them if none is named."""
    found = [part for part in parts if part.endswith(".py")]
    for place in parts or ("",):
        for folder, inner, files in os.walk(root / place):
            inner[:] = [name for name in inner if not name.startswith("_")]  # caches, and a wheel's workflow
            start = os.path.join(folder, "")[len(str(root)) + 1 :].replace(os.sep, "/")
            found += [start + name for name in files if name.endswith(".py")]
    return sorted(found)


@cache
def source_hash(*parts: str) -> str:
    hashed = hashlib.sha256()
    for file in source_files(*parts):
        hashed.update(file.encode() + (PACKAGE / file).read_bytes().replace(b"\r\n", b"\n"))
    return hashed.hexdigest()[:16]
