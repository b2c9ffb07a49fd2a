# Named parts of the study: `snakemake --cores 8 figures`, `claims` or `experiment_NAME`.


rule figures:
    input:
        STEPS.written_by("draw", "draw_experiments"),


rule claims:
    input:
        LAYOUT.table("claims"),


for safe_name in EXPERIMENTS:

    rule:
        name:
            f"experiment_{safe_name}"
        input:
            STEPS.of_experiment(safe_name),
