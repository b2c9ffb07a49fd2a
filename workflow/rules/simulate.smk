# Simulation. A job's name is a hash of all that it depends on, source code included, so it needs no inputs.


rule simulate:
    output:
        LAYOUT.jobs / "{job}.parquet",
    log:
        LOGS / "simulate" / "{job}.log",
    benchmark:
        BENCHMARKS / "simulate" / "{job}.tsv"
    wildcard_constraints:
        job=jobs_matching(short=False),
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: PLAN.jobs[wildcards.job].memory(attempt),
        runtime=lambda wildcards, attempt: PLAN.jobs[wildcards.job].runtime(attempt),
    params:
        stage=stage,
    shell:
        "{params.stage} simulate {wildcards.job:q} 2> {log:q}"


# The same rule under a second name, which the cluster profiles submit in groups.
use rule simulate as simulate_short with:
    wildcard_constraints:
        job=jobs_matching(short=True),
    priority: 0


rule audit:
    input:
        lambda wildcards: STAMPS[wildcards.audit],
        lambda wildcards: source_files(*outputs.audit_sources(wildcards.audit)),
    output:
        table=report(
            str(RESULTS / "{audit}.csv"),
            caption=str(CAPTIONS / "tables" / "audit.rst"),
            category="6 Tables",
            labels={"table": "{audit}"},
        ),
        claims=WORK / "{audit}.claims.json",
    log:
        LOGS / "audit" / "{audit}.log",
    benchmark:
        BENCHMARKS / "audit" / "{audit}.tsv"
    wildcard_constraints:
        audit=one_of(AUDITS),
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(2000),
        runtime=lambda wildcards, attempt: attempt
        * (10 + PLAN.config["audits"][wildcards.audit] // 100),
    params:
        stage=stage,
    shell:
        "{params.stage} audit {wildcards.audit:q} 2> {log:q}"
