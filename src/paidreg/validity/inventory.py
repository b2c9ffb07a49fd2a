"""Finds the stored results that are still valid, copies them to where a study wants them, and retires replaced ones."""

import os
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from paidreg.simulation.points import Point
from paidreg.store.jobfiles import Footer, Unit, UnreadableJob, read_footer, read_units, write_job
from paidreg.support.fingerprint import digest
from paidreg.validity.reads import fingerprint
from paidreg.validity.releases import ReleasedPoints, same_instance

DIGEST_LENGTH = 12  # of each part of a replay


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
    rerun: list[str] = field(default_factory=list)  # points that are simulated whatever is stored

    def covers(self, key: str, seeds: int) -> bool:
        covered = 0
        for first, stop in sorted(one.unit[1:] for one in self.stored.get(key, ())):
            covered = max(covered, stop) if first <= covered else covered
        return covered >= seeds


def job_files(folder: Path) -> dict[str, Path]:
    """By name. The first two releases kept theirs in the folder itself."""
    paths = sorted([*folder.glob("*/*/d*/T*/seeds*.parquet"), *folder.glob("*_*.parquet")])
    return {path.relative_to(folder).with_suffix("").as_posix(): path for path in paths}


def take_inventory(folder: Path, points: Mapping[str, Point], rerun: Collection[str] = ()) -> Inventory:
    """Nothing stored is used for the learners of the points in ``rerun``."""
    inventory, current, released = Inventory(), cache(fingerprint), ReleasedPoints(points)
    earlier = []

    def is_valid(footer: Footer, unit: Unit, point: Point) -> bool:
        """Whether what a point's key does not show is as it was when the unit was stored."""
        then = footer.points[unit.point].get("replay", "")
        if then not in ("", point.replay):
            noise = DIGEST_LENGTH * bool(point.noise_folder)  # the instance's part comes first, and may explain all
            if point.replay and then[:noise] == point.replay[:noise]:
                inventory.changed.add(point.key)
            return False
        return not point.fault and all(current(Path(file)) == was for file, was in _reads(footer, unit, point).items())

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
            elif is_valid(footer, unit, points[unit.point]):
                add(name, footer, unit, points[unit.point])
    for path, name, footer, unit in earlier:
        for point in released.like(footer.points[unit.point], footer.reads):
            is_copied = inventory.covers(point.key, unit.stop)
            if not is_copied and is_valid(footer, unit, point) and same_instance(path, unit, point):
                add(name, footer, unit, point)
    # A change that shows at one horizon may act too late to show at the others, and no slope may mix the two.
    if learners := {_learner(vars(points[key])) for key in {*inventory.changed, *rerun}}:
        inventory.rerun = sorted(key for key, point in points.items() if _learner(vars(point)) in learners)
    for key in inventory.rerun:
        inventory.stored.pop(key, None)
    return inventory


def _learner(point: Mapping[str, Any]) -> str:
    """The same for one learner, whatever it is called and wherever its folder has moved."""
    return digest([point.get("written", {}).get("learner", point["learner"]), point["learner_parameters"]])


def _reads(footer: Footer, unit: Unit, point: Point) -> dict[str, str]:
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


def refuse_mixed_inputs(folder: Path, jobs: Iterable[str], points: Mapping[str, Point]) -> None:
    """Jobs that ran before and after an edit to a file that they read must not share a table."""
    seen: dict[str, str] = {}
    for footer in (read_footer(folder / f"{name}.parquet") for name in jobs):
        for unit in (unit for unit in footer.units if unit.point in points):
            for file, contents in _reads(footer, unit, points[unit.point]).items():
                if seen.setdefault(file, contents) != contents:
                    raise ValueError(f"{file} changed after this run began: start it again")


def copy_units(folder: Path, name: str, sources: Mapping[Unit, Stored], points: Mapping[str, Point]) -> None:
    """Make a job file of results that an earlier release stored, or an experiment or a learner of another name."""
    rows, described, reads, notes = {}, {}, dict[str, str](), {}
    read = cache(lambda path: (read_footer(path), read_units(path)))
    for unit, (source, stored) in sources.items():
        footer, held = read(folder / f"{source}.parquet")
        wanted = (unit.first <= held[stored]["seed"]) & (held[stored]["seed"] < unit.stop)
        rows[unit] = {column: values[wanted] for column, values in held[stored].items()}
        reads |= _reads(footer, stored, points[unit.point])
        notes[unit] = footer.notes.get(stored, [])
        # Results that were stored without a replay's digest do not gain one by being copied.
        described[unit.point] = vars(points[unit.point]) | {"replay": footer.points[stored.point].get("replay", "")}
    write_job(folder / f"{name}.parquet", rows, described, reads=reads, notes=notes)


def retire_replaced(folder: Path, rerun: list[Point], forced: list[Point], used: Collection[Stored]) -> None:
    """Set aside all that is stored of the learners to ``rerun`` and of the ``forced`` points, unless it is ``used``.

    Runs from before and after an unseen change then never share a mean.
    """
    if rerun or forced:
        learners = {_learner(vars(point)) for point in rerun}
        found = take_inventory(folder, {point.key: point for point in forced}).stored
        replaced = {one for stored in found.values() for one in stored}
        for name, path in job_files(folder).items():
            with suppress(UnreadableJob):
                footer = read_footer(path)
                units = (Stored(name, unit) for unit in footer.units)
                old = {one for one in units if one in replaced or _learner(footer.points[one.unit.point]) in learners}
                _retire(path, footer, [one.unit for one in old.difference(used)])


def _retire(path: Path, footer: Footer, units: list[Unit]) -> None:
    """The file is kept whole under another suffix, and its other units are written back."""
    if units:
        others = len(units) < len(footer.units)
        rows = {unit: held for unit, held in read_units(path).items() if unit not in units} if others else {}
        path.replace(path.with_suffix(".retired"))
        if rows:
            write_job(path, rows, footer.points, footer.faults, footer.reads, footer.notes)
