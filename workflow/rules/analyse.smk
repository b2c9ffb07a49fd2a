# From per-seed regret to tables and verdicts. Source files are inputs, because Snakemake does not follow imports.


rule summarise:
    input:
        JOBS,
        source_files(*outputs.ANALYSIS_SOURCES),
    output:
        [reported(name) for name in outputs.SUMMARIES],
    log:
        LOGS / "summarise.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(PLAN.analysis_megabytes),
        runtime=doubling(30),
    params:
        stage=stage,
        study=PLAN.analysis_key,
    shell:
        "{params.stage} summarise 2> {log:q}"


rule fit:
    input:
        JOBS,
        source_files(*outputs.ANALYSIS_SOURCES),
    output:
        [reported(name) for name in outputs.FITS],
    log:
        LOGS / "fit.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(PLAN.analysis_megabytes),
        runtime=doubling(30),
    params:
        stage=stage,
        study=PLAN.analysis_key,
    shell:
        "{params.stage} fit 2> {log:q}"


rule judge:
    input:
        JOBS,
        [WORK / f"{audit}.claims.json" for audit in AUDITS],
        source_files(*outputs.ANALYSIS_SOURCES),
    output:
        reported("claims"),
    log:
        LOGS / "judge.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(PLAN.analysis_megabytes),
        runtime=doubling(30),
    params:
        stage=stage,
        study=PLAN.analysis_key,
    shell:
        "{params.stage} judge 2> {log:q}"
