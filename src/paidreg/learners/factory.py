"""Makes a fresh learner for a run, giving it only what the paper lets it know."""

import copy
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from paidreg import plugins
from paidreg.learners.base import Learner
from paidreg.learners.catalog import BuiltIn, built_in
from paidreg.learners.known import KnownNoise
from paidreg.learners.schedules import Setting
from paidreg.learners.unknown import RoundRobin, UnknownNoise
from paidreg.problem.noise import Noise

VERBS = ("pay", "predict", "update")


@dataclass(frozen=True)
class Custom:
    """A user's class or function that makes a learner. It is passed the arguments that it names."""

    make: Callable[..., Learner]
    parameters: Mapping[str, Any] = field(default_factory=dict)

    @property
    def told_noise(self) -> bool:
        return "noise" in inspect.signature(self.make).parameters

    def arguments(self, setting: Setting, noise: Any, rng: Any) -> dict[str, Any]:
        signature = inspect.signature(self.make)
        takes_any = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
        offered = {**setting._asdict(), "noise": noise, "rng": rng}
        wanted = {*signature.parameters, *(Setting._fields if takes_any else ())}
        arguments = {key: value for key, value in offered.items() if key in wanted}
        arguments.update(copy.deepcopy(dict(self.parameters)))
        try:
            signature.bind(**arguments)
        except TypeError as error:
            raise ValueError(f"the learner's parameters do not fit it: {error}") from None
        return arguments


Recipe = BuiltIn | Custom


def resolve(learner: Any, parameters: Mapping[str, Any] | None = None) -> Recipe:
    """Read a built-in name, a ``file.py:Name`` reference, a class, a function, or a learner to copy."""
    parameters = parameters or {}
    if isinstance(learner, str):
        if ":" not in learner:
            return built_in(learner).adjusted(**parameters)
        learner = plugins.load(learner)
    missing = [verb for verb in VERBS if not callable(getattr(learner, verb, None))]
    if not missing and not inspect.isclass(learner):
        return Custom(lambda: copy.deepcopy(learner), parameters)
    if not callable(learner) or (inspect.isclass(learner) and missing):
        raise ValueError(f"learner {getattr(learner, '__name__', learner)!r} lacks {', '.join(missing)}")
    custom = Custom(learner, parameters)
    custom.arguments(Setting(1, 1, 1.0, 1.0, 1.0), None, None)
    return custom


def make_learner(recipe: Recipe, setting: Setting, noise: Noise, rng: np.random.Generator) -> Learner:
    if isinstance(recipe, Custom):
        return recipe.make(**recipe.arguments(setting, noise, rng))
    if recipe.policy == "known":
        return KnownNoise(noise, *setting, regularize=recipe.regularize)
    if recipe.policy == "optimistic":
        return UnknownNoise(*setting, bonus=recipe.bonus)
    return RoundRobin(*setting, payment=recipe.payment)
