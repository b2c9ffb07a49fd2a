# The agenda, and what the rules share.

import re

from paidreg.config.loading import workflow_root
from paidreg.figures import experiment
from paidreg.pipeline import outputs
from paidreg.pipeline.session import Session
from paidreg.agenda import paths

SESSION = Session(workflow, config)
AGENDA, LAYOUT, STEPS, needs = (
    SESSION.agenda,
    SESSION.layout,
    SESSION.steps,
    SESSION.needs,
)

RESULTS, FIGS = LAYOUT.results, LAYOUT.figures
LOGS, BENCHMARKS = RESULTS / "logs", RESULTS / "benchmarks"
ENVIRONMENT = str(workflow_root() / "workflow" / "envs" / "paidreg.yaml")
CAPTIONS = workflow_root() / "workflow" / "report"
EXPERIMENTS = {safe: name for name, safe in AGENDA.experiments.items()}
CLAIMS = {safe: AGENDA.config["claims"][name] for name, safe in AGENDA.claims.items()}
OWN_FIGURES = {
    stem: AGENDA.experiments[name] for name, stem in AGENDA.own_figures.items()
}


def stage(wildcards, output):
    """How a rule calls the package. A parameter that takes `output` causes no rerun, so a new Python does not."""
    return SESSION.command(forked=True)


def stage_alone(wildcards, output):
    """The same in a Python of its own, which `benchmark` can measure."""
    return SESSION.command(forked=False)


def job_name(wildcards, output=None):
    return JOB.format_map(dict(wildcards.items()))


def job_memory(wildcards, attempt):
    return AGENDA.jobs[job_name(wildcards)].memory(attempt)


def job_runtime(wildcards, attempt):
    return AGENDA.jobs[job_name(wildcards)].runtime(attempt)


def job_keys(length):
    """A pattern for the keys of the short or long jobs, without those that `reuse` makes."""
    return f"(?!{reused_keys()}){length}-[0-9a-f]+"


def reused_keys():
    return one_of(
        name.rpartition(".")[2] for name, job in AGENDA.jobs.items() if job.sources
    )


def analysis_memory(experiments, attempt):
    return AGENDA.only(experiments).analysis_megabytes * 2 ** (attempt - 1)


def reported(name):
    return report(
        str(LAYOUT.table(name)),
        caption=str(CAPTIONS / "tables" / f"{name}.rst"),
        category="6 Tables",
        labels={"table": name},
    )


def one_of(names):
    """A wildcard's pattern, so that our rules never claim the files of a workflow that loads them."""
    return "|".join(map(re.escape, names)) or "(?!)"


def doubling(first):
    """A resource that doubles with each retry."""
    return lambda wildcards, attempt: first * 2 ** (attempt - 1)
