"""What an experiment runs its learners on at each of its settings: a named family, or an instance of the user's."""

from contextlib import chdir
from typing import Any, NamedTuple

from paidreg.config.axes import DIMENSION, Choice, choices, keys_of, varied
from paidreg.config.faults import KeyProblem, located_at
from paidreg.config.instance_spec import InstanceSpec
from paidreg.config.instances import make_instance
from paidreg.config.loading import Configuration
from paidreg.config.schema import Experiment
from paidreg.problem.families import FAMILIES, family_rungs
from paidreg.problem.instance import Instance
from paidreg.validity.inputs import NO_CODE, UserCode, profile_code


class InstanceSet(NamedTuple):
    """In the terms of a point, with some of its instances to check and cost it by."""

    family: str | dict[str, Any]
    parameters: dict[str, Any]
    ladder: list[tuple[str, dict[str, Any]]]
    examples: list[Instance]  # one for each step of the ladder
    rungs: int
    code: UserCode = NO_CODE
    written: dict[str, Any] = {}  # noqa: RUF012  # with paths as the user gave them


class InstanceSets:
    """Each is made once, however many learners and experiments meet it."""

    def __init__(self, configuration: Configuration) -> None:
        self.configuration = configuration
        self.broken_assumptions: dict[str, list[str]] = {}
        self._defined: dict[str, tuple[Instance, UserCode]] = {}
        self._made: dict[tuple[str, str, int], InstanceSet] = {}
        for name, spec in configuration.study.instances.items():
            with located_at("instances", name):
                if name.partition("(")[0] in FAMILIES:
                    raise ValueError("a built-in family has this name: give your instance another")
                self._define(name, spec)

    def check_axes(self, name: str, experiment: Experiment) -> None:
        """Of a named family. An instance of the user's refuses a key when it is set."""
        if (family := FAMILIES.get(experiment.instances)) is None:
            return
        for key, values in (experiment.axes | experiment.ladder).items():
            place = ("experiments", name, *experiment.place_of(key))
            if key not in (DIMENSION, *family.parameters):
                has = ", ".join([DIMENSION] * (family.dim is None) + family.parameters) or "none"
                takers = ", ".join(other for other, one in FAMILIES.items() if key in one.parameters)
                hint = f". The families that take it: {takers}" if takers else ""
                raise KeyProblem(place, f"{experiment.instances} has no key {key!r} (it has: {has}){hint}")
            for value in values:
                if isinstance(value, bool) or not isinstance(value, int | float):
                    raise KeyProblem(place, f"a family's parameters are numbers, and {value!r:.40} is not one")

    def of(self, name: str, experiment: Experiment, setting: Choice, horizon: int) -> InstanceSet:
        is_defined = experiment.instances in self.configuration.study.instances
        key = (name, setting.label, 0 if is_defined else horizon)
        if key not in self._made:
            made = self._of_instance(experiment, setting) if is_defined else _of_family(experiment, setting, horizon)
            if len({(one.dim, one.per_feature) for one in made.examples}) > 1:
                raise ValueError("the rungs of a ladder must have the same features: put that key under sweep")
            self._made[key] = made
        return self._made[key]

    def _of_instance(self, experiment: Experiment, setting: Choice) -> InstanceSet:
        name, folder = experiment.instances, self.configuration.folder_of("instances")
        spec, ladder, written = self.configuration.written.instances[name], [], []
        swept = {key: value for key, value in setting.values.items() if key != DIMENSION}
        instances, code = [], NO_CODE
        for step in choices(experiment.ladder):
            given = ", ".join(label for label in (setting.label, step.label) if label)
            try:
                keys = varied(spec, swept | step.values, folder)
                instance, its_code = self._define(name, keys)
            except ValueError as error:
                raise ValueError(f"{name} with {given}: {error}") from None
            instances.append(instance)
            ladder.append((f"{name}({step.label})", keys_of(keys)))
            written.append((step.label, keys_of(varied(spec, swept | step.values))))
            code |= its_code
        if experiment.parameters or setting.values.get(DIMENSION, instance.dim) != instance.dim:
            raise ValueError(
                f"{name} is defined under instances, so it takes no parameters or dimensions here: sweep its own keys"
            )
        if not experiment.ladder:
            return InstanceSet(ladder[0][1], {}, [], instances, 1, code, {"family": written[0][1]})
        return InstanceSet(
            ladder[0][1], {}, ladder, instances, len(ladder), code, {"family": written[0][1], "ladder": written}
        )

    def _define(self, name: str, spec: InstanceSpec) -> tuple[Instance, UserCode]:
        if (key := spec.model_dump_json(exclude_unset=True)) not in self._defined:
            folder, time_limit = self.configuration.folder_of("instances"), self.configuration.study.time_limit
            code = profile_code(keys_of(spec), spec.functions, spec.files(), folder, time_limit)
            with chdir(code.folder or "."):
                self._defined[key] = make_instance(**keys_of(spec)), code
            broken = [*self.broken_assumptions.get(name, ()), *self._defined[key][0].broken_assumptions()]
            self.broken_assumptions[name] = list(dict.fromkeys(broken))  # at any of its settings
        return self._defined[key]


def _of_family(experiment: Experiment, setting: Choice, horizon: int) -> InstanceSet:
    def as_parameters(choice: Choice) -> dict[str, float]:
        return {key: float(value) for key, value in choice.values.items() if key != DIMENSION}

    name, parameters, steps = experiment.instances, experiment.parameters | as_parameters(setting), experiment.ladder
    ladder = [(step.label, as_parameters(step)) for step in choices(steps)]
    rungs = [family_rungs(name, horizon, setting.values.get(DIMENSION), parameters | more) for _, more in ladder]
    return InstanceSet(
        name, parameters, ladder if steps else [], [one[-1].instance(0) for one in rungs], sum(map(len, rungs))
    )
