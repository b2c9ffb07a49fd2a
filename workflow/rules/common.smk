# The plan, and what the rules share.

import shlex
import sys
from pathlib import Path

from paidreg.support.fingerprint import source_files
from paidreg.pipeline import outputs, planning, progress
from paidreg.support.terminal import escape_unprintable

escape_unprintable()
ROOT = Path(workflow.basedir)

# Not `configfile:`. Snakemake would merge a second file's experiments into the default's.
try:
    PLAN, LAYOUT = planning.make_plan(
        workflow.config_settings.configfiles,
        workflow.config_settings.config,
        ROOT,
        resume=workflow.remote_exec,
    )
except ValueError as error:
    print(f"paidreg: error: {error}", file=sys.stderr)
    sys.exit(2)

RESULTS, FIGS, WORK = LAYOUT.results, LAYOUT.figures, LAYOUT.work
LOGS, BENCHMARKS = RESULTS / "logs", RESULTS / "benchmarks"
ENVIRONMENT = str(ROOT / "environment.yml")
CAPTIONS = ROOT / "workflow" / "report"

JOBS = [LAYOUT.jobs / f"{job}.parquet" for job in PLAN.jobs]
AUDITS = list(PLAN.config["audits"])
FIGURES = outputs.applicable(outputs.FIGURES, PLAN)
LATEX_TABLES = outputs.applicable(outputs.LATEX_TABLES, PLAN)
TABLES = [*outputs.SUMMARIES, *outputs.FITS, "claims", *AUDITS]
STAMPS = {name: WORK / PLAN.stamp(name) for name in ("analysis", "manifest", *AUDITS)}

# Under --sdm conda the job's own environment supplies Python.
USES_CONDA = any(
    method.name == "CONDA" for method in workflow.deployment_settings.deployment_method
)
PYTHON = "python" if USES_CONDA else sys.executable


def stage(wildcards, output):
    """How a rule calls the package. A parameter that takes `output` causes no rerun, so a new Python does not."""
    return shlex.join([PYTHON, "-m", "paidreg.pipeline.stages", str(LAYOUT.outdir)])


def start_study():
    planning.begin(PLAN, LAYOUT)
    if not workflow.output_settings.verbose:
        progress.thin_console(logger)
    announce()


def announce():
    cores = None if workflow.non_local_exec else workflow.resource_settings.cores
    print(planning.announce(PLAN, cores), flush=True)


def explain_failure():
    if workflow.non_local_exec:
        print(planning.job_errors(LAYOUT), flush=True)
    print(planning.where_to_look(LAYOUT), flush=True)


def tables(*names):
    return [RESULTS / f"{name}.csv" for name in names]


def reported(name):
    return report(
        str(RESULTS / f"{name}.csv"),
        caption=str(CAPTIONS / "tables" / f"{name}.rst"),
        category="6 Tables",
        labels={"table": name},
    )


def jobs_matching(short):
    """A pattern for the jobs that are, or are not, short enough to submit in groups."""
    return f"{'short' if short else 'long'}_[A-Za-z0-9_-]+"


def doubling(first):
    """A resource that doubles with each retry."""
    return lambda wildcards, attempt: first * 2 ** (attempt - 1)
