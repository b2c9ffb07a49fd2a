"""What the Snakefile calls: from configuration to plan, and the announcement before a run."""

import os
import re
import shlex
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from paidreg.analysis.claims import ANY_RULE, applicable_claims, spread_claims
from paidreg.config import loading
from paidreg.config.faults import KeyProblem
from paidreg.config.schema import study_model
from paidreg.pipeline.outputs import AUDITS
from paidreg.plan import costs
from paidreg.plan.expansion import Expansion, expand
from paidreg.plan.jobs import Inventory, cut_jobs, take_inventory, waiting
from paidreg.plan.pictures import pictured
from paidreg.plan.plan import Plan
from paidreg.plan.points import digest
from paidreg.store.layout import Layout
from paidreg.support.fingerprint import PACKAGE

ANNOUNCEMENT = "paidreg:"
STUDY = study_model(ANY_RULE, AUDITS)


def load_config(
    files: Sequence[Path | str] = (),
    overrides: Mapping[str, Any] | None = None,
    root: Path | None = None,
    entries: Sequence[str] = (),
) -> loading.Configuration:
    return loading.load(STUDY, files, overrides, root, entries)


def make_plan(
    files: Sequence[Path | str] = (),
    overrides: Mapping[str, Any] | None = None,
    root: Path | None = None,
    resume: bool = False,
) -> tuple[Plan, Layout]:
    """``resume`` reads the running study's plan: a cluster job must not plan again while others finish."""
    if sys.platform == "win32":
        raise ValueError("a study's jobs need a POSIX shell: on Windows, run it inside WSL")
    configuration = load_config(files, overrides, root)
    study = configuration.study
    layout = Layout(Path(study.outdir).expanduser())
    if resume:
        return Plan.read(layout.plan), layout
    try:
        if re.search(r"[{}\n]", study.outdir):
            raise KeyProblem(("outdir",), "Snakemake reads braces in a path as wildcards: choose another folder")
        expansion = expand(configuration)
        spread = spread_claims(study.claims, expansion.combinations)
        claims = applicable_claims(spread, expansion.series, configuration.claims_inherited)
        inventory = take_inventory(layout.jobs, expansion.points)
        notes, warnings = _check_learners(expansion, inventory)
        jobs = cut_jobs(expansion, inventory, study.job_seconds)
    except KeyProblem as fault:
        raise configuration.explain(fault) from None
    # Neither of the keys left out can change a result.
    written = configuration.written.model_copy(update={"claims": claims})
    return Plan(
        written.model_dump(mode="json", exclude={"outdir", "job_seconds"}),
        expansion.series,
        expansion.points,
        jobs,
        expansion.broken_assumptions,
        inventory.unreadable,
        pictured(expansion.series, lambda name: loading.is_preset(name, study.experiments[name].instances, root)),
        [*configuration.notes, *notes],
        warnings,
    ), layout


def _check_learners(expansion: Expansion, inventory: Inventory) -> tuple[list[str], list[str]]:
    if not (series := waiting(expansion, inventory)):
        return [], []
    from paidreg.plan.checkups import check_learners

    return check_learners(expansion, series)


def begin(plan: Plan, layout: Layout) -> None:
    """Write the plan for the jobs, and set aside what an earlier run left unusable."""
    plan.write(layout.plan)
    for name in plan.unreadable:
        (layout.jobs / name).replace(layout.jobs / f"{name}.unreadable")
    for folder in (layout.results, layout.jobs, layout.work, layout.figures, layout.experiments):
        for scratch in folder.glob(".*.partial"):
            scratch.unlink(missing_ok=True)


def stage_command(layout: Layout, in_conda: bool) -> str:
    """How a rule calls the package. A conda environment holds only the libraries, and is lent this very source."""
    call = ["-m", "paidreg.pipeline.stages", str(layout.outdir)]
    if not in_conda:
        return shlex.join([sys.executable, *call])
    link = Path(".snakemake", "paidreg_source", digest(str(PACKAGE))[:8], "paidreg").absolute()
    link.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError):
        link.symlink_to(PACKAGE)
    return f'PYTHONPATH={shlex.quote(str(link.parent))}"${{PYTHONPATH:+:$PYTHONPATH}}" {shlex.join(["python", *call])}'


def announce(plan: Plan, cores: int | None) -> str:
    """How much the study holds and how long it should take. ``cores`` is None on a cluster."""
    rounds: dict[str, float] = {}
    for series in plan.series:
        for key in series.points:
            point = plan.points[key]
            rounds[point.engine] = rounds.get(point.engine, 0) + point.horizon * series.seeds * len(point.rungs())
    pending = [job for job in plan.jobs.values() if not job.done]
    seconds = sum(job.seconds for job in pending)
    held = ", ".join(f"{count:.2g} {engine}" for engine, count in rounds.items())
    lines = [f"{len(plan.jobs)} simulation jobs, {len(pending)} of them still to run. Rounds: {held}."]
    if pending and cores is None:
        lines.append(f"About {seconds / 3600:.2g} core-hours of simulation.")
    elif pending and cores:
        usable = min(cores, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
        seconds += costs.AUDIT_SAMPLE_SECONDS * sum(plan.config["audits"].values())
        minutes = (seconds / usable + costs.FINISH_SECONDS) / 60
        wait = f"{minutes:.0f} min" if minutes < 180 else f"{minutes / 60:.0f} hours"
        lines.append(f"About {wait} on {usable} core{'s' * (usable > 1)}.")
    lines += [f"{problem}: it is set aside and its seeds are simulated again." for problem in plan.unreadable.values()]
    lines += [*plan.notes, *plan.warnings]
    lines += [_assumptions(name, broken) for name, broken in plan.broken_assumptions.items()]
    return "\n".join(f"{ANNOUNCEMENT} {line}" for line in lines)


def job_errors(layout: Layout) -> str:
    """What this run's failed jobs said. On a cluster their output does not reach the terminal."""
    began, said = layout.plan.stat().st_mtime, []
    for log in sorted((layout.results / "logs").rglob("*.log")):
        if log.stat().st_mtime >= began:
            lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
            said += [f"{line} (see {log})" for line in lines if line.startswith("paidreg: error:")]
    return "\n".join([*said[:10], f"{ANNOUNCEMENT} The scheduler's own logs are under .snakemake/."])


def where_to_look(layout: Layout) -> str:
    results = layout.results.resolve()
    return f"{ANNOUNCEMENT} Finished work is kept in {results}, and each job's log is under logs/ there."


def _assumptions(name: str, broken: list[str]) -> str:
    if not broken:
        return f"Instance {name!r} meets the paper's assumptions."
    return f"Instance {name!r} is outside the paper's assumptions: {'; '.join(broken)}."
