"""Reads ``Averaging`` as ``averaging`` and ``Known_Greedy`` as ``known-greedy``, where nothing else could be meant."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, Literal, get_args, get_origin

from paidreg.config import schema
from paidreg.config.instance_spec import InstanceSpec
from paidreg.learners.catalog import BUILT_IN
from paidreg.problem.families import FAMILIES
from paidreg.problem.noise import LAWS
from paidreg.problem.profiles import PROFILES
from paidreg.support.notation import meant

Reader = Callable[[Any], Any]


def respelled(values: dict[str, Any]) -> dict[str, Any]:
    """Keys and names only. What is passed to a user's learner stays as written, and validation refuses the rest."""

    def defined(key: str) -> list[str]:
        return list(values[key]) if isinstance(values.get(key), Mapping) else []

    learners, models = [*BUILT_IN, *defined("learners")], list(schema.sections())
    rules = [model for model in models if "rule" in model.model_fields]
    engines: Any = schema.Method.model_fields["engine"]
    engine = _name(get_args(engines.annotation))
    kinds = (field.annotation for model in rules for key, field in model.model_fields.items() if key == "rule")
    parameters = {key for family in FAMILIES.values() for key in family.parameters}

    def axes(given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        nested = (f"noise.{key}" for key in noise_keys)
        keys = respelled_keys(given, {"dimension", *parameters, *InstanceSpec.model_fields, *nested})
        readers = {"noise": noise, "noise.profile": _name(PROFILES), "noise.law": _name(LAWS)}
        return {key: readers[key](values) if key in readers else values for key, values in keys.items()}

    experiment = _section(
        schema.Experiment.model_fields,
        instances=_name([*FAMILIES, *defined("instances")]),
        parameters=_section(parameters),
        sweep=axes,
        ladder=axes,
        learners=_name(learners),
        seeds_for=_section(learners),
        horizons_for=_section(learners),
        engine_for=lambda value: _each(engine)(_section(learners)(value)),
        engine=engine,
        cross_checks=_section(schema.Method.model_fields, engine=engine),
    )
    claim = _section(
        {key for model in rules for key in model.model_fields},
        rule=_name([name for kind in kinds if get_origin(kind) is Literal for name in get_args(kind)]),
        experiments=_name(defined("experiments")),
        learners=_name(learners),
    )
    noise_keys = {"profile", *(key for profile in PROFILES.values() for key in profile.defaults)}
    noise = _section(noise_keys, _name(PROFILES), profile=_name(PROFILES), law=_name(LAWS))
    return _section(
        schema.Study.model_fields,
        learners=_each(_section(schema.LearnerSpec.model_fields, _name(BUILT_IN), use=_name(BUILT_IN))),
        instances=_each(_section(InstanceSpec.model_fields, noise=noise)),
        experiments=_each(experiment),
        claims=_each(claim),
    )(values)


def respelled_keys(given: Mapping[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """A key that is there in two spellings keeps both, so that the odd one is refused."""
    found: dict[str, Any] = {}
    for key, value in given.items():
        proper = meant(key, keys)
        found[key if proper in given or proper in found else proper] = value
    return found


def _name(choices: Collection[str]) -> Reader:
    return lambda value: [meant(one, choices) for one in value] if isinstance(value, list) else meant(value, choices)


def _each(read: Reader) -> Reader:
    return lambda value: {name: read(one) for name, one in value.items()} if isinstance(value, Mapping) else value


def _section(keys: Collection[str], shorthand: Reader = lambda value: value, /, **readers: Reader) -> Reader:
    def read(value: Any) -> Any:
        if isinstance(value, list):
            return [read(one) for one in value]
        if not isinstance(value, Mapping):
            return shorthand(value)
        return {key: readers[key](one) if key in readers else one for key, one in respelled_keys(value, keys).items()}

    return read
