"""The workflow's rules, each one call: ``python -m paidreg.pipeline.stages OUTDIR STAGE [ARGUMENT ...]``.

Each stage imports what it needs, so that simulation jobs load neither pandas nor matplotlib.
"""

import gc
import json
import os
import sys
import traceback
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

# One thread for each job, whatever Snakemake or the scheduler set. This must precede NumPy's import.
if __name__ == "__main__":
    for _library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{_library}_NUM_THREADS"] = "1"
    gc.set_threshold(100_000)  # imports are most of a short job, and collecting during them frees nothing

from paidreg.plan.failures import Failure, failures_in, without
from paidreg.plan.plan import Plan
from paidreg.store.layout import Layout
from paidreg.support.files import write_text
from paidreg.support.terminal import escape_unprintable


def simulate(plan: Plan, layout: Layout, job: str) -> None:
    from paidreg.pipeline.worker import run_job

    run_job(plan, job, layout.jobs / f"{job}.parquet")


def stamp(plan: Plan, layout: Layout, subject: str) -> None:
    for outdated in layout.work.glob(f"{subject}.*.stamp"):
        outdated.unlink()
    (layout.work / plan.stamp(subject)).touch()


def summarise(plan: Plan, layout: Layout) -> None:
    from paidreg.analysis import comparisons, ranking, samples, summaries
    from paidreg.store import results

    study = samples.gather(plan, layout.jobs)
    results.write_table(summaries.regret_table(study), layout.results / "regret.csv")
    results.write_table(summaries.payments_table(study), layout.results / "payments.csv")
    results.write_table(comparisons.comparisons_table(study), layout.results / "comparisons.csv")
    results.write_table(comparisons.agreement_table(study), layout.results / "agreement.csv")
    results.write_table(ranking.ranking_table(study), layout.results / "ranking.csv")
    if plan.has_users_learner:
        rows = [failure._asdict() for failure in failures_in(plan, layout.jobs)]
        results.write_table(results.table_of(rows, list(Failure._fields)), layout.results / "failures.csv")


def fit(plan: Plan, layout: Layout) -> None:
    from paidreg.analysis import samples, slopes
    from paidreg.store import results

    study = samples.gather(plan, layout.jobs)
    results.write_table(slopes.slopes_table(study), layout.results / "slopes.csv")
    for axis in slopes.HELD:
        results.write_table(slopes.exponents_table(study, axis), layout.results / f"{axis}_slopes.csv")


def audit(plan: Plan, layout: Layout, name: str) -> None:
    from paidreg.pipeline.outputs import AUDITS
    from paidreg.store.results import write_table

    table, claims = import_module(AUDITS[name]).run(plan.config["seed"], plan.config["audits"][name])
    write_table(table, layout.results / f"{name}.csv")
    write_text(layout.work / f"{name}.claims.json", json.dumps(claims, default=lambda scalar: scalar.item()))


def judge(plan: Plan, layout: Layout) -> None:
    import pandas as pd

    from paidreg.analysis import claims, samples
    from paidreg.analysis.verdicts import Claim
    from paidreg.store import results

    rows = list(claims.judge(plan.config["claims"], samples.gather(plan, layout.jobs), failures_in(plan, layout.jobs)))
    for name in plan.config["audits"]:
        rows += [Claim(*row) for row in json.loads((layout.work / f"{name}.claims.json").read_bytes())]
    results.write_table(pd.DataFrame(rows, columns=Claim._fields), layout.results / "claims.csv")


def tabulate(plan: Plan, layout: Layout, *names: str) -> None:
    from paidreg.publish import latex, macros, paper_tables
    from paidreg.store.results import Results

    results = Results(layout.results)
    for name in names:
        tables = paper_tables.TABLES.get(name)
        text = latex.booktabs(*tables(results)) if tables else macros.macros(results.table("claims"))
        write_text(layout.figures / f"{name}.tex", text)


def draw(plan: Plan, layout: Layout, name: str) -> None:
    from paidreg.figures.experiment import nothing_to_draw
    from paidreg.figures.parts import style
    from paidreg.pipeline.outputs import snippet
    from paidreg.publish.latex import figure_float
    from paidreg.store.results import Results

    style.use_style()
    module = import_module(f"paidreg.figures.{name}")
    # A figure that shows no simulation is drawn before they end.
    failures = failures_in(plan, layout.jobs) if set(module.CARD.tables) - set(plan.config["audits"]) else []
    has_data = not failures or module.CARD.applies(without(plan, failures))
    figure = module.draw(Results(layout.results)) if has_data else nothing_to_draw()
    _save(figure, layout.figures, name)
    across = figure.get_figwidth() > style.COLUMN
    write_text(layout.figures / f"{snippet(name)}.tex", figure_float(name, module.CARD.latex, across))


def draw_experiments(plan: Plan, layout: Layout) -> None:
    from paidreg.figures import experiment
    from paidreg.figures.parts import style
    from paidreg.store.results import Results

    style.use_style()
    for name, stem in plan.pictured.items():
        _save(experiment.draw(Results(layout.results), name), layout.experiments, stem)


def _save(figure: Any, folder: Path, stem: str) -> None:
    from paidreg.figures.parts import style

    for suffix in ("png", "pdf"):
        style.save(figure, folder / f"{stem}.{suffix}")
        figure.set_layout_engine("none")  # the PDF keeps the PNG's layout


def notebook(plan: Plan, layout: Layout, source: str) -> None:
    from paidreg.publish.notebooks import render

    render(Path(source), layout.outdir, layout.results / f"{Path(source).stem}.html")


def manifest(plan: Plan, layout: Layout, *outputs: str) -> None:
    from paidreg.publish.manifest import write_manifest

    write_manifest(plan, layout, [Path(output) for output in outputs])


def verdict(plan: Plan, layout: Layout) -> None:
    from paidreg.pipeline.outputs import AUDITS, FIGURES, LATEX_TABLES, snippet
    from paidreg.publish.console import summary, unmet
    from paidreg.publish.manifest import leftovers
    from paidreg.store.results import Results

    results, failures = Results(layout.results), failures_in(plan, layout.jobs)
    text = summary(plan, results, failures)
    print(f"\n{text}\n")
    if stale := leftovers(layout, {*FIGURES, *map(snippet, FIGURES), *LATEX_TABLES, *AUDITS, "failures"}):
        print(f"paidreg: These are left from an earlier study, and are no part of this one: {', '.join(stale)}.")
    if failures or len(unmet(results.table("claims"))):
        raise SystemExit(1)
    write_text(layout.work / "verdict.txt", text + "\n")


STAGES: dict[str, Callable[..., None]] = {
    stage.__name__: stage
    for stage in (
        simulate,
        stamp,
        summarise,
        fit,
        audit,
        judge,
        tabulate,
        draw,
        draw_experiments,
        notebook,
        manifest,
        verdict,
    )
}


def main(outdir: str, stage: str, *arguments: str) -> None:
    escape_unprintable()
    layout = Layout(Path(outdir))
    try:
        STAGES[stage](Plan.read(layout.plan), layout, *arguments)
    except Exception as error:
        # Rules send stderr to the log. The one line on stdout reaches the person who started the run.
        traceback.print_exc()
        for stream in (sys.stderr, sys.stdout):
            print(f"paidreg: error: {stage}: {' '.join(str(error).splitlines()) or type(error).__name__}", file=stream)
        raise SystemExit(1) from None


if __name__ == "__main__":
    main(*sys.argv[1:])
    gc.freeze()  # nor does collecting on the way out
