"""Cuts each series into jobs: some neighbouring horizons, and one range of seeds at all of them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from paidreg.agenda import costs, paths
from paidreg.agenda.agenda import Job
from paidreg.agenda.expansion import Expansion
from paidreg.agenda.series import Series
from paidreg.config.faults import KeyProblem
from paidreg.store.jobfiles import Unit
from paidreg.support import limits
from paidreg.support.fingerprint import digest
from paidreg.validity.inventory import Inventory, Stored

MAX_JOB_ROWS = 10**6
# A job's key starts with "short" or "long". The cluster profiles submit the short ones in groups.
SHORT_SECONDS = 60


class _Piece(NamedTuple):
    unit: Unit
    source: Stored | None = None
    in_place: bool = False  # the source is one of its own series' job files, and needs no copying


@dataclass
class _Pack:
    horizons: list[int] = field(default_factory=list)
    pieces: list[_Piece] = field(default_factory=list)
    seconds: float = 0.0
    rows: int = 0


def cut_jobs(expansion: Expansion, inventory: Inventory, job_seconds: float) -> dict[str, Job]:
    """Finished and new jobs that together hold every seed of each series once, by their paths."""
    jobs, new = {}, 0
    for series, folder in zip(expansion.series, paths.series_folders(expansion.series), strict=True):
        for pack in _packs(expansion, inventory, series, folder, job_seconds):
            job, first = _job(expansion, series, pack), pack.pieces[0]
            jobs[first.source.job if first.source and job.done else _free_name(folder, pack, job, inventory)] = job
            if (new := new + job.is_to_simulate) > limits.MAX_JOBS:
                problem = f"the study needs over {limits.MAX_JOBS} jobs: raise this, or lower seeds or horizons"
                raise KeyProblem(("job_seconds",), problem)
    return dict(sorted(jobs.items()))


def _packs(
    expansion: Expansion, inventory: Inventory, series: Series, folder: str, job_seconds: float
) -> Iterator[_Pack]:
    """Pieces with the same seeds at neighbouring horizons share a job while it has room."""
    finished: dict[str, _Pack] = {}
    growing: dict[tuple[int, int, bool], _Pack] = {}
    for horizon, key in zip(series.horizons, series.points, strict=True):
        cost, grown = expansion.costs[key], {}
        most = max(min(int(job_seconds / cost.seconds), MAX_JOB_ROWS // cost.rows), 1)
        for piece in _pieces(key, series.seeds, most, inventory.stored.get(key, []), folder):
            count, kind = piece.unit.stop - piece.unit.first, (*piece.unit[1:], piece.source is None)
            seconds, rows = count * cost.seconds, count * cost.rows
            if piece.source and piece.in_place:
                pack = finished.setdefault(piece.source.job, _Pack())
            else:
                pack = growing.pop(kind, _Pack())
                if pack.pieces and (pack.seconds + seconds > job_seconds or pack.rows + rows > MAX_JOB_ROWS):
                    yield pack
                    pack = _Pack()
                grown[kind] = pack
            pack.horizons.append(horizon)
            pack.pieces.append(piece)
            pack.seconds, pack.rows = pack.seconds + seconds, pack.rows + rows
        yield from growing.values()
        growing = grown
    yield from (*growing.values(), *finished.values())


def _pieces(key: str, seeds: int, most: int, stored: list[Stored], folder: str) -> Iterator[_Piece]:
    """A point's seeds in order: those that are stored, here or elsewhere, and the rest in even shares."""
    own = {
        one.unit.first: one
        for one in sorted(stored, key=lambda one: one.unit.stop)
        if one.unit.point == key and one.job.startswith(f"{folder}/")
    }
    first, size = 0, math.ceil(seeds / math.ceil(seeds / most))
    while first < seeds:
        if first in own:
            piece = _Piece(own[first].unit, own[first], in_place=True)
        elif holding := [one for one in stored if one.unit.first <= first < one.unit.stop]:
            source = max(holding, key=lambda one: one.unit.stop)
            stop = min(source.unit.stop, seeds, *(start for start in own if start > first))
            piece = _Piece(Unit(key, first, stop), source)
        else:
            stop = min(first + size, seeds, *(one.unit.first for one in stored if one.unit.first > first))
            piece = _Piece(Unit(key, first, stop))
        yield piece
        first = piece.unit.stop


def _free_name(folder: str, pack: _Pack, job: Job, inventory: Inventory) -> str:
    """A file that is there and was not used, as after a fault, keeps its name."""
    length, (_, first, stop) = "short" if job.seconds < SHORT_SECONDS else "long", job.units[0]
    keys = (f"{length}-{digest([job.units, salt])[:12]}" for salt in range(len(inventory.names) + 1))
    names = (paths.job_path(folder, pack.horizons, first, stop, key) for key in keys)
    return next(name for name in names if name not in inventory.names)


def _job(expansion: Expansion, series: Series, pack: _Pack) -> Job:
    megabytes = max(expansion.costs[piece.unit.point].megabytes for piece in pack.pieces)
    return Job(
        experiment=series.experiment,
        learner=series.learner,
        units=[piece.unit for piece in pack.pieces],
        seconds=costs.JOB_START_SECONDS + pack.seconds,
        megabytes=math.ceil(costs.BASE_MEGABYTES + megabytes + 2e-4 * pack.rows),
        rows=pack.rows,
        done=pack.pieces[0].in_place,
        sources=[(source.job, source.unit) for _, source, in_place in pack.pieces if source and not in_place],
    )
