"""How Snakemake was called. Its ``workflow`` object is no public interface, so only this module reads it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple


class Invocation(NamedTuple):
    files: Sequence[Path]
    overrides: Mapping[str, Any]
    is_module: bool  # loaded by another workflow
    is_job: bool  # Snakemake reads the workflow again inside each cluster job
    is_dry: bool
    is_verbose: bool
    uses_conda: bool


def invocation_of(workflow: Any, config: Mapping[str, Any]) -> Invocation:
    is_module, given = workflow.modifier.base_snakefile is not None, workflow.config_settings
    if is_module and workflow.modifier.path_modifier.replace_prefix("results/x") != "results/x":
        raise ValueError("the module takes no prefix: set outdir in its configuration instead")
    # Not `config` itself unless it is a module's: Snakemake merges a second file's experiments into the first's.
    return Invocation(
        files=() if is_module else given.configfiles,
        overrides=config if is_module else given.config,
        is_module=is_module,
        is_job=workflow.remote_exec or workflow.subprocess_exec,
        is_dry=workflow.output_settings.dryrun,
        is_verbose=workflow.output_settings.verbose,
        uses_conda=any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method),
    )


def local_cores(workflow: Any) -> int | None:
    """None on a cluster."""
    return None if workflow.non_local_exec else workflow.resource_settings.cores
