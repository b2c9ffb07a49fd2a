# Named parts of the study: `snakemake --cores 8 figures`, `claims` or `experiment_NAME`.


rule figures:
    input:
        ALL_FIGURES,


rule claims:
    input:
        RESULTS / "claims.csv",


for safe_name, title in EXPERIMENTS.items():

    rule:
        name:
            f"experiment_{safe_name}"
        input:
            experiment_tables([title], [*SUMMARIES, *FITS]),
            expand(OWN_FIGURE_FILES, figure=AGENDA.own_figures.get(title, [])),
