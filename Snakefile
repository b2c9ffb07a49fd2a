# paidreg: simulate, fit, judge and draw. `snakemake --cores 8` runs the study in config/config.yaml.

from snakemake.utils import min_version

min_version("9.10")


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/publish.smk"


onstart:
    start_study()


onerror:
    explain_failure()


# A dry run calls no hooks.
if workflow.output_settings.dryrun:
    announce()


# The jobs and stamps are targets too. A fresh clone holds the committed tables, and would otherwise stop at once.
rule all:
    default_target: True
    input:
        JOBS,
        STAMPS.values(),
        WORK / "verdict.txt",
