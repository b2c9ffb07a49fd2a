"""What the job folder already holds of a study's points."""

import os
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from paidreg.agenda.points import DIGEST_LENGTH, Point
from paidreg.agenda.releases import ReleasedPoints, same_instance
from paidreg.store.jobfiles import Footer, Unit, UnreadableJob, read_footer
from paidreg.support.reads import fingerprint


class Stored(NamedTuple):
    job: str
    unit: Unit  # as its file lists it: an earlier release had another key for the same point


@dataclass
class Inventory:
    names: set[str] = field(default_factory=set)  # of all job files, usable or not
    stored: dict[str, list[Stored]] = field(default_factory=lambda: defaultdict(list))  # by point
    unreadable: dict[str, str] = field(default_factory=dict)
    without_replay: set[Stored] = field(default_factory=set)  # of points that have one now
    changed: set[str] = field(default_factory=set)  # points whose learner no longer decides as in a stored replay

    def covers(self, key: str, seeds: int) -> bool:
        covered = 0
        for first, stop in sorted(one.unit[1:] for one in self.stored.get(key, ())):
            covered = max(covered, stop) if first <= covered else covered
        return covered >= seeds


def job_files(folder: Path) -> dict[str, Path]:
    """By name. The first two releases kept theirs in the folder itself."""
    paths = sorted([*folder.glob("*/*/d*/T*/seeds*.parquet"), *folder.glob("*_*.parquet")])
    return {path.relative_to(folder).with_suffix("").as_posix(): path for path in paths}


def take_inventory(folder: Path, points: Mapping[str, Point]) -> Inventory:
    inventory, current, released = Inventory(), cache(fingerprint), ReleasedPoints(points)
    earlier = []

    def add(name: str, footer: Footer, unit: Unit, point: Point) -> None:
        inventory.stored[point.key].append(Stored(name, unit))
        if point.replay and not footer.points[unit.point].get("replay"):
            inventory.without_replay.add(Stored(name, unit))

    for name, path in job_files(folder).items():
        inventory.names.add(name)
        try:
            footer = read_footer(path)
        except UnreadableJob as error:
            if name.startswith(("short_", "long_")) or "/" in name:  # else it is no file of ours
                inventory.unreadable[f"{name}.parquet"] = str(error)
            continue
        for unit in footer.units:
            if unit.point not in points:
                earlier.append((path, name, footer, unit))
            elif _still_holds(footer, unit, points[unit.point], current):
                add(name, footer, unit, points[unit.point])
            elif _learner_has_changed(footer.points[unit.point].get("replay", ""), points[unit.point]):
                inventory.changed.add(unit.point)
    for path, name, footer, unit in earlier:
        for point in released.like(footer.points[unit.point], footer.reads):
            is_copied = inventory.covers(point.key, unit.stop)
            if not is_copied and _still_holds(footer, unit, point, current) and same_instance(path, unit, point):
                add(name, footer, unit, point)
    return inventory


def _learner_has_changed(stored: str, point: Point) -> bool:
    """A noise function's part comes first in a replay's digest. If that has changed, it explains the rest."""
    noise = DIGEST_LENGTH * bool(point.noise_folder)
    return bool(stored and point.replay) and stored != point.replay and stored[:noise] == point.replay[:noise]


def _still_holds(footer: Footer, unit: Unit, point: Point, current: Callable[[Path], Any]) -> bool:
    """Whether what a point's key does not show is as it was when the unit was stored."""
    if point.fault or footer.points[unit.point].get("replay", "") not in ("", point.replay):
        return False
    return all(current(Path(file)) == contents for file, contents in reads_now(footer, unit, point).items())


def reads_now(footer: Footer, unit: Unit, point: Point) -> dict[str, str]:
    """The files that a stored unit's code read, where they are today, with the hashes that they then had."""
    folder = footer.points[unit.point].get("folder", "")
    reads = footer.reads.items() if folder and point.folder else ()
    return {str(_moved(file, folder, point.folder)): contents for file, contents in reads}


def _moved(file: str, then: str, now: str) -> Path:
    """Where a file is now that the study has moved: it went along, unless it lay outside and is not found there."""
    if then == now or Path(file).anchor != Path(then).anchor:
        return Path(file)
    along = Path(os.path.normpath(Path(now, os.path.relpath(file, then))))
    return along if Path(file).is_relative_to(then) or along.exists() else Path(file)
