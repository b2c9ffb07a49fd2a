"""How Snakemake was called. Its ``workflow`` object is no public interface, so only this module reads it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from paidreg.pipeline.live_runs import LOCKS


class Invocation(NamedTuple):
    files: Sequence[Path]
    overrides: Mapping[str, Any]
    is_module: bool  # loaded by another workflow
    is_job: bool  # Snakemake reads the workflow again inside each cluster job
    is_dry: bool
    is_verbose: bool
    shows_failed_logs: bool
    uses_conda: bool


def invocation_of(workflow: Any, config: Mapping[str, Any]) -> Invocation:
    is_module, given = workflow.modifier.base_snakefile is not None, workflow.config_settings
    if is_module and workflow.modifier.path_modifier.replace_prefix("results/x") != "results/x":
        raise ValueError("the module takes no prefix: set outdir in its configuration instead")
    # Not `config` itself where that can be helped: Snakemake merges a second file's experiments into the first's.
    declared = [Path(file) for file in workflow.configfiles[len(given.configfiles) :]]
    is_merged = not is_module or (
        given.configfiles and config == _merged([*declared, *given.configfiles], given.config)
    )
    return Invocation(
        files=[*declared, *given.configfiles] if is_merged else (),
        overrides=given.config if is_merged else config,
        is_module=is_module,
        is_job=workflow.remote_exec or workflow.subprocess_exec,
        is_dry=workflow.output_settings.dryrun,
        is_verbose=workflow.output_settings.verbose,
        shows_failed_logs=workflow.output_settings.show_failed_logs,
        uses_conda=any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method),
    )


def _merged(files: Iterable[Path], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """What a workflow hands its module with ``config: config``, as snakedeploy's template does."""
    from snakemake.common.configfile import load_configfile
    from snakemake.utils import update_config

    merged: dict[str, Any] = {}
    for layer in (*map(load_configfile, files), overrides):
        update_config(merged, layer)
    return merged


def local_cores(workflow: Any) -> int | None:
    """None on a cluster."""
    return None if workflow.non_local_exec else workflow.resource_settings.cores


def stop_polling(workflow: Any) -> None:
    """Lift the default limit of 100 jobs a second, which no local run reaches.

    Under a limit, each finished job leaves a timer that wakes the scheduler every second for the rest of the run.
    """
    limiter = workflow.scheduler.job_rate_limiter
    if limiter and not workflow.non_local_exec and (limiter.max_jobs, limiter.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


def force(workflow: Any, output: Path) -> None:
    """From an input function: run the job that makes this file. A missing input alone does not bring that about."""
    workflow.dag.forcefiles.add(str(output))


def wanted(workflow: Any) -> set[Path]:
    """The outputs of all the jobs that the targets rest on."""
    return {Path(file) for job in workflow.dag.jobs for file in job.output}


def to_be_made(workflow: Any) -> dict[Path, bool]:
    """The outputs of the jobs that are about to run, and whether the user forced each, as with --forceall."""
    dag, asked = workflow.dag, workflow.dag_settings
    named = set(map(os.path.abspath, [*asked.forcerun, *(asked.targets if asked.forcetargets else ())]))
    return {
        Path(file): job.rule in dag.forcerules or os.path.abspath(file) in named
        for job in dag.needrun_jobs()
        for file in job.output
    }


def runs_writing_to(folders: Sequence[Path]) -> int:
    """How many runs hold a lock on an output in these folders. Snakemake compares them only file by file."""
    starts, count = tuple(os.path.join(folder, "") for folder in folders), 0
    for lock in LOCKS.glob("*.output.lock"):
        try:
            count += any(line.startswith(starts) for line in lock.read_text(errors="replace").splitlines())
        except FileNotFoundError:  # it has just ended
            continue
    return count
