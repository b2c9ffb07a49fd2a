# Simulation: a job for each experiment, learner and value of the swept keys, and for each range of horizons and of seeds.
# config/README.md explains the wildcards. The key is a hash of all that a job depends on, source code included, so
# it needs no inputs.

JOB = "{experiment}/{learner}/d{dimension}{settings}/T{horizons}/seeds{seeds}.{key}"


# Jobs of under a minute. The cluster profiles submit them in groups.
rule simulate_short:
    output:
        RESULTS / "jobs" / f"{JOB}.parquet",
    log:
        LOGS / "simulate" / f"{JOB}.log",
    wildcard_constraints:
        **paths.WILDCARDS,
        key=job_keys("short"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=job_memory,
        runtime=job_runtime,
    params:
        stage=stage,
        job=job_name,
    shell:
        "{params.stage} simulate {params.job:q} 2> {log:q}"


use rule simulate_short as simulate with:
    benchmark:
        BENCHMARKS / "simulate" / f"{JOB}.tsv"
    wildcard_constraints:
        **paths.WILDCARDS,
        key=job_keys("long"),
    priority: 1
    params:
        stage=stage_alone,
        job=job_name,


# The results are stored already, under a path of an earlier release or of another name, and are copied.
use rule simulate_short as reuse with:
    wildcard_constraints:
        **paths.WILDCARDS,
        key=reused_keys(),


rule audit:
    input:
        if_stale("audit.{audit}"),
    output:
        table=report(
            str(RESULTS / "{audit}.csv"),
            caption=str(CAPTIONS / "tables" / "audit.rst"),
            category="6 Tables",
            labels={"table": "{audit}"},
        ),
        claims=RESULTS / "work" / "{audit}.claims.csv",
        stamp=STAMPS / "audit.{audit}",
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
        mem_mb=audit_memory,
        runtime=lambda wildcards, attempt: attempt
        * (10 + AGENDA.config["audits"][wildcards.audit] // 100),
    params:
        stage=stage_alone,
    shell:
        "{params.stage} audit {wildcards.audit:q} 2> {log:q}"
