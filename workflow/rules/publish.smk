# Figures, LaTeX tables, notebooks and the manifest; then the verdict. These are quick, and run where Snakemake does.


rule draw:
    input:
        needs("draw.{figure}"),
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
        figure=one_of(outputs.applicable(outputs.FIGURES, AGENDA)),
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
        lambda wildcards: SESSION.inputs(
            f"draw_experiments.{OWN_FIGURES[wildcards.name]}"
        ),
    output:
        png=report(
            str(LAYOUT.experiments / "{name}.png"),
            caption=str(CAPTIONS / "figure.rst"),
            category="0 Your experiments",
            labels={"experiment": "{name}"},
        ),
        pdf=LAYOUT.experiments / "{name}.pdf",
        tex=LAYOUT.experiments / (outputs.snippet("{name}") + ".tex"),
    log:
        LOGS / "draw_experiments" / "{name}.log",
    wildcard_constraints:
        name=one_of(OWN_FIGURES),
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
        experiment=lambda wildcards: OWN_FIGURES[wildcards.name],
        caption=experiment.CAPTION,
    shell:
        "{params.stage} draw_experiments {params.experiment:q} 2> {log:q}"


rule tabulate:
    input:
        needs("tabulate"),
    output:
        STEPS["tabulate"].outputs,
    log:
        LOGS / "tabulate.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
        names=[path.stem for path in STEPS["tabulate"].outputs],
    shell:
        "{params.stage} tabulate {params.names:q} 2> {log:q}"


rule notebook:
    input:
        needs("notebook.{notebook}"),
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
        "{params.stage} notebook {wildcards.notebook:q} 2> {log:q}"


rule manifest:
    input:
        needs("manifest"),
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
        "{params.stage} manifest {input:q} 2> {log:q}"


# Last of all, so that a failed claim leaves behind the tables and figures that show why.
rule verdict:
    input:
        needs("verdict"),
    output:
        LAYOUT.verdict,
    log:
        LOGS / "verdict.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        stage=stage,
    shell:
        "{params.stage} verdict 2> {log:q}"
