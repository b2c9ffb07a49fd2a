# From per-seed regret to tables and verdicts. Source files are inputs, because Snakemake does not follow imports.


rule stamp:
    output:
        WORK / "{subject}.{key}.stamp",
    log:
        LOGS / "stamp" / "{subject}.{key}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
    shell:
        "{params.stage} stamp {wildcards.subject:q} 2> {log:q}"


rule summarise:
    input:
        JOBS,
        STAMPS["analysis"],
        source_files(*outputs.ANALYSIS_SOURCES),
    output:
        [reported(name) for name in SUMMARIES],
    log:
        LOGS / "summarise.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(PLAN.analysis_megabytes),
        runtime=doubling(30),
    params:
        stage=stage,
    shell:
        "{params.stage} summarise 2> {log:q}"


rule fit:
    input:
        JOBS,
        STAMPS["analysis"],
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
    shell:
        "{params.stage} fit 2> {log:q}"


rule judge:
    input:
        JOBS,
        STAMPS["analysis"],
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
    shell:
        "{params.stage} judge 2> {log:q}"
