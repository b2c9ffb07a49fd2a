# All that the two Snakefiles share. Snakemake takes a default target only from the file that it starts with.
from snakemake.utils import min_version

min_version("9.10")


report: "../report/study.rst"


include: "common.smk"
include: "simulate.smk"
include: "analyse.smk"
include: "publish.smk"


# The jobs and stamps are targets too. A fresh clone holds the committed tables, and would otherwise stop at once.
TARGETS = [*JOBS, *STAMPS.values(), WORK / "verdict.txt"]


onstart:
    start_study()


onerror:
    explain_failure()


# Neither a dry run nor a module has its hooks called.
if CALL.is_dry:
    announce()
elif CALL.is_module and IS_ALONE:
    planning.begin(PLAN, LAYOUT)
    announce()
