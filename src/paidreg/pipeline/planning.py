"""From configuration to plan, and from the plan to a folder that is ready for its jobs."""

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
from paidreg.pipeline.forkserver import client
from paidreg.pipeline.outputs import AUDITS
from paidreg.plan.expansion import Expansion, expand
from paidreg.plan.inventory import Inventory, take_inventory
from paidreg.plan.jobs import cut_jobs, waiting
from paidreg.plan.pictures import pictured
from paidreg.plan.plan import Plan
from paidreg.plan.points import digest
from paidreg.store.layout import Layout
from paidreg.support.fingerprint import PACKAGE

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
    for folder in (layout.results, layout.figures):
        for scratch in folder.rglob(".*.partial"):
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
