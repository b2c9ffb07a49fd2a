# Figures, LaTeX tables, notebooks and the manifest; then the verdict. These are quick, and run where Snakemake does.

PICTURES = [
    LAYOUT.experiments / f"{stem}.{suffix}"
    for stem in PLAN.pictured.values()
    for suffix in ("pdf", "png")
]
PUBLISHED = [
    *tables(*TABLES),
    *(FIGS / f"{name}.{suffix}" for name in FIGURES for suffix in ("pdf", "png")),
    *(FIGS / f"{name}.tex" for name in [*LATEX_TABLES, *map(outputs.snippet, FIGURES)]),
    *PICTURES,
]


rule draw:
    input:
        lambda wildcards: tables(*outputs.FIGURES[wildcards.figure].tables),
        lambda wildcards: source_files(*outputs.figure_sources(wildcards.figure)),
    output:
        png=report(
            str(FIGS / "{figure}.png"),
            caption=str(CAPTIONS / "figure.rst"),
            category=lambda wildcards: outputs.FIGURES[wildcards.figure].category,
            labels={"figure": "{figure}"},
        ),
        pdf=FIGS / "{figure}.pdf",
        tex=FIGS / (outputs.snippet("{figure}") + ".tex"),
    log:
        LOGS / "draw" / "{figure}.log",
    wildcard_constraints:
        figure=one_of(outputs.FIGURES),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
        caption=lambda wildcards: outputs.FIGURES[wildcards.figure].caption,
    shell:
        "{params.stage} draw {wildcards.figure:q} 2> {log:q}"


if PICTURES:

    rule draw_experiments:
        input:
            tables(*experiment.TABLES),
            source_files(*outputs.figure_sources("experiment")),
        output:
            [reported_picture(path) for path in PICTURES],
        log:
            LOGS / "draw_experiments.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            stage=stage,
            caption=experiment.CAPTION,
        shell:
            "{params.stage} draw_experiments 2> {log:q}"


rule tabulate:
    input:
        [tables(*outputs.LATEX_TABLES[name].tables) for name in LATEX_TABLES],
        source_files("publish"),
    output:
        [FIGS / f"{name}.tex" for name in LATEX_TABLES],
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
        lambda wildcards: PUBLISHED if wildcards.notebook == "walkthrough" else [],
        source_files("publish"),
        source=str(ROOT / "workflow" / "notebooks" / "{notebook}.py"),
    output:
        report(
            str(RESULTS / "{notebook}.html"),
            caption=str(CAPTIONS / "notebook.rst"),
            category="7 Notebooks",
            labels={"notebook": "{notebook}"},
        ),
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
        "{params.stage} notebook {input.source:q} 2> {log:q}"


rule manifest:
    input:
        STAMPS["manifest"],
        source_files(),
        published=PUBLISHED,
    output:
        RESULTS / "manifest.json",
    log:
        LOGS / "manifest.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
    shell:
        "{params.stage} manifest {input.published:q} 2> {log:q}"


# Last of all, so that a failed claim leaves behind the tables and figures that show why.
rule verdict:
    input:
        RESULTS / "manifest.json",
        [RESULTS / f"{name}.html" for name in PLAN.config["notebooks"]],
    output:
        WORK / "verdict.txt",
    log:
        LOGS / "verdict.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
    shell:
        "{params.stage} verdict 2> {log:q}"
