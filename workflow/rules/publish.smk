# Figures, LaTeX tables, notebooks and the manifest; then the verdict. These are quick, and run where Snakemake does.


rule draw:
    input:
        if_stale("draw.{figure}"),
        tables=figure_tables,
    output:
        png=report(
            str(FIGS / "{figure}.png"),
            caption=str(CAPTIONS / "figure.rst"),
            category=lambda wildcards: outputs.FIGURES[wildcards.figure].category,
            labels={"figure": "{figure}"},
        ),
        pdf=FIGS / "{figure}.pdf",
        tex=FIGS / "fig_{figure}.tex",
        stamp=STAMPS / "draw.{figure}",
    log:
        LOGS / "draw" / "{figure}.log",
    wildcard_constraints:
        figure=one_of(FIGURES),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
        caption=lambda wildcards: outputs.FIGURES[wildcards.figure].caption,
    shell:
        "{params.stage} draw {wildcards.figure:q} 2> {log:q}"


rule draw_experiments:
    input:
        if_stale("draw_experiments.{name}"),
        tables=lambda wildcards: experiment_tables(
            [OWN_FIGURES[wildcards.name]], experiment.TABLES
        ),
    output:
        png=report(
            str(FIGS / "experiments" / "{name}.png"),
            caption=str(CAPTIONS / "figure.rst"),
            category="0 Your experiments",
            labels={"experiment": "{name}"},
        ),
        pdf=FIGS / "experiments" / "{name}.pdf",
        tex=FIGS / "experiments" / "fig_{name}.tex",
        stamp=STAMPS / "draw_experiments.{name}",
    log:
        LOGS / "draw_experiments" / "{name}.log",
    wildcard_constraints:
        name=one_of(OWN_FIGURES),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
        caption=experiment.CAPTION,
    shell:
        "{params.stage} draw_experiments {wildcards.name:q} 2> {log:q}"


rule tabulate:
    input:
        if_stale("tabulate"),
        tables=[
            RESULTS / f"{table}.csv"
            for name in LATEX_TABLES
            for table in outputs.LATEX_TABLES[name].tables
        ],
        labels=RESULTS / "regret.csv",
    output:
        expand(FIGS / "{table}.tex", table=LATEX_TABLES),
        stamp=STAMPS / "tabulate",
    log:
        LOGS / "tabulate.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
        names=LATEX_TABLES,
    shell:
        "{params.stage} tabulate {params.names:q} 2> {log:q}"


rule notebook:
    input:
        if_stale("notebook.{notebook}"),
        shown=lambda wildcards: PUBLISHED if wildcards.notebook == "walkthrough" else [],
    output:
        report(
            str(RESULTS / "{notebook}.html"),
            caption=str(CAPTIONS / "notebook.rst"),
            category="7 Notebooks",
            labels={"notebook": "{notebook}"},
        ),
        stamp=STAMPS / "notebook.{notebook}",
    log:
        LOGS / "notebook" / "{notebook}.log",
    wildcard_constraints:
        notebook="walkthrough|tutorial",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
    shell:
        "{params.stage} notebook {wildcards.notebook:q} 2> {log:q}"


rule manifest:
    input:
        if_stale("manifest"),
        PUBLISHED,
    output:
        RESULTS / "manifest.json",
        stamp=STAMPS / "manifest",
    log:
        LOGS / "manifest.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
    shell:
        "{params.stage} manifest {input:q} 2> {log:q}"


# Last of all, so that a failed claim leaves behind the tables and figures that show why.
rule verdict:
    input:
        if_stale("verdict"),
        manifest=RESULTS / "manifest.json",
        pages=expand(RESULTS / "{notebook}.html", notebook=AGENDA.config["notebooks"]),
    output:
        RESULTS / "work" / "verdict.txt",
        stamp=STAMPS / "verdict",
    log:
        LOGS / "verdict.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
    shell:
        "{params.stage} verdict 2> {log:q}"
