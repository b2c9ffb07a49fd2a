"""The steps that follow simulation, and the code and settings that each depends on. The rules name their files."""

from collections.abc import Callable, Collection
from functools import cache, partial
from typing import Any

from paidreg.agenda.agenda import Agenda
from paidreg.config.loading import workflow_root
from paidreg.pipeline import outputs
from paidreg.store.layout import Layout
from paidreg.support.files import file_hash
from paidreg.support.fingerprint import digest, source_hash
from paidreg.validity import key, stamps
from paidreg.validity.definitions import ANY_MODULE

NOTEBOOKS = ("walkthrough", "tutorial")


class Steps(dict[str, Callable[[], str]]):
    """Name -> its recipe. A name is a stage's, and after a dot the experiment, claim, audit, figure or notebook."""

    def __init__(self, agenda: Agenda, layout: Layout) -> None:
        self.agenda, self.layout = agenda, layout
        self._contents = cache(lambda name: stamps.contents(layout.outdir / name))
        config, summaries, learners = agenda.config, outputs.summaries(agenda), outputs.users_learners(agenda)
        for name, safe in agenda.experiments.items():
            self._add(f"summarise_experiment.{safe}", self._results([name]), summaries)
        for name, safe in agenda.claims.items():
            rule = config["claims"][name]
            self._add(f"judge_claim.{safe}", self._results(rule["experiments"]), name, rule)
        for name, effort in config["audits"].items():
            self._add(f"audit.{name}", config["seed"], effort, code=f"{outputs.AUDITS[name]}.run")
        self._add("summarise", [*agenda.experiments.values()], summaries)
        self._add("fit", [*agenda.experiments.values()])
        self._add("judge", [*agenda.claims.values()], [*config["audits"]])
        for name in outputs.applicable(outputs.FIGURES, agenda):
            shown = outputs.experiments_shown(name, agenda)
            settings = shown, shown and learners, bool(agenda.own_figures)
            self._add(f"draw.{name}", settings, code=f"paidreg.figures.{name}", looks=True)
        for name, stem in agenda.own_figures.items():
            self._add(f"draw_experiments.{stem}", name, learners, looks=True)
        self._add("tabulate", outputs.applicable(outputs.LATEX_TABLES, agenda), looks=True)
        published = [*self]
        for name in NOTEBOOKS:
            self[f"notebook.{name}"] = partial(_notebook, name, agenda.rehearsal, published * (name == "walkthrough"))
        self["manifest"] = lambda: digest([source_hash(), config, published])
        self._add("verdict", config["notebooks"], agenda.warnings, looks=True)

    def is_current(self, name: str) -> bool:
        return stamps.is_current(self.layout.stamp(name), self[name], self._contents)

    def are_all_done(self) -> bool:
        """Every other file is some step's input, and so is checked with that step."""
        unlisted = {f"notebook.{name}" for name in NOTEBOOKS if name not in self.agenda.config["notebooks"]}
        return self.layout.verdict.exists() and all(self.is_current(name) for name in self if name not in unlisted)

    def _add(self, name: str, *settings: Any, code: str = "", looks: bool = False) -> None:
        """``code`` is what the stage imports by name. With ``looks``, it makes something that people look at."""
        stage = f"paidreg.pipeline.stages.{name.partition('.')[0]}"
        mark = looks and self.agenda.rehearsal
        self[name] = lambda: digest([_hash(stage, code, looks=looks), settings, mark])

    def _results(self, experiments: Collection[str]) -> Any:
        own = self.agenda.only(experiments)
        return [vars(one) for one in own.series], [*own.jobs], own.config["resamples"]


@cache
def _hash(*names: str, looks: bool) -> str:
    """No figure's code counts unless it is named."""
    return key.code().hash(names, ends=[f"paidreg.figures.{ANY_MODULE}"], looks=looks)


def _notebook(name: str, *settings: Any) -> str:
    from paidreg.validity.imports import borrowed_by

    source = workflow_root() / "workflow" / "notebooks" / f"{name}.py"
    code = key.code().hash(["paidreg.pipeline.stages.notebook", *borrowed_by(source)])
    return digest([file_hash(source), code, settings])
