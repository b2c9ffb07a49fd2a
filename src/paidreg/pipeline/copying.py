"""A job whose results are stored already: by an earlier release, or under another experiment's or learner's name."""

from dataclasses import asdict
from functools import cache

import numpy as np

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.inventory import reads_now
from paidreg.store.jobfiles import COLUMNS, read_footer, read_job, write_job
from paidreg.store.layout import Layout


def copy_job(agenda: Agenda, layout: Layout, name: str) -> None:
    job, parts, reads = agenda.jobs[name], [], dict[str, str]()
    notes, points = {}, {}
    read = cache(lambda source: (read_footer(layout.job(source)), read_job(layout.job(source))[1]))
    for number, (unit, (source, stored)) in enumerate(zip(job.units, job.sources, strict=True)):
        footer, columns = read(source)
        rows = columns["unit"] == footer.units.index(stored)
        rows &= (unit.first <= columns["seed"]) & (columns["seed"] < unit.stop)
        parts.append({column: columns[column][rows] for column in COLUMNS} | {"unit": np.full(rows.sum(), number)})
        reads |= reads_now(footer, stored, agenda.points[unit.point])
        notes[unit] = footer.notes.get(stored, [])
        # Results that were stored without a replay's digest do not gain one by being copied.
        replay = footer.points[stored.point].get("replay", "")
        points[unit.point] = asdict(agenda.points[unit.point]) | {"replay": replay}
    columns = {column: np.concatenate([part[column] for part in parts]) for column in COLUMNS}
    write_job(layout.job(name), job.units, points, columns, reads=reads, notes=notes)
