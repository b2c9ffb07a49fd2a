"""Expands a configuration into series and points, and checks that each of them can run."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from paidreg.agenda.costs import Cost, cost_of
from paidreg.agenda.instance_sets import InstanceSets
from paidreg.agenda.series import Series
from paidreg.config.axes import Choice, choices
from paidreg.config.faults import KeyProblem, located_at
from paidreg.config.loading import Configuration
from paidreg.config.schema import BY_LEARNER, Experiment, Method
from paidreg.config.sweeps import Combination, combinations, members
from paidreg.engines.catalog import ENGINES
from paidreg.engines.dispatch import check_feasible, engine_for, leap_fraction_for
from paidreg.learners.card import Card
from paidreg.learners.catalog import BUILT_IN
from paidreg.learners.factory import resolve
from paidreg.problem.families import FAMILIES
from paidreg.simulation.points import Point
from paidreg.support import limits
from paidreg.validity.inputs import NO_CODE, UserCode, learner_code
from paidreg.validity.key import keyed


class _Learner(NamedTuple):
    spec: Combination
    card: Card
    code: UserCode


@dataclass
class Expansion:
    series: list[Series] = field(default_factory=list)
    points: dict[str, Point] = field(default_factory=dict)
    costs: dict[str, Cost] = field(default_factory=dict)
    broken_assumptions: dict[str, list[str]] = field(default_factory=dict)
    combinations: dict[str, Combination] = field(default_factory=dict)

    def users_points(self, series: Iterable[Series]) -> dict[str, dict[str, list[Point]]]:
        """Entry under `learners` -> its combinations -> their points that run users' code and have no fault."""
        entries: dict[str, dict[str, list[Point]]] = {}
        for one in series:
            if points := [point for key in one.points if (point := self.points[key]).folder and not point.fault]:
                entries.setdefault(one.sweep or one.learner, {}).setdefault(one.learner, []).extend(points)
        return entries


def expand(configuration: Configuration) -> Expansion:
    return _Expander(configuration).expansion


class _Expander:
    def __init__(self, configuration: Configuration) -> None:
        study, self.written = configuration.study, configuration.written
        self.study, self.combinations = study, combinations(study.learners)
        self.expansion = Expansion(combinations=self.combinations)
        self._refuse_too_many()
        self.learners = {
            name: _Learner(Combination(name, name, {}, {}), card, NO_CODE) for name, card in BUILT_IN.items()
        }
        for name in study.learners:
            with located_at("learners", name):
                self._add_learners(name, configuration.folder_of("learners"))
        self.instance_sets = InstanceSets(configuration)
        self.expansion.broken_assumptions = self.instance_sets.broken_assumptions
        for name, experiment in study.experiments.items():
            spread = {key: self._by_learner(getattr(experiment, key)) for key in BY_LEARNER}
            learners = members(experiment.learners, self.combinations)
            self._add_experiment(name, experiment.model_copy(update={"learners": learners, **spread}))

    def _add_learners(self, entry: str, folder: Path) -> None:
        if entry in BUILT_IN:
            raise ValueError("a built-in learner has this name: give your variant another")
        spec, mine = self.study.learners[entry], {k: one for k, one in self.combinations.items() if one.entry == entry}
        if ":" in spec.use:
            given = [one.parameters for one in mine.values()]
            code, card = learner_code(spec.use, given, spec.watch, folder, self.study.time_limit)
            self.learners |= {name: _Learner(one, card, code) for name, one in mine.items()}
        else:
            self.learners |= {
                name: _Learner(one, resolve(one.use, one.parameters), NO_CODE) for name, one in mine.items()
            }

    def _by_learner(self, exceptions: dict[str, Any]) -> dict[str, Any]:
        """A combination's own entry wins over its sweep's."""
        given = sorted(exceptions.items(), key=lambda item: item[0] in self.combinations)
        return {one: value for key, value in given for one in members([key], self.combinations)}

    def _refuse_too_many(self) -> None:
        """Each series is a job at least. Counting them takes no time, and expanding them would."""
        count = 0
        for name, experiment in self.study.experiments.items():
            learners = members(experiment.learners, self.combinations)
            count += len(learners) * experiment.settings_count * (1 + len(experiment.cross_checks))
            if count > limits.MAX_JOBS:
                problem = f"with its sweeps the study needs over {limits.MAX_JOBS} jobs: sweep fewer values"
                raise KeyProblem(("experiments", name, "learners"), problem)

    def _add_experiment(self, name: str, experiment: Experiment) -> None:
        here = ("experiments", name)
        self.instance_sets.check_axes(name, experiment)
        for key in BY_LEARNER:
            for learner in getattr(experiment, key).keys() - experiment.learners:
                raise KeyProblem((*here, key, learner), "this learner is not in the experiment")
        for learner in experiment.learners:
            if learner not in self.learners:
                known = ", ".join(dict.fromkeys([*BUILT_IN, *self.study.learners, *list(self.combinations)[:1]]))
                raise KeyProblem((*here, "learners"), f"{learner!r} is not one of {known}: define it under learners")
        for method in (experiment, *experiment.cross_checks):
            fraction = "" if method.leap_fraction is None else f" h={method.leap_fraction:g}"
            title = name if method is experiment else f"{name} ({method.engine}{fraction})"
            if any(series.experiment == title for series in self.expansion.series):
                raise KeyProblem(here, f"{title!r} is there twice")
            for learner in experiment.learners:
                horizons, window = self._horizons(name, experiment, learner)
                engine = experiment.engine_for.get(learner, method.engine) if method is experiment else method.engine
                its_method = method if engine == method.engine else Method(engine=engine)
                if method is not experiment and self._method(experiment, learner) == self._method(method, learner):
                    problem = f"{learner} runs on {engine} already, so this would compare a method with itself"
                    raise KeyProblem((*here, "cross_checks"), problem)
                for setting in choices(experiment.axes):
                    with located_at(*here):
                        self._add_series(title, name, experiment, its_method, learner, setting, horizons, window)

    def _method(self, method: Method, learner: str) -> tuple[str, float | None]:
        """The engine that a learner really runs on, and its fraction."""
        asked = method.engine_for.get(learner, method.engine) if isinstance(method, Experiment) else method.engine
        engine = engine_for(card := self.learners[learner].card, asked)
        return engine, leap_fraction_for(card, engine, method.leap_fraction if asked == method.engine else None)

    def _default_seeds(self, experiment: Experiment) -> int:
        """Bounds need no second seed. Beside a simulation they take its seeds, which may choose its instances."""
        engines = [experiment.engine, *experiment.engine_for.values(), *(one.engine for one in experiment.cross_checks)]
        return 1 if all(ENGINES[engine].kind == "bounds" for engine in engines) else self.study.seeds

    def _horizons(self, name: str, experiment: Experiment, learner: str) -> tuple[list[int], list[int]]:
        """A learner's horizons in an experiment, and those of them that its slope is fitted on."""
        here, own = ("experiments", name), experiment.horizons_for.get(learner)
        horizons = own or experiment.horizons or self.study.horizons
        place = (
            (*here, "horizons_for", learner) if own else (*here, "horizons") if experiment.horizons else ("horizons",)
        )
        first, last = experiment.window or (horizons[0], horizons[-1])
        window = [horizon for horizon in horizons if first <= horizon <= last]
        needs_slope = not (experiment.cross_checks or experiment.trajectories or experiment.settings_count > 1)
        if len(horizons) < 2 and needs_slope:
            raise KeyProblem(place, "a slope needs two horizons")
        if len(window) < 2 and experiment.window:
            raise KeyProblem(place if own else (*here, "window"), "a slope needs two horizons inside the window")
        return horizons, window

    def _add_series(
        self,
        title: str,
        name: str,
        experiment: Experiment,
        method: Method,
        learner: str,
        setting: Choice,
        horizons: list[int],
        window: list[int],
    ) -> None:
        spec, card, code = self.learners[learner]
        written = {"learner": self.written.learners[spec.entry].use} if ":" in spec.use else {}
        engine = engine_for(card, method.engine)
        seeds = experiment.seeds_for.get(learner) or experiment.seeds or self._default_seeds(experiment)
        if experiment.trajectories and ENGINES[engine].kind == "bounds":
            raise ValueError(f"engine {engine!r} bounds the regret at the horizon, and has no trajectories")
        fraction, keys = leap_fraction_for(card, engine, method.leap_fraction), []
        for horizon in horizons:
            instances = self.instance_sets.of(name, experiment, setting, horizon)
            instance, used = instances.examples[-1], code | instances.code
            try:
                for one in instances.examples:
                    check_feasible(one, card, horizon, engine)
            except ValueError as error:
                remedy = ". engine_for and horizons_for give one learner its own" * (len(experiment.learners) > 1)
                raise ValueError(f"{error}{remedy}") from None
            point = Point(
                learner=spec.use,
                learner_parameters=spec.parameters,
                family=instances.family,
                family_parameters=instances.parameters,
                ladder=instances.ladder,
                dimension=instance.dim,
                horizon=horizon,
                engine=engine,
                leap_fraction=fraction,
                trajectories=experiment.trajectories,
                study_seed=self.study.seed,
                files=used.files,
                packages=used.packages,
                written=written | instances.written,
                folder=used.folder,
                noise_folder=instances.code.folder,
                fault=code.fault,
            )
            point = keyed(point, used.borrowed)
            cost = cost_of(point, instance, instances.rungs, card)
            if cost.rows * seeds > limits.MAX_POINT_ROWS:
                raise ValueError(f"one horizon would store over {limits.MAX_POINT_ROWS:.0e} rows: use fewer seeds")
            self.expansion.points[point.key], self.expansion.costs[point.key] = point, cost
            keys.append(point.key)
        built_in = FAMILIES.get(experiment.instances)
        self.expansion.series.append(
            Series(
                experiment=title,
                learner=learner,
                family_name=experiment.instances,
                parameters=instances.parameters,
                floor=built_in.setting_with([*instances.parameters, *experiment.ladder], instance.dim)
                if built_in
                else None,
                dimension=instance.dim,
                engine=engine,
                leap_fraction=fraction,
                seeds=min(seeds, self.study.seeds_at_most or seeds),
                seeds_withheld=max(seeds - (self.study.seeds_at_most or seeds), 0),
                horizons=horizons,
                points=keys,
                window=window,
                told_noise=card.told_noise,
                printed=card.printed,
                own=learner not in BUILT_IN,
                validation=bool(experiment.cross_checks),
                checks=None if title == name else name,
                default_method=method.leap_fraction is None,
                sweep=spec.entry if spec.swept else None,
                swept=spec.swept,
                label=spec.label,
                settings=setting.values,
                setting_texts=setting.texts,
            )
        )
