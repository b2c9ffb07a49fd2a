# From per-seed regret to tables and verdicts: each experiment and claim by itself, and then put together.


rule summarise_experiment:
    input:
        if_stale("summarise_experiment.{experiment}"),
        jobs=lambda wildcards: job_files([EXPERIMENTS[wildcards.experiment]]),
    output:
        tables=[
            RESULTS / "experiments" / "{experiment}" / f"{table}.csv"
            for table in [*SUMMARIES, *FITS]
        ],
        stamp=STAMPS / "summarise_experiment.{experiment}",
    log:
        LOGS / "summarise" / "{experiment}.log",
    wildcard_constraints:
        experiment=one_of(EXPERIMENTS),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: analysis_memory(
            [EXPERIMENTS[wildcards.experiment]], attempt
        ),
        runtime=doubling(15),
    params:
        stage=stage,
    shell:
        "{params.stage} summarise_experiment {wildcards.experiment:q} 2> {log:q}"


rule judge_claim:
    input:
        if_stale("judge_claim.{claim}"),
        jobs=lambda wildcards: job_files(CLAIMS[wildcards.claim]["experiments"]),
    output:
        table=RESULTS / "claims" / "{claim}.csv",
        stamp=STAMPS / "judge_claim.{claim}",
    log:
        LOGS / "judge" / "{claim}.log",
    wildcard_constraints:
        claim=one_of(CLAIMS),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=lambda wildcards, attempt: analysis_memory(
            CLAIMS[wildcards.claim]["experiments"], attempt
        ),
        runtime=doubling(15),
    params:
        stage=stage,
    shell:
        "{params.stage} judge_claim {wildcards.claim:q} 2> {log:q}"


rule summarise:
    input:
        if_stale("summarise"),
        parts=experiment_tables(AGENDA.experiments, SUMMARIES),
    output:
        [reported(name) for name in SUMMARIES],
        stamp=STAMPS / "summarise",
    log:
        LOGS / "summarise.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
    shell:
        "{params.stage} summarise 2> {log:q}"


rule fit:
    input:
        if_stale("fit"),
        parts=experiment_tables(AGENDA.experiments, FITS),
    output:
        [reported(name) for name in FITS],
        stamp=STAMPS / "fit",
    log:
        LOGS / "fit.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
    shell:
        "{params.stage} fit 2> {log:q}"


rule judge:
    input:
        if_stale("judge"),
        claims=expand(RESULTS / "claims" / "{claim}.csv", claim=CLAIMS),
        audits=expand(RESULTS / "work" / "{audit}.claims.csv", audit=AUDITS),
    output:
        reported("claims"),
        stamp=STAMPS / "judge",
    log:
        LOGS / "judge.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
    shell:
        "{params.stage} judge 2> {log:q}"
