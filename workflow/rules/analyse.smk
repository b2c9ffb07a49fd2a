# From per-seed regret to tables and verdicts: each experiment and claim by itself, and then put together.
# `needs` gives a step's inputs, which paidreg/pipeline/steps.py lists.


rule summarise_experiment:
    input:
        needs("summarise_experiment.{experiment}"),
    output:
        [
            LAYOUT.summary("{experiment}") / f"{table}.csv"
            for table in [*outputs.summaries(AGENDA), *outputs.FITS]
        ],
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
        needs("judge_claim.{claim}"),
    output:
        LAYOUT.claim("{claim}"),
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
        needs("summarise"),
    output:
        [reported(name) for name in outputs.summaries(AGENDA)],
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
        needs("fit"),
    output:
        [reported(name) for name in outputs.FITS],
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
        needs("judge"),
    output:
        reported("claims"),
    log:
        LOGS / "judge.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
    shell:
        "{params.stage} judge 2> {log:q}"
