# All that the two Snakefiles share. Snakemake takes a default target only from the file that it starts with.
from snakemake.utils import min_version

min_version("9.10")


include: "common.smk"
include: "simulate.smk"
include: "analyse.smk"
include: "publish.smk"
include: "targets.smk"


report: "../report/rehearsal.rst" if AGENDA.rehearsal else "../report/study.rst"


# The jobs are targets too, so that one whose file was deleted runs again.
TARGETS = [*job_files(AGENDA.experiments), RESULTS / "work" / "verdict.txt"]


onerror:
    SESSION.explain_failure()
