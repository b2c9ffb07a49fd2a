# All that the two Snakefiles share. Snakemake takes a default target only from the file that it starts with.
from snakemake.utils import min_version

min_version("9.10")


report: "../report/study.rst"


include: "common.smk"
include: "simulate.smk"
include: "analyse.smk"
include: "publish.smk"
include: "targets.smk"


# The jobs are targets too, so that one whose file was deleted runs again.
TARGETS = [*map(LAYOUT.job, AGENDA.jobs), LAYOUT.verdict]


onerror:
    SESSION.explain_failure()
