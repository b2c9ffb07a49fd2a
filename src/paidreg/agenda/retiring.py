"""Sets stored results aside, so that runs from before and after an unseen change never share a mean."""

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.inventory import Stored, job_files, take_inventory
from paidreg.agenda.points import digest
from paidreg.store.jobfiles import UnreadableJob, read_footer, read_job, write_job


def identity(point: Mapping[str, Any]) -> str:
    """Of a point's learner, whatever it is called and wherever its folder has moved."""
    return digest([point.get("written", {}).get("learner", point["learner"]), point["learner_parameters"]])


def retire_replaced(agenda: Agenda, folder: Path, forced: Collection[str]) -> None:
    """All that is stored of the learners to rerun, and of the ``forced`` jobs' points what the study does not use."""
    keys = {*agenda.rerun, *(unit.point for name in forced for unit in agenda.jobs[name].units)}
    if not keys:
        return
    learners = {identity(vars(agenda.points[key])) for key in agenda.rerun}
    found = take_inventory(folder, {key: agenda.points[key] for key in keys}).stored
    replaced = {one for stored in found.values() for one in stored}
    used = {Stored(name, unit) for name, job in agenda.jobs.items() if job.done for unit in job.units}
    used |= {Stored(*source) for job in agenda.jobs.values() for source in job.sources}
    _retire(folder, lambda one, point: one not in used and (one in replaced or identity(point) in learners))


def retire_new(agenda: Agenda, folder: Path, keys: Collection[str]) -> None:
    """What this run has simulated of these points."""
    new = {name for name, job in agenda.jobs.items() if job.is_to_simulate}
    _retire(folder, lambda one, _: one.job in new and one.unit.point in keys)


def _retire(folder: Path, is_retired: Callable[[Stored, dict[str, Any]], bool]) -> None:
    """The file is kept whole under another suffix, and its other units are written back."""
    for name, path in job_files(folder).items():
        try:
            footer = read_footer(path)
            stays = [not is_retired(Stored(name, unit), footer.points[unit.point]) for unit in footer.units]
            if all(stays):
                continue
            columns = read_job(path)[1] if any(stays) else {}
        except UnreadableJob:
            continue
        path.replace(path.with_suffix(".retired"))
        if columns:
            rows = np.array(stays)[columns["unit"]]
            columns = {column: values[rows] for column, values in columns.items()}
            columns["unit"] = (np.cumsum(stays) - 1)[columns["unit"]]
            units = [unit for unit, it_stays in zip(footer.units, stays, strict=True) if it_stays]
            write_job(path, units, footer.points, columns, footer.faults, footer.reads, footer.notes)
