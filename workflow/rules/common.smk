# The plan, and what the rules share.

import re
import sys
from pathlib import Path

from paidreg.config.loading import workflow_root
from paidreg.figures import experiment
from paidreg.pipeline import invocation, outputs, owners, planning, progress
from paidreg.support.fingerprint import source_files
from paidreg.support.terminal import escape_unprintable

escape_unprintable()
ROOT = workflow_root()

try:
    CALL = invocation.invocation_of(workflow, config)
    PLAN, LAYOUT = planning.make_plan(CALL.files, CALL.overrides, resume=CALL.is_job)
except ValueError as error:
    print(f"paidreg: error: {error}", file=sys.stderr)
    sys.exit(2)

IS_ALONE = not (CALL.is_job or CALL.is_dry) and owners.register(Path())
RESULTS, FIGS, WORK = LAYOUT.results, LAYOUT.figures, LAYOUT.work
LOGS, BENCHMARKS = RESULTS / "logs", RESULTS / "benchmarks"
ENVIRONMENT = str(ROOT / "workflow" / "envs" / "paidreg.yaml")
CAPTIONS = ROOT / "workflow" / "report"

JOBS = [LAYOUT.jobs / f"{job}.parquet" for job in PLAN.jobs]
AUDITS = list(PLAN.config["audits"])
FIGURES = outputs.applicable(outputs.FIGURES, PLAN)
LATEX_TABLES = outputs.applicable(outputs.LATEX_TABLES, PLAN)
SUMMARIES = [*outputs.SUMMARIES, *["failures"] * PLAN.has_users_learner]
TABLES = [*SUMMARIES, *outputs.FITS, "claims", *AUDITS]
STAMPS = {name: WORK / PLAN.stamp(name) for name in ("analysis", "manifest", *AUDITS)}


def stage(wildcards, output):
    """A parameter that takes `output` causes no rerun, so a new Python does not."""
    return planning.stage_command(LAYOUT, CALL.uses_conda)


def start_study():
    owners.forget_absent(Path())
    planning.begin(PLAN, LAYOUT)
    if not CALL.is_verbose:
        progress.thin_console(logger)
    announce()


def announce():
    print(planning.announce(PLAN, invocation.local_cores(workflow)), flush=True)


def explain_failure():
    if invocation.local_cores(workflow) is None:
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


def reported_picture(path):
    if path.suffix != ".png":
        return path
    return report(
        str(path),
        caption=str(CAPTIONS / "figure.rst"),
        category="0 Your experiments",
        labels={"experiment": path.stem},
    )


def one_of(names):
    """A wildcard's pattern, so that our rules never claim the files of a workflow that loads them."""
    return "|".join(map(re.escape, names)) or "none"


def jobs_matching(short):
    """A pattern for the jobs that are, or are not, short enough to submit in groups."""
    return f"{'short' if short else 'long'}_[A-Za-z0-9_-]+"


def doubling(first):
    """A resource that doubles with each retry."""
    return lambda wildcards, attempt: first * 2 ** (attempt - 1)
