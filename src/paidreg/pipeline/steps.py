"""All that follows simulation, as steps: what each reads and writes, and a stamp of all that it is made from.

A step that succeeds leaves its stamp in ``results/work/stamps/``, and runs again when the stamp is another. That rests
neither on the times of files nor on Snakemake's records, which a download or a clone does not bring along.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.points import digest
from paidreg.config.loading import workflow_root
from paidreg.pipeline import outputs
from paidreg.store.layout import Layout
from paidreg.support.files import file_hash
from paidreg.support.fingerprint import source_hash

NOTEBOOKS = ("walkthrough", "tutorial")
MARKED = ("draw", "draw_experiments", "tabulate", "notebook")  # the stages whose outputs say so in a rehearsal


class Step(NamedTuple):
    inputs: list[Path]
    outputs: list[Path]
    stamp: str


class Steps(dict[str, Step]):
    """By name: a stage, and after a dot the experiment, claim, audit, figure or notebook that it is for."""

    def __init__(self, agenda: Agenda, layout: Layout) -> None:
        self.agenda, self.layout = agenda, layout
        # A job's name is a hash of what it holds.
        self._stamp_of = {layout.job(name): name for name in agenda.jobs}
        self._add_analysis()
        self._add_figures()
        self._add_the_end()

    def written(self) -> list[Path]:
        return [path for step in self.values() for path in step.outputs]

    def written_by(self, *stages: str) -> list[Path]:
        return [path for name, step in self.items() if name.partition(".")[0] in stages for path in step.outputs]

    def of_experiment(self, safe_name: str) -> list[Path]:
        """Its tables, and its figure if it has one of its own."""
        names = (f"{stage}.{safe_name}" for stage in ("summarise_experiment", "draw_experiments"))
        return [path for name in names if name in self for path in self[name].outputs]

    def is_current(self, name: str) -> bool:
        try:
            return self.layout.stamp(name).read_text() == self[name].stamp
        except OSError:
            return False

    def are_all_done(self) -> bool:
        """Whether every file is there, was made from what it should be, and has not been touched since."""
        unlisted = {f"notebook.{name}" for name in NOTEBOOKS if name not in self.agenda.config["notebooks"]}
        names = self.keys() - unlisted
        files = [*map(self.layout.job, self.agenda.jobs), *(path for name in names for path in self[name].outputs)]
        try:
            latest = max(path.stat().st_mtime for path in files)
            return latest <= self.layout.verdict.stat().st_mtime and all(map(self.is_current, names))
        except OSError:
            return False

    def _add(self, name: str, inputs: Iterable[Path], made: list[Path], sources: Sequence[str], *settings: Any) -> None:
        inputs = list(dict.fromkeys(inputs))
        if name.partition(".")[0] in MARKED:
            settings += (self.agenda.rehearsal,)
        stamp = digest([[self._stamp_of[path] for path in inputs], list(map(source_hash, sources)), settings])
        self[name] = Step(inputs, made, stamp)
        self._stamp_of |= dict.fromkeys(made, stamp)

    def _parts(self, experiments: Iterable[str], tables: Sequence[str]) -> list[Path]:
        folders = [self.layout.summary(self.agenda.experiments[name]) for name in experiments]
        return [folder / f"{table}.csv" for folder in folders for table in tables]

    def _add_analysis(self) -> None:
        agenda, layout, summaries = self.agenda, self.layout, outputs.summaries(self.agenda)

        def from_jobs(name: str, experiments: list[str], made: list[Path], *more: Any) -> None:
            own = agenda.only(experiments)
            settings = [vars(one) for one in own.series], agenda.config["resamples"], more
            self._add(name, map(layout.job, own.jobs), made, outputs.ANALYSIS_SOURCES, *settings)

        for name, safe in agenda.experiments.items():
            from_jobs(f"summarise_experiment.{safe}", [name], self._parts([name], [*summaries, *outputs.FITS]))
        for name, safe in agenda.claims.items():
            rule = agenda.config["claims"][name]
            from_jobs(f"judge_claim.{safe}", rule["experiments"], [layout.claim(safe)], name, rule)
        for name, effort in agenda.config["audits"].items():
            made = [layout.table(name), layout.audit_claims(name)]
            self._add(f"audit.{name}", [], made, outputs.audit_sources(name), agenda.config["seed"], effort)
        for stage, tables in {"summarise": summaries, "fit": outputs.FITS}.items():
            self._add(stage, self._parts(agenda.experiments, tables), list(map(layout.table, tables)), ["store"])
        self._add("judge", outputs.claim_parts(agenda, layout), [layout.table("claims")], ["store"])

    def _add_figures(self) -> None:
        agenda, layout, looks = self.agenda, self.layout, outputs.users_learners(self.agenda)
        for name in outputs.applicable(outputs.FIGURES, agenda):
            card = outputs.FIGURES[name]
            inputs = self._parts(card.experiments(agenda), outputs.of_experiments(card.tables))
            settings = [looks if inputs else [], bool(agenda.own_figures)]
            inputs += [layout.table(table) for table in card.tables if not outputs.of_experiments([table])]
            made = [layout.figures / file for file in (f"{name}.png", f"{name}.pdf", f"{outputs.snippet(name)}.tex")]
            self._add(f"draw.{name}", inputs, made, outputs.figure_sources(name), settings)
        for name, stem in agenda.own_figures.items():
            inputs, made = self._parts([name], outputs.OWN_FIGURE_TABLES), outputs.own_figure_files(layout, stem)
            step = f"draw_experiments.{agenda.experiments[name]}"
            self._add(step, inputs, made, (*outputs.figure_sources("experiment"), "publish/typeset.py"), looks, name)
        names = outputs.applicable(outputs.LATEX_TABLES, agenda)
        inputs = [layout.table(table) for name in names for table in outputs.LATEX_TABLES[name].tables]
        made = [layout.figures / f"{name}.tex" for name in names]
        self._add("tabulate", [*inputs, layout.table("regret")], made, ["publish"], names)  # regret has the labels

    def _add_the_end(self) -> None:
        agenda, layout = self.agenda, self.layout
        published = self.written_by("summarise", "fit", "judge", "draw", "draw_experiments", "tabulate")
        published += map(layout.table, agenda.config["audits"])
        for name in NOTEBOOKS:
            source, page = workflow_root() / "workflow" / "notebooks" / f"{name}.py", layout.results / f"{name}.html"
            inputs = published if name == "walkthrough" else []
            self._add(f"notebook.{name}", inputs, [page], ["publish"], file_hash(source))
        self._add("manifest", published, [layout.results / "manifest.json"], ["."], agenda.config)
        last = self["manifest"].outputs + [self[f"notebook.{name}"].outputs[0] for name in agenda.config["notebooks"]]
        self._add("verdict", last, [layout.verdict], [], agenda.warnings)
