"""All that we use of Snakemake beyond its public interface. A test names whatever a new version has changed."""

import io
import logging
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any, NamedTuple

import snakemake.logging
from snakemake import cli
from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.common.configfile import load_configfile
from snakemake.utils import update_config

from paidreg.pipeline.live_runs import LOCKS


def run_command_line(arguments: list[str]) -> bool:
    """As the ``snakemake`` command, in this process and with less to say."""
    sys.argv = ["snakemake", *arguments]
    said = io.StringIO()  # which profiles are used, or a page of usage and then the error
    try:
        with redirect_stderr(said):
            parser, parsed = cli.parse_args(arguments)
    except SystemExit:
        print(*said.getvalue().splitlines()[-1:], file=sys.stderr)
        raise
    return bool(cli.args_to_api(parsed, parser))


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
    merged: dict[str, Any] = {}
    for layer in (*map(load_configfile, files), overrides):
        update_config(merged, layer)
    return merged


def local_cores(workflow: Any) -> int | None:
    """None on a cluster."""
    return None if workflow.non_local_exec else workflow.resource_settings.cores


def force(workflow: Any, output: Path) -> None:
    """From an input function: run the job that makes this file. A missing input alone does not bring that about."""
    workflow.dag.forcefiles.add(str(output))


class PlannedJob(NamedTuple):
    inputs: list[Path]
    outputs: list[Path]
    will_run: bool
    is_forced: bool  # by the user, as with --forceall


def planned_jobs(workflow: Any) -> list[PlannedJob]:
    """All that the targets rest on."""
    dag, asked = workflow.dag, workflow.dag_settings
    named = set(map(os.path.abspath, [*asked.forcerun, *(asked.targets if asked.forcetargets else ())]))
    return [
        PlannedJob(
            list(map(Path, job.input)),
            list(map(Path, job.output)),
            dag.needrun(job),
            job.rule in dag.forcerules or not named.isdisjoint(map(os.path.abspath, job.output)),
        )
        for job in dag.jobs
    ]


def only_touches(workflow: Any) -> bool:
    return bool(workflow.touch)


def says_nothing_to_do(record: logging.LogRecord) -> bool:
    return bool(record.msg == NOTHING_TO_BE_DONE_MSG)


def stop_polling(workflow: Any) -> None:
    """Lift the default limit of 100 jobs a second, which no local run reaches and no option turns off.

    Under a limit, each finished job leaves a timer that wakes the scheduler every second for the rest of the run. In
    a long run of hundreds of jobs, that can take a fifth of all the CPU time.
    """
    limiter = workflow.scheduler.job_rate_limiter
    if limiter and not workflow.non_local_exec and (limiter.max_jobs, limiter.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


def is_from_scheduler(record: logging.LogRecord) -> bool:
    return record.funcName == "schedule"


def console_handlers() -> list[logging.Handler]:
    handlers = list(snakemake.logging.logger.handlers)
    if manager := getattr(snakemake.logging, "logger_manager", None):  # older Snakemakes keep them behind a queue
        handlers += getattr(manager.queue_listener, "handlers", ())
    streams = [handler for handler in handlers if isinstance(handler, logging.StreamHandler)]
    return [handler for handler in streams if not isinstance(handler, logging.FileHandler)]


def runs_writing_to(folders: Sequence[Path]) -> int:
    """How many runs hold a lock on an output in these folders. Snakemake compares them only file by file."""
    starts, count = tuple(os.path.join(folder, "") for folder in folders), 0
    for lock in LOCKS.glob("*.output.lock"):
        try:
            count += any(line.startswith(starts) for line in lock.read_text(errors="replace").splitlines())
        except FileNotFoundError:  # it has just ended
            continue
    return count
