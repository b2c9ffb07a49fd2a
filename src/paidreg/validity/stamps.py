"""Whether the outputs of a step after simulation are still valid.

A step that succeeds leaves a stamp: its *recipe*, which is a hash of its code and settings, and a hash of each input.
That rests neither on the times of files nor on Snakemake's records, which a copy or a download does not bring along.
"""

import json
from collections.abc import Callable, Iterable
from pathlib import Path

from paidreg.store.jobfiles import footer_hash
from paidreg.support.files import file_hash


def contents(path: Path) -> str:
    return (footer_hash if path.suffix == ".parquet" else file_hash)(path)[:16]


def stamp_text(recipe: str, inputs: Iterable[str], folder: Path) -> str:
    """``inputs`` are paths from the study's ``folder``."""
    return json.dumps({"recipe": recipe, "inputs": {name: contents(folder / name) for name in inputs}})


def is_current(stamp: Path, recipe: Callable[[], str], contents_of: Callable[[str], str]) -> bool:
    try:
        then = json.loads(stamp.read_bytes())
        return then["recipe"] == recipe() and all(contents_of(name) == was for name, was in then["inputs"].items())
    except (OSError, ValueError, TypeError):  # none, an earlier release's, or an input is gone
        return False
