"""Expands a configuration into series and points, and checks that each of them can run."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from paidreg.config.instances import make_instance
from paidreg.config.loading import KeyProblem
from paidreg.config.schema import Experiment, LearnerSpec, Method, Study
from paidreg.engines.dispatch import check_feasible, engine_for, leap_fraction_for
from paidreg.learners.card import Card
from paidreg.learners.catalog import BUILT_IN
from paidreg.learners.factory import resolve
from paidreg.plan.costs import Cost, cost_of
from paidreg.plan.points import Point, Series, code_hash
from paidreg.problem.families import FAMILIES, family_rungs
from paidreg.problem.instance import Instance
from paidreg.support import limits, plugins
from paidreg.support.files import file_hash


class _Learner(NamedTuple):
    spec: LearnerSpec
    card: Card
    files: dict[str, str]


@dataclass
class Expansion:
    series: list[Series] = field(default_factory=list)
    points: dict[str, Point] = field(default_factory=dict)
    costs: dict[str, Cost] = field(default_factory=dict)
    broken_assumptions: dict[str, list[str]] = field(default_factory=dict)


@contextmanager
def _at(*path: Any) -> Iterator[None]:
    try:
        yield
    except KeyProblem:
        raise
    except (ValueError, OSError) as error:
        raise KeyProblem(path, str(error)) from None


def _hashes(paths: list[Path]) -> dict[str, str]:
    return {str(path): file_hash(path) for path in paths}


def expand(study: Study) -> Expansion:
    return _Expander(study).expansion


class _Expander:
    def __init__(self, study: Study) -> None:
        self.study, self.expansion = study, Expansion()
        self.learners = {name: _Learner(LearnerSpec(use=name), card, {}) for name, card in BUILT_IN.items()}
        self.defined: dict[str, tuple[Instance, dict[str, str]]] = {}
        for name, spec in study.learners.items():
            with _at("learners", name):
                if name in BUILT_IN:
                    raise ValueError("a built-in learner has this name: give your variant another")
                files = _hashes(plugins.source_files(spec.use) if ":" in spec.use else [])
                self.learners[name] = _Learner(spec, resolve(spec.use, spec.parameters), files)
        for name, keys in study.instances.items():
            with _at("instances", name):
                if name.partition("(")[0] in FAMILIES:
                    raise ValueError("a built-in family has this name: give your instance another")
                instance = make_instance(**keys.model_dump(mode="json", exclude_unset=True))
                self.defined[name] = instance, _hashes(keys.files())
                self.expansion.broken_assumptions[name] = instance.broken_assumptions()
        for name, experiment in study.experiments.items():
            self._add_experiment(name, experiment)

    def _add_experiment(self, name: str, experiment: Experiment) -> None:
        here = ("experiments", name)
        horizons = experiment.horizons or self.study.horizons
        first, last = experiment.window or (horizons[0], horizons[-1])
        window = [horizon for horizon in horizons if first <= horizon <= last]
        needs_slope = not (experiment.cross_checks or experiment.trajectories or len(experiment.dimensions or ()) > 1)
        if len(horizons) < 2 and needs_slope:
            raise KeyProblem(
                (*here, "horizons") if experiment.horizons else ("horizons",), "a slope needs two horizons"
            )
        if len(window) < 2 and experiment.window:
            raise KeyProblem((*here, "window"), "a slope needs two horizons inside the window")
        for learner in experiment.seeds_for.keys() - experiment.learners:
            raise KeyProblem((*here, "seeds_for", learner), "this learner is not in the experiment")
        for learner in experiment.learners:
            if learner not in self.learners:
                choices = ", ".join(self.learners)
                raise KeyProblem((*here, "learners"), f"{learner!r} is not one of {choices}: define it under learners")
        for method in (experiment, *experiment.cross_checks):
            fraction = "" if method.leap_fraction is None else f" h={method.leap_fraction:g}"
            title = name if method is experiment else f"{name} ({method.engine}{fraction})"
            if any(series.experiment == title for series in self.expansion.series):
                raise KeyProblem(here, f"{title!r} is there twice")
            for learner in experiment.learners:
                for dim in experiment.dimensions or (None,):
                    with _at(*here):
                        self._add_series(title, name, method, learner, dim, horizons, window)

    def _add_series(
        self,
        title: str,
        name: str,
        method: Method,
        learner: str,
        dim: int | None,
        horizons: list[int],
        window: list[int],
    ) -> None:
        experiment, (spec, card, learner_files) = self.study.experiments[name], self.learners[learner]
        engine = engine_for(card, method.engine)
        seeds = experiment.seeds_for.get(learner) or experiment.seeds or self.study.seeds
        fraction, keys = leap_fraction_for(card, engine, method.leap_fraction), []
        for horizon in horizons:
            family, instance, rungs, files = self._family(experiment, horizon, dim)
            check_feasible(instance, card, horizon, engine)
            point = Point(
                spec.use, spec.parameters, family, experiment.parameters, instance.dim, horizon, engine, fraction,
                experiment.trajectories, self.study.seed, code_hash(family), learner_files | files,
            )  # fmt: skip
            cost = cost_of(point, instance, rungs, card)
            if cost.rows * seeds > limits.MAX_POINT_ROWS:
                raise ValueError(f"one horizon would store over {limits.MAX_POINT_ROWS:.0e} rows: use fewer seeds")
            self.expansion.points[point.key], self.expansion.costs[point.key] = point, cost
            keys.append(point.key)
        given = ", ".join(f"{key}={value:g}" for key, value in experiment.parameters.items())
        built_in = FAMILIES.get(experiment.instances)
        self.expansion.series.append(
            Series(
                experiment=title,
                learner=learner,
                family=experiment.instances + (f"({given})" if given else ""),
                setting=built_in.setting_with(experiment.parameters) if built_in else None,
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
            )
        )

    def _family(
        self, experiment: Experiment, horizon: int, dim: int | None
    ) -> tuple[str | dict[str, Any], Instance, int, dict[str, str]]:
        """How a job names the family, one of its instances, its number of rungs, and hashes of its files."""
        name = experiment.instances
        if name not in self.defined:
            rungs = family_rungs(name, horizon, dim, experiment.parameters)
            return name, rungs[-1].instance(0), len(rungs), {}
        instance, files = self.defined[name]
        if experiment.parameters or dim not in (None, instance.dim):
            raise ValueError(f"{name} is defined under instances, so it takes no parameters or dimensions here")
        return self.study.instances[name].model_dump(mode="json", exclude_unset=True), instance, 1, files
