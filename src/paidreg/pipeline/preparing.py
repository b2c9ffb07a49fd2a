"""From configuration to agenda, and from the agenda to a folder that is ready for its jobs."""

import re
import shlex
import shutil
import sys
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from paidreg.agenda.agenda import Agenda, Job
from paidreg.agenda.expansion import Expansion, expand
from paidreg.agenda.figure_names import own_figures
from paidreg.analysis.claims import ANY_RULE, applicable_claims, spread_claims
from paidreg.config import loading
from paidreg.config.faults import KeyProblem
from paidreg.config.schema import study_model
from paidreg.pipeline.cutting import cut_jobs
from paidreg.pipeline.forkserver import client
from paidreg.pipeline.outputs import AUDITS
from paidreg.store.layout import Layout
from paidreg.support.fingerprint import PACKAGE, digest
from paidreg.validity.inventory import Inventory, Stored, retire_replaced, take_inventory
from paidreg.validity.key import code

STUDY = study_model(ANY_RULE, AUDITS)


def load_config(
    files: Sequence[Path | str] = (),
    overrides: Mapping[str, Any] | None = None,
    root: Path | None = None,
    entries: Sequence[str] = (),
) -> loading.Configuration:
    return loading.load(STUDY, files, overrides, root, entries)


def make_agenda(
    files: Sequence[Path | str] = (),
    overrides: Mapping[str, Any] | None = None,
    root: Path | None = None,
    resume: bool = False,
) -> tuple[Agenda, Layout]:
    """``resume`` reads the running study's agenda: a cluster job must not make another while others finish."""
    if sys.platform == "win32":
        raise ValueError("a study's jobs need a POSIX shell: on Windows, run it inside WSL")
    configuration = load_config(files, overrides, root)
    study = configuration.study
    layout = Layout(Path(study.outdir).expanduser())
    if resume:
        return Agenda.read(layout.agenda), layout
    try:
        if re.search(r"[{}\n]", study.outdir):
            raise KeyProblem(("outdir",), "Snakemake reads braces in a path as wildcards: choose another folder")
        expansion = expand(configuration)
        warnings = _replay(expansion, study.time_limit)
        spread = spread_claims(study.claims, expansion.combinations)
        claims = applicable_claims(spread, expansion.series, configuration.claims_inherited)
        inventory = take_inventory(layout.jobs, expansion.points, _points_named(expansion, study.rerun))
        changed = [one.sweep or one.learner for one in expansion.series if inventory.changed.intersection(one.points)]
        notes = [f"Learner {name!r} now decides differently, so it is run again." for name in dict.fromkeys(changed)]
        notes += _time_learners(expansion, inventory, study.time_limit)
        jobs = cut_jobs(expansion, inventory, study.job_seconds)
    except KeyProblem as fault:
        raise configuration.explain(fault) from None
    # None of the keys left out is part of what the study is.
    written = configuration.written.model_copy(update={"claims": claims})
    return Agenda(
        written.model_dump(mode="json", exclude={"outdir", "job_seconds", "rerun"}),
        expansion.series,
        expansion.points,
        jobs,
        expansion.broken_assumptions,
        inventory.unreadable,
        own_figures(expansion.series, lambda name: loading.is_preset(name, study.experiments[name].instances, root)),
        [*configuration.notes, *notes],
        [*warnings, *_without_replay(expansion, inventory, jobs)],
        rerun=inventory.rerun,
        source_version=code().source.version,
    ), layout


def _points_named(expansion: Expansion, names: list[str]) -> set[str]:
    known = dict.fromkeys(name for one in expansion.series for name in (one.sweep, one.learner) if name)
    for name in names:
        if name not in known:
            raise KeyProblem(("rerun",), f"{name!r} is not one of the study's learners: {', '.join(list(known)[:12])}")
    return {one.points[0] for one in expansion.series if one.learner in names or one.sweep in names}


def _replay(expansion: Expansion, time_limit: float) -> list[str]:
    if not (entries := expansion.users_points(expansion.series)):
        return []
    from paidreg.validity.replay import replay_all

    replayed, warnings = replay_all(entries, time_limit)
    expansion.points |= replayed
    return warnings


def _time_learners(expansion: Expansion, inventory: Inventory, time_limit: float) -> list[str]:
    users = (one for one in expansion.series if expansion.points[one.points[0]].has_users_learner)
    if not (waiting := [one for one in users if not all(inventory.covers(key, one.seeds) for key in one.points)]):
        return []
    from paidreg.pipeline.timing import time_learners

    return time_learners(expansion, waiting, time_limit)


def _without_replay(expansion: Expansion, inventory: Inventory, jobs: dict[str, Job]) -> list[str]:
    """A warning, if the study uses results of users' code that were stored without a replay's digest."""
    entries, names = {one.learner: one.sweep or one.learner for one in expansion.series}, set()
    for name, job in jobs.items():
        if not inventory.without_replay.isdisjoint(_stored(name, job)):
            names.add(entries[job.learner])
    if not names:
        return []
    options = " ".join(f"--rerun {shlex.quote(name)}" for name in sorted(names))
    return [
        "Some results were stored without a replay, as by an older paidreg, so a change in the data that your code "
        f"reads may have gone unseen. To be sure, run once with {options}"
    ]


def _stored(name: str, job: Job) -> list[Stored]:
    """The stored results that a job consists of."""
    return [Stored(name, unit) for unit in job.units] if job.done else [Stored(*one) for one in job.sources]


def begin(agenda: Agenda, layout: Layout, forced: Collection[str] = (), kept: Collection[str] = ()) -> None:
    """Write the agenda for the jobs, and set aside what an earlier run left unusable and what this one replaces.

    The ``kept`` jobs are valid, but Snakemake is about to delete their files for a reason of its own, such as another
    conda environment. Each will put a copy back.
    """
    for leftover in layout.jobs.rglob("*.kept"):
        leftover.unlink()
    for name in kept:
        shutil.copyfile(layout.job(name), layout.job(name).with_suffix(".kept"))
    agenda.write(layout.agenda)
    used = {one for name, job in agenda.jobs.items() for one in _stored(name, job)}
    again = [agenda.points[unit.point] for name in forced for unit in agenda.jobs[name].units]
    retire_replaced(layout.jobs, [agenda.points[key] for key in agenda.rerun], again, used)
    for name in agenda.unreadable:
        (layout.jobs / name).replace(layout.jobs / f"{name}.unreadable")
    for folder in (layout.results, layout.figures):
        for scratch in folder.rglob(f".{'[0-9a-f]' * 32}.partial"):
            scratch.unlink(missing_ok=True)


def stage_command(layout: Layout, in_conda: bool, forked: bool = False) -> str:
    """How a rule calls the package. A conda environment holds only the libraries, and is lent this very source."""
    call = ["-m", "paidreg.pipeline.stages", str(layout.outdir)]
    if not in_conda:
        call = ["-I", "-S", client.__file__, str(layout.outdir)] if forked else call
        return shlex.join([sys.executable, *call])
    link = Path(".snakemake", "paidreg_source", digest(str(PACKAGE))[:8], "paidreg").absolute()
    link.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(PACKAGE)
    return f'PYTHONPATH={shlex.quote(str(link.parent))}"${{PYTHONPATH:+:$PYTHONPATH}}" {shlex.join(["python", *call])}'
