"""From whatever names a learner to its card."""

import copy
import inspect
import random
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from paidreg.learners.card import Card
from paidreg.learners.catalog import BUILT_IN, built_in
from paidreg.learners.schedules import Setting
from paidreg.problem.noise import Noise
from paidreg.support import plugins
from paidreg.support.notation import meant
from paidreg.support.typed_keys import with_typed_keys

VERBS = ("pay", "predict", "update")
PLANNING_VERBS = ("plan", "observe")


@dataclass(frozen=True, kw_only=True)
class OwnCard(Card):
    """A user's class or function that makes a learner. It is passed the arguments that it names."""

    def make(self, setting: Setting, noise: Noise, rng: np.random.Generator) -> Any:
        return self.build(**self.arguments(setting, noise, rng))

    def arguments(self, setting: Setting, noise: Any, rng: Any) -> dict[str, Any]:
        signature = inspect.signature(self.build)
        takes_any = any(p.kind is p.VAR_KEYWORD for p in signature.parameters.values())
        offered = {**setting._asdict(), "noise": noise, "rng": rng}
        prices = signature.parameters.get("prices")
        if setting.prices is not None or (prices and prices.default is prices.empty):
            offered["prices"] = np.array(setting.prices or [setting.price] * setting.dim)
        wanted = {*signature.parameters, *(Setting._fields if takes_any else ())}
        wanted -= {*_bound(self.build), *(() if self.told_noise else ("noise",))}
        arguments = {key: value for key, value in offered.items() if key in wanted}
        arguments.update(copy.deepcopy(dict(self.parameters)))
        try:
            signature.bind(**arguments)
        except TypeError as error:
            raise ValueError(f"the learner's parameters do not fit it: {error}") from None
        return arguments


def resolve(learner: Any, parameters: Mapping[str, Any] | None = None) -> Card:
    """Read a built-in name, a ``file.py:Name`` reference, a class, a function, or a learner to copy."""
    parameters = with_typed_keys(parameters or {})
    if isinstance(learner, str):
        if ":" not in learner:
            return built_in(meant(learner, BUILT_IN)).adjusted(**parameters)
        learner = plugins.load(learner)
    maker = learner.func if isinstance(learner, partial) else learner
    name = getattr(maker, "__name__", type(maker).__name__)
    missing, unplanned = (
        [v for v in verbs if not callable(getattr(maker, v, None))] for verbs in (VERBS, PLANNING_VERBS)
    )
    is_learner = not (missing and unplanned)
    if is_learner and not inspect.isclass(maker):
        if parameters:
            raise ValueError(f"learner {name!r} is made already, so it takes no parameters: pass its class")
        _refuse_generators(name, learner)
        return _own(name, lambda: copy.deepcopy(learner), parameters, live=not missing, plans=not unplanned)
    if not callable(learner) or (inspect.isclass(maker) and not is_learner):
        lacking = unplanned if len(unplanned) == 1 and len(missing) == len(VERBS) else missing
        raise ValueError(f"learner {getattr(maker, '__name__', learner)!r} lacks {', '.join(lacking)}")
    _refuse_generators(name, [parameters, [value for value in _bound(learner).values() if _is_generator(value)]])
    # What a function makes is known only once it is called, so it may be either kind.
    card = _own(name, learner, parameters, live=not missing or not is_learner, plans=not unplanned or not is_learner)
    card.arguments(Setting(1, 1, 1.0, 1.0, 1.0), None, None)
    return card


def _bound(build: Callable[..., Any]) -> dict[str, Any]:
    """The arguments that ``functools.partial`` has given it already."""
    if not isinstance(build, partial):
        return {}
    with suppress(TypeError):  # `arguments` says what does not fit
        return {**inspect.signature(build.func).bind_partial(*build.args).arguments, **build.keywords}
    return build.keywords


def _is_generator(value: Any) -> bool:
    kinds = (np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random)
    return isinstance(value, kinds) or type(value).__name__ == "Generator"  # as torch's is called


def _refuse_generators(name: str, given: Any) -> None:
    """A copy visits all that ``given`` holds, however deep."""
    remedy = "pass a class or a function that takes `rng`, which is a new generator for each run"
    copies: dict[int, Any] = {}
    try:
        copy.deepcopy(given, copies)
    except Exception as error:
        raise ValueError(f"learner {name!r} cannot be copied for each seed ({error}): {remedy}") from None
    if any(map(_is_generator, copies.values())):
        raise ValueError(f"learner {name!r} holds a random generator, whose draws would not follow the seed: {remedy}")


def stand_in(name: str, *, told_noise: bool = False, live: bool = True, plans: bool = True) -> OwnCard:
    """The card of a learner whose code is loaded in another process. It can be planned for, and not made."""
    return replace(_own(name, object, {}, live=live, plans=plans), told_noise=told_noise)


def _own(name: str, build: Callable[..., Any], parameters: Mapping[str, Any], *, live: bool, plans: bool) -> OwnCard:
    return OwnCard(
        name=name,
        summary="your own",
        build=build,
        role="own",
        told_noise=_asks_for_noise(build, parameters),
        live=live,
        plans=plans,
        parameters=parameters,
    )


def _asks_for_noise(build: Callable[..., Any], parameters: Mapping[str, Any]) -> bool:
    """Not if ``noise`` is a setting of its own, as a value among its parameters or a default such as 0.1 shows."""
    argument = inspect.signature(build).parameters.get("noise")
    if argument is None or "noise" in parameters:
        return False
    return argument.default is argument.empty or argument.default is None or callable(argument.default)
