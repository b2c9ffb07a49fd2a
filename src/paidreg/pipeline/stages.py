"""The workflow's rules, each one call: ``python -m paidreg.pipeline.stages OUTDIR STAGE [ARGUMENT ...]``.

Each stage imports what it needs, so that simulation jobs load neither pandas nor matplotlib.
"""

import gc
import resource
import sys
import traceback
from collections.abc import Callable, Iterable
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

from paidreg.pipeline import threads

if __name__ == "__main__":
    threads.limit_to_one()
    gc.set_threshold(100_000)  # imports are most of a short job, and collecting during them frees nothing

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.failures import Failure, failures_in, without
from paidreg.store.layout import Layout
from paidreg.store.parts import Excerpt, joined
from paidreg.support.files import write_text
from paidreg.support.terminal import escape_unprintable
from paidreg.validity.inventory import Stored, copy_units, refuse_mixed_inputs
from paidreg.validity.stamps import stamp_text


def simulate(agenda: Agenda, layout: Layout, job: str) -> None:
    from paidreg.pipeline.worker import run_job

    units, sources = agenda.jobs[job].units, [Stored(*one) for one in agenda.jobs[job].sources]
    if agenda.jobs[job].done:  # see preparing.begin
        layout.job(job).with_suffix(".kept").replace(layout.job(job)).touch()
    elif sources:
        copy_units(layout.jobs, job, dict(zip(units, sources, strict=True)), agenda.points)
    else:
        run_job(agenda, job, layout.job(job))


def summarise_experiment(agenda: Agenda, layout: Layout, safe_name: str) -> None:
    from paidreg.analysis import comparisons, ranking, samples, seed_payments, slopes, summaries
    from paidreg.store import results

    own = agenda.only([_named(agenda.experiments, safe_name)])
    study = samples.gather(own, layout.jobs)
    tables = {
        "regret": summaries.regret_table(study),
        "payments": summaries.payments_table(study),
        "seed_payments": seed_payments.seed_payments_table(study),
        "comparisons": comparisons.comparisons_table(study),
        "agreement": comparisons.agreement_table(study),
        "ranking": ranking.ranking_table(study),
        "slopes": slopes.slopes_table(study),
        **slopes.exponent_tables(study),
    }
    if agenda.has_users_learner:
        rows = [failure._asdict() for failure in failures_in(own, layout.jobs)]
        tables["failures"] = results.table_of(rows, list(Failure._fields))
    for name, table in tables.items():
        results.write_table(table, layout.summary(safe_name) / f"{name}.csv")


def _named(safe_names: dict[str, str], safe_name: str) -> str:
    return next(name for name, safe in safe_names.items() if safe == safe_name)


def summarise(agenda: Agenda, layout: Layout) -> None:
    from paidreg.pipeline.outputs import summaries

    refuse_mixed_inputs(layout.jobs, agenda.jobs_of_users_code, agenda.points)
    _put_together(agenda, layout, summaries(agenda))


def fit(agenda: Agenda, layout: Layout) -> None:
    from paidreg.pipeline.outputs import FITS

    _put_together(agenda, layout, FITS)


def _put_together(agenda: Agenda, layout: Layout, tables: Iterable[str]) -> None:
    for name in tables:
        parts = [layout.summary(experiment) / f"{name}.csv" for experiment in agenda.experiments.values()]
        write_text(layout.table(name), joined(parts))


def audit(agenda: Agenda, layout: Layout, name: str) -> None:
    from paidreg.pipeline.outputs import AUDITS
    from paidreg.store.results import write_table

    table, claims = import_module(AUDITS[name]).run(agenda.config["seed"], agenda.config["audits"][name])
    write_table(table, layout.table(name))
    _write_claims(claims, layout.audit_claims(name))


def judge_claim(agenda: Agenda, layout: Layout, safe_name: str) -> None:
    from paidreg.analysis import claims, samples

    name = _named(agenda.claims, safe_name)
    own = agenda.only((rule := agenda.config["claims"][name])["experiments"])
    rows = claims.judge({name: rule}, samples.gather(own, layout.jobs), failures_in(own, layout.jobs))
    _write_claims(rows, layout.claim(safe_name))


def _write_claims(rows: Iterable[Any], path: Path) -> None:
    import pandas as pd

    from paidreg.analysis.verdicts import Claim
    from paidreg.store.results import write_table

    table = pd.DataFrame(list(rows), columns=Claim._fields)
    write_table(table.astype(dict.fromkeys(("measured", "low", "high"), float)), path)


def judge(agenda: Agenda, layout: Layout) -> None:
    from paidreg.pipeline.outputs import claim_parts

    if parts := claim_parts(agenda, layout):
        write_text(layout.table("claims"), joined(parts))
    else:
        _write_claims([], layout.table("claims"))


def tabulate(agenda: Agenda, layout: Layout, *names: str) -> None:
    from paidreg.publish import latex, macros, paper_tables, rehearsal
    from paidreg.store.results import Results

    results = Results(layout.results)
    for name in names:
        if tables := paper_tables.TABLES.get(name):
            marked = (one._replace(caption=rehearsal.caption(agenda, one.caption)) for one in tables(results))
            text = latex.booktabs(*marked)
        else:
            text = macros.macros(results.table("claims"), results) + rehearsal.warning(agenda)
        write_text(layout.figures / f"{name}.tex", text)


def draw(agenda: Agenda, layout: Layout, name: str) -> None:
    from paidreg.figures.experiment import nothing_to_draw
    from paidreg.figures.parts import in_users_paper, style
    from paidreg.pipeline.outputs import of_experiments, snippet
    from paidreg.publish import rehearsal
    from paidreg.publish.latex import figure_float

    style.use_style()
    module = import_module(f"paidreg.figures.{name}")
    shown = module.CARD.experiments(agenda) if of_experiments(module.CARD.tables) else []
    failures = failures_in(own := agenda.only(shown), layout.jobs)
    has_data = not failures or module.CARD.applies(without(own, failures))
    figure = module.draw(_excerpt(agenda, layout, shown)) if has_data else nothing_to_draw()
    _save(agenda, figure, layout.figures, name)
    caption = in_users_paper(module.CARD.latex) if agenda.own_figures else module.CARD.latex
    caption, across = rehearsal.caption(agenda, caption), figure.get_figwidth() > style.COLUMN
    write_text(layout.figures / f"{snippet(name)}.tex", figure_float(name, caption, across))


def draw_experiments(agenda: Agenda, layout: Layout, *stems: str) -> None:
    """These of the user's experiments, or else all of them."""
    from paidreg.figures import experiment
    from paidreg.figures.parts import style
    from paidreg.pipeline.outputs import snippet
    from paidreg.publish import rehearsal
    from paidreg.publish.latex import figure_float
    from paidreg.publish.typeset import escaped

    style.use_style()
    for name in [_named(agenda.own_figures, stem) for stem in stems] or agenda.own_figures:
        stem, caption = agenda.own_figures[name], experiment.latex_caption(escaped(name))
        _save(agenda, experiment.draw(_excerpt(agenda, layout, [name]), name), layout.experiments, stem)
        text = figure_float(f"{layout.experiments.name}/{stem}", rehearsal.caption(agenda, caption), across=True)
        write_text(layout.experiments / f"{snippet(stem)}.tex", text)


def _excerpt(agenda: Agenda, layout: Layout, experiments: list[str]) -> Excerpt:
    from paidreg.pipeline.outputs import users_learners

    parts = [layout.summary(agenda.experiments[name]) for name in experiments]
    return Excerpt(layout.results, parts, users_learners(agenda), bool(agenda.own_figures))


def _save(agenda: Agenda, figure: Any, folder: Path, stem: str) -> None:
    from paidreg.figures.parts import style
    from paidreg.publish import rehearsal

    rehearsal.watermark(agenda, figure)
    for suffix in ("png", "pdf"):
        style.save(figure, folder / f"{stem}.{suffix}")
        figure.set_layout_engine("none")  # the PDF keeps the PNG's layout


def notebook(agenda: Agenda, layout: Layout, name: str) -> None:
    from paidreg.config.loading import workflow_root
    from paidreg.publish.notebooks import render

    source = workflow_root() / "workflow" / "notebooks" / f"{name}.py"
    render(source, layout.outdir, layout.results / f"{name}.html", agenda.rehearsal)


def manifest(agenda: Agenda, layout: Layout, *outputs: str) -> None:
    from paidreg.publish import rehearsal
    from paidreg.publish.manifest import write_manifest

    rehearsal.mark_folder(agenda, layout)
    write_manifest(agenda, layout, [Path(output) for output in outputs])


def verdict(agenda: Agenda, layout: Layout) -> None:
    from paidreg.pipeline.outputs import AUDITS, FIGURES, LATEX_TABLES, snippet
    from paidreg.publish.console import summary, unmet
    from paidreg.publish.manifest import leftovers
    from paidreg.store.results import Results

    if agenda.on_cluster:
        _refuse_edits_meanwhile(agenda, layout)
    results, failures = Results(layout.results), failures_in(agenda, layout.jobs)
    text = summary(agenda, results, failures)
    print(f"\n{text}\n")
    if stale := leftovers(layout, {*FIGURES, *map(snippet, FIGURES), *LATEX_TABLES, *AUDITS, "failures"}):
        print(f"paidreg: These are left from an earlier study, and are no part of this one: {', '.join(stale)}.")
    if failures or len(unmet(results.table("claims"))):
        raise SystemExit(1)
    write_text(layout.verdict, text + "\n")


def _refuse_edits_meanwhile(agenda: Agenda, layout: Layout) -> None:
    """The check that local jobs make themselves. If it fails, what this run made of users' code is retired."""
    from paidreg.validity.replay import refuse_edits

    new = [name for name in agenda.jobs_of_users_code if agenda.jobs[name].is_to_simulate]
    keys = {unit.point for name in new for unit in agenda.jobs[name].units}
    try:
        for series in (one for one in agenda.series if not keys.isdisjoint(one.points)):
            refuse_edits([agenda.points[key] for key in series.points], agenda.config["time_limit"])
    except ValueError:
        for path in map(layout.job, new):
            path.replace(path.with_suffix(".retired"))
        raise


STAGES: dict[str, Callable[..., None]] = {
    stage.__name__: stage
    for stage in (
        simulate,
        summarise_experiment,
        judge_claim,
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


def current_agenda(layout: Layout) -> Agenda:
    """The fork server reads it once for all its jobs."""
    status = layout.agenda.stat()
    return _read_agenda(layout.agenda, status.st_ino, status.st_mtime_ns)


@lru_cache(maxsize=4)
def _read_agenda(path: Path, *version: int) -> Agenda:
    return Agenda.read(path)


def main(outdir: str, stage: str, *arguments: str) -> None:
    escape_unprintable()
    layout = Layout(Path(outdir))
    try:
        agenda = current_agenda(layout)
        step = stage if stage in agenda.steps else ".".join([stage, *arguments])
        stamp = step in agenda.steps and stamp_text(*agenda.steps[step], layout.outdir)
        STAGES[stage](agenda, layout, *arguments)
        if stamp:
            write_text(layout.stamp(step), stamp)
    except Exception as error:
        # Rules send stderr to the log. The one line on stdout reaches the person who started the run.
        traceback.print_exc()
        for stream in (sys.stderr, sys.stdout):
            print(f"paidreg: error: {stage}: {' '.join(str(error).splitlines()) or type(error).__name__}", file=stream)
        raise SystemExit(1) from None
    _log_usage()


def _log_usage() -> None:
    """Snakemake's ``benchmark`` would measure only the fork server's client."""
    used = [resource.getrusage(whose) for whose in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    seconds, peak = sum(one.ru_utime + one.ru_stime for one in used), max(one.ru_maxrss for one in used)
    megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(f"{seconds:.2f} CPU seconds, {megabytes:.0f} MB at most", file=sys.stderr)


if __name__ == "__main__":
    main(*sys.argv[1:])
    gc.freeze()  # nor does collecting on the way out
