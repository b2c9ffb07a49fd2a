"""Recognises the points that an earlier release stored.

Their keys differ from today's. They are reused for a point whose parts all have the hashes in ``releases.json``:
`make docs` has simulated each release's sample of runs with that code, and got the same numbers.
"""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from paidreg.simulation.points import Point
from paidreg.store.jobfiles import Unit, UnreadableJob, read_units
from paidreg.support.files import file_hash
from paidreg.support.fingerprint import digest

RECORD = Path(__file__).with_name("releases.json")
# What every release has written of a point in the same way.
_SETTINGS = (
    *("learner_parameters", "family_parameters", "dimension", "horizon"),
    *("engine", "leap_fraction", "trajectories", "study_seed"),
)


class ReleasedPoints:
    def __init__(self, points: Mapping[str, Point]) -> None:
        record = json.loads(RECORD.read_bytes())
        self.released = {code for codes in record["gives_the_numbers_of"].values() for code in codes}
        self.points = [point for point in points.values() if point.parts.items() <= record["parts"].items()]

    @cached_property
    def _by_settings(self) -> dict[str, list[Point]]:
        found = defaultdict(list)
        for point in self.points:
            found[_settings(vars(point))].append(point)
        return found

    def like(self, then: dict[str, Any], reads: Mapping[str, str]) -> Iterator[Point]:
        """The study's points that a stored one is. ``reads`` are the other files that its job is known to have read."""
        if then["code"] in self.released:
            for point in self._by_settings.get(_settings(then), ()):
                families = (then["family"], then.get("written", {}).get("family"))
                if (
                    (point.family in families or point.written.get("family", point.family) in families)
                    and all(point.packages.get(name, was) == was for name, was in then.get("packages", {}).items())
                    and _same_files(then["files"], reads, point)
                ):
                    yield point


def same_instance(path: Path, unit: Unit, point: Point) -> bool:
    """A table may be read otherwise than it was. The stored ``worst_gap`` follows from all of an instance's numbers."""
    if isinstance(point.family, str):
        return True
    try:
        then = read_units(path)[unit]["worst_gap"][0]
    except UnreadableJob:
        return False
    return math.isclose(then, point.rungs()[0].instance(unit.first).worst_gap, rel_tol=1e-9)


def _settings(point: Mapping[str, Any]) -> str:
    """A learner's file is known by its name and contents, since its folder may have moved."""
    return digest([Path(point["learner"]).name, point.get("ladder", []), *(point[name] for name in _SETTINGS)])


def _same_files(files: Mapping[str, str], reads: Mapping[str, str], point: Point) -> bool:
    """Releases differ in which files they note. One that a release did not note may have changed since."""
    now = set(point.files.values())
    kept = (was in now or (Path(path).is_file() and file_hash(Path(path)) == was) for path, was in files.items())
    return now <= {*files.values(), *reads.values()} and all(kept)
