"""Expands a configuration into series and points, and checks that each of them can run."""

from collections.abc import Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from paidreg.agenda.costs import Cost, cost_of
from paidreg.agenda.points import Point, Series, code_hash
from paidreg.agenda.usercode import NO_CODE, UserCode, learner_code, profile_code
from paidreg.config.faults import KeyProblem
from paidreg.config.instances import make_instance
from paidreg.config.loading import Configuration
from paidreg.config.schema import BY_LEARNER, Experiment, Method
from paidreg.config.sweeps import Combination, combinations, members
from paidreg.engines.dispatch import check_feasible, engine_for, leap_fraction_for
from paidreg.learners.card import Card
from paidreg.learners.catalog import BUILT_IN
from paidreg.learners.factory import resolve
from paidreg.problem.families import FAMILIES, family_rungs
from paidreg.problem.instance import Instance
from paidreg.support import limits
from paidreg.support.whereabouts import TIME_LIMIT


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
    time_limit: float = TIME_LIMIT
    warnings: list[str] = field(default_factory=list)  # from the checks of users' learners


@contextmanager
def _at(*path: Any) -> Iterator[None]:
    try:
        yield
    except KeyProblem:
        raise
    except (ValueError, OSError) as error:
        raise KeyProblem(path, str(error)) from None


def expand(configuration: Configuration) -> Expansion:
    expansion = _Expander(configuration).expansion
    if any(point.folder for point in expansion.points.values()):
        from paidreg.agenda.checkups import replay_all

        expansion.warnings = replay_all(expansion, expansion.time_limit)
    return expansion


class _Expander:
    def __init__(self, configuration: Configuration) -> None:
        study, self.written = configuration.study, configuration.written
        self.study, self.combinations = study, combinations(study.learners)
        self.expansion = Expansion(combinations=self.combinations, time_limit=study.time_limit)
        self._refuse_too_many()
        self.learners = {
            name: _Learner(Combination(name, name, {}, {}), card, NO_CODE) for name, card in BUILT_IN.items()
        }
        self.defined: dict[str, tuple[Instance, UserCode]] = {}
        self.families: dict[tuple[str, int, int | None, float | None], tuple[Instance, int]] = {}
        for name in study.learners:
            with _at("learners", name):
                self._add_learners(name, configuration.folder_of("learners"))
        for name, keys in study.instances.items():
            with _at("instances", name):
                if name.partition("(")[0] in FAMILIES:
                    raise ValueError("a built-in family has this name: give your instance another")
                given, folder = keys.model_dump(mode="json", exclude_unset=True), configuration.folder_of("instances")
                code = profile_code(given, keys.functions, keys.files(), folder, study.time_limit)
                with chdir(code.folder or "."):
                    instance = make_instance(**given)
                self.defined[name] = instance, code
                self.expansion.broken_assumptions[name] = instance.broken_assumptions()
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
        """Each series of a user's learner is a job at least. Counting them takes no time, and expanding them would."""
        count = 0
        for name, experiment in self.study.experiments.items():
            own = sum(one in self.combinations for one in members(experiment.learners, self.combinations))
            count += own * len(experiment.places) * (1 + len(experiment.cross_checks))
            if count > limits.MAX_JOBS:
                problem = f"with its sweeps the study needs over {limits.MAX_JOBS} jobs: sweep fewer values"
                raise KeyProblem(("experiments", name, "learners"), problem)

    def _add_experiment(self, name: str, experiment: Experiment) -> None:
        here = ("experiments", name)
        priced = [family for family, one in FAMILIES.items() if "price" in one.parameters]
        if experiment.prices and experiment.instances in {*FAMILIES, *self.defined} - set(priced):
            problem = f"{experiment.instances} has a price of its own. The families that take one: {', '.join(priced)}"
            raise KeyProblem((*here, "prices"), problem)
        for key in BY_LEARNER:
            for learner in getattr(experiment, key).keys() - experiment.learners:
                raise KeyProblem((*here, key, learner), "this learner is not in the experiment")
        for learner in experiment.learners:
            if learner not in self.learners:
                choices = ", ".join(dict.fromkeys([*BUILT_IN, *self.study.learners, *list(self.combinations)[:1]]))
                raise KeyProblem((*here, "learners"), f"{learner!r} is not one of {choices}: define it under learners")
        for method in (experiment, *experiment.cross_checks):
            fraction = "" if method.leap_fraction is None else f" h={method.leap_fraction:g}"
            title = name if method is experiment else f"{name} ({method.engine}{fraction})"
            if any(series.experiment == title for series in self.expansion.series):
                raise KeyProblem(here, f"{title!r} is there twice")
            for learner in experiment.learners:
                horizons, window = self._horizons(name, experiment, learner)
                engine = experiment.engine_for.get(learner, method.engine) if method is experiment else method.engine
                its_method = method if engine == method.engine else Method(engine=engine)
                for dim, price in experiment.places:
                    with _at(*here):
                        self._add_series(title, name, experiment, its_method, learner, dim, price, horizons, window)

    def _horizons(self, name: str, experiment: Experiment, learner: str) -> tuple[list[int], list[int]]:
        """A learner's horizons in an experiment, and those of them that its slope is fitted on."""
        here, own = ("experiments", name), experiment.horizons_for.get(learner)
        horizons = own or experiment.horizons or self.study.horizons
        place = (
            (*here, "horizons_for", learner) if own else (*here, "horizons") if experiment.horizons else ("horizons",)
        )
        first, last = experiment.window or (horizons[0], horizons[-1])
        window = [horizon for horizon in horizons if first <= horizon <= last]
        needs_slope = not (experiment.cross_checks or experiment.trajectories or len(experiment.places) > 1)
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
        dim: int | None,
        price: float | None,
        horizons: list[int],
        window: list[int],
    ) -> None:
        spec, card, code = self.learners[learner]
        written = self._as_written(spec.entry, experiment.instances)
        engine = engine_for(card, method.engine)
        seeds = experiment.seeds_for.get(learner) or experiment.seeds or self.study.seeds
        fraction, keys = leap_fraction_for(card, engine, method.leap_fraction), []
        parameters = experiment.parameters_at(price)
        for horizon in horizons:
            family, instance, rungs, profile = self._family(name, horizon, dim, price)
            try:
                check_feasible(instance, card, horizon, engine)
            except ValueError as error:
                remedy = ". engine_for and horizons_for give one learner its own" * (len(experiment.learners) > 1)
                raise ValueError(f"{error}{remedy}") from None
            point = Point(
                learner=spec.use,
                learner_parameters=spec.parameters,
                family=family,
                family_parameters=parameters,
                dimension=instance.dim,
                horizon=horizon,
                engine=engine,
                leap_fraction=fraction,
                trajectories=experiment.trajectories,
                study_seed=self.study.seed,
                code=code_hash(family),
                files=code.files | profile.files,
                packages=code.packages | profile.packages,
                written=written,
                folder=code.folder or profile.folder,
                noise_folder=profile.folder,
                fault=code.fault,
            )
            cost = cost_of(point, instance, rungs, card)
            if cost.rows * seeds > limits.MAX_POINT_ROWS:
                raise ValueError(f"one horizon would store over {limits.MAX_POINT_ROWS:.0e} rows: use fewer seeds")
            self.expansion.points[point.key], self.expansion.costs[point.key] = point, cost
            keys.append(point.key)
        given = ", ".join(f"{key}={value:g}" for key, value in parameters.items())
        built_in = FAMILIES.get(experiment.instances)
        self.expansion.series.append(
            Series(
                experiment=title,
                learner=learner,
                family=experiment.instances + (f"({given})" if given else ""),
                setting=built_in.setting_with(parameters, instance.dim) if built_in else None,
                dimension=instance.dim,
                engine=engine,
                leap_fraction=fraction,
                seeds=seeds,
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
                price=price,
            )
        )

    def _as_written(self, entry: str, instances: str) -> dict[str, Any]:
        written: dict[str, Any] = {}
        if entry in self.written.learners and ":" in self.written.learners[entry].use:
            written["learner"] = self.written.learners[entry].use
        if instances in self.defined:
            written["family"] = self.written.instances[instances].model_dump(mode="json", exclude_unset=True)
        return written

    def _family(
        self, title: str, horizon: int, dim: int | None, price: float | None
    ) -> tuple[str | dict[str, Any], Instance, int, UserCode]:
        """How a job names an experiment's family, one of its instances, its number of rungs, and its files."""
        experiment = self.study.experiments[title]
        name = experiment.instances
        if name not in self.defined:
            if (title, horizon, dim, price) not in self.families:  # the same for every learner of a sweep
                rungs = family_rungs(name, horizon, dim, experiment.parameters_at(price))
                self.families[title, horizon, dim, price] = rungs[-1].instance(0), len(rungs)
            return name, *self.families[title, horizon, dim, price], NO_CODE
        instance, files = self.defined[name]
        if experiment.parameters or dim not in (None, instance.dim):
            raise ValueError(f"{name} is defined under instances, so it takes no parameters or dimensions here")
        return self.study.instances[name].model_dump(mode="json", exclude_unset=True), instance, 1, files
