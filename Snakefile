# paidreg: simulate, fit, judge and draw. `snakemake --cores 8` runs the study in config/config.yaml.
include: "workflow/rules/study.smk"


rule all:
    default_target: True
    input:
        TARGETS,
