# The agenda, and what the rules share.

import re

from paidreg.config.loading import workflow_root
from paidreg.figures import experiment
from paidreg.pipeline import outputs
from paidreg.pipeline.session import Session
from paidreg.agenda import paths

SESSION = Session(workflow, config)
AGENDA, LAYOUT, if_stale = SESSION.agenda, SESSION.layout, SESSION.if_stale

RESULTS, FIGS = LAYOUT.results, LAYOUT.figures
LOGS, BENCHMARKS = RESULTS / "logs", RESULTS / "benchmarks"
# Each step after simulation leaves a stamp, and `if_stale` runs it again once its code, settings or inputs differ.
STAMPS = RESULTS / "work" / "stamps"
ENVIRONMENT = str(workflow_root() / "workflow" / "envs" / "paidreg.yaml")
CAPTIONS = workflow_root() / "workflow" / "report"
EXPERIMENTS = {safe: name for name, safe in AGENDA.experiments.items()}
CLAIMS = {safe: AGENDA.config["claims"][name] for name, safe in AGENDA.claims.items()}
OWN_FIGURES = {stem: name for name, stem in AGENDA.own_figures.items()}
AUDITS = list(AGENDA.config["audits"])
SUMMARIES, FITS = outputs.summaries(AGENDA), outputs.FITS
FIGURES = outputs.applicable(outputs.FIGURES, AGENDA)
LATEX_TABLES = outputs.applicable(outputs.LATEX_TABLES, AGENDA)

FIGURE_FILES = [FIGS / "{figure}.png", FIGS / "{figure}.pdf", FIGS / "fig_{figure}.tex"]
OWN_FIGURE_FILES = [FIGS / "experiments" / path.name for path in FIGURE_FILES]
ALL_FIGURES = [
    *expand(FIGURE_FILES, figure=FIGURES),
    *expand(OWN_FIGURE_FILES, figure=OWN_FIGURES),
]
PUBLISHED = [
    *expand(RESULTS / "{table}.csv", table=[*SUMMARIES, *FITS, "claims", *AUDITS]),
    *expand(FIGS / "{table}.tex", table=LATEX_TABLES),
    *ALL_FIGURES,
]


def job_files(experiments):
    return [
        RESULTS / "jobs" / f"{name}.parquet" for name in AGENDA.only(experiments).jobs
    ]


def experiment_tables(experiments, tables):
    return expand(
        RESULTS / "experiments" / "{experiment}" / "{table}.csv",
        experiment=[AGENDA.experiments[name] for name in experiments],
        table=tables,
    )


def figure_tables(wildcards):
    """The tables on a figure's card: its own experiments' parts of them, or an audit's whole table."""
    tables = outputs.FIGURES[wildcards.figure].tables
    in_parts = outputs.of_experiments(tables)
    whole = [RESULTS / f"{table}.csv" for table in tables if table not in in_parts]
    shown = outputs.experiments_shown(wildcards.figure, AGENDA)
    return [*experiment_tables(shown, in_parts), *whole]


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


def audit_memory(wildcards, attempt):
    """The hungriest audit holds 0.2 MB for each unit of its effort."""
    return (1600 + AGENDA.config["audits"][wildcards.audit] // 5) * 2 ** (attempt - 1)


def analysis_memory(experiments, attempt):
    return AGENDA.only(experiments).analysis_megabytes * 2 ** (attempt - 1)


def reported(name):
    return report(
        str(RESULTS / f"{name}.csv"),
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
