"""From whatever names a learner to its card."""

import copy
import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from paidreg.learners.card import Card
from paidreg.learners.catalog import BUILT_IN, built_in
from paidreg.learners.schedules import Setting
from paidreg.problem.noise import Noise
from paidreg.support import plugins
from paidreg.support.notation import meant

VERBS = ("pay", "predict", "update")
PLANNING_VERBS = ("plan", "observe")


@dataclass(frozen=True, kw_only=True)
class OwnCard(Card):
    """A user's class or function that makes a learner. It is passed the arguments that it names."""

    def make(self, setting: Setting, noise: Noise, rng: np.random.Generator) -> Any:
        return self.build(**self.arguments(setting, noise, rng))

    def seconds(self, setting: Setting, noise: Noise, engine: str, leap_fraction: float | None) -> float:
        return (
            5e-3 * math.log(setting.horizon + 1) if engine == "block" else super().seconds(setting, noise, engine, None)
        )

    def arguments(self, setting: Setting, noise: Any, rng: Any) -> dict[str, Any]:
        signature = inspect.signature(self.build)
        takes_any = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
        offered = {**setting._asdict(), "noise": noise, "rng": rng}
        wanted = {*signature.parameters, *(Setting._fields if takes_any else ())}
        if not self.told_noise:
            wanted.discard("noise")
        arguments = {key: value for key, value in offered.items() if key in wanted}
        arguments.update(copy.deepcopy(dict(self.parameters)))
        try:
            signature.bind(**arguments)
        except TypeError as error:
            raise ValueError(f"the learner's parameters do not fit it: {error}") from None
        return arguments


def resolve(learner: Any, parameters: Mapping[str, Any] | None = None, fresh: bool = False) -> Card:
    """Read a built-in name, a ``file.py:Name`` reference, a class, a function, or a learner to copy."""
    parameters = parameters or {}
    if isinstance(learner, str):
        if ":" not in learner:
            return built_in(meant(learner, BUILT_IN)).adjusted(**parameters)
        learner = plugins.load(learner, fresh)
    name = getattr(learner, "__name__", type(learner).__name__)
    missing, unplanned = (
        [v for v in verbs if not callable(getattr(learner, v, None))] for verbs in (VERBS, PLANNING_VERBS)
    )
    is_learner = not (missing and unplanned)
    if is_learner and not inspect.isclass(learner):
        return _own(name, lambda: copy.deepcopy(learner), parameters, live=not missing, plans=not unplanned)
    if not callable(learner) or (inspect.isclass(learner) and not is_learner):
        lacking = unplanned if len(unplanned) == 1 and len(missing) == len(VERBS) else missing
        raise ValueError(f"learner {getattr(learner, '__name__', learner)!r} lacks {', '.join(lacking)}")
    # What a function makes is known only once it is called, so it may be either kind.
    card = _own(name, learner, parameters, live=not missing or not is_learner, plans=not unplanned or not is_learner)
    card.arguments(Setting(1, 1, 1.0, 1.0, 1.0), None, None)
    return card


def _own(name: str, build: Callable[..., Any], parameters: Mapping[str, Any], *, live: bool, plans: bool) -> OwnCard:
    return OwnCard(
        name=name,
        summary="your own",
        build=build,
        role="own",
        told_noise=_asks_for_noise(build, parameters),
        live=live,
        plans=plans,
        engines=("step", "block") if plans else ("step",),
        parameters=parameters,
    )


def _asks_for_noise(build: Callable[..., Any], parameters: Mapping[str, Any]) -> bool:
    """Not if ``noise`` is a setting of its own, as a value among its parameters or a default such as 0.1 shows."""
    argument = inspect.signature(build).parameters.get("noise")
    if argument is None or "noise" in parameters:
        return False
    return argument.default is argument.empty or argument.default is None or callable(argument.default)
