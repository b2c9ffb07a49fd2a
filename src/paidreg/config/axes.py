"""An experiment's axes: the keys of its instances that it sweeps, or that it makes a ladder of."""

import copy
import itertools
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from paidreg.config.instance_spec import InstanceSpec, parse_spec
from paidreg.support.notation import distinct_texts

DIMENSION = "dimension"  # it has a column and a part of the path whether it is swept or not


class Choice(NamedTuple):
    """One value for each key."""

    values: dict[str, Any]
    texts: dict[str, str]  # the same as people read them: as short as still tells each from its neighbours

    @property
    def label(self) -> str:
        return ", ".join(f"{key}={text}" for key, text in self.texts.items())


def choices(axes: Mapping[str, list[Any]]) -> list[Choice]:
    """Every combination, with the last key changing fastest. No keys give one empty choice.

    >>> [choice.label for choice in choices({"price": [0.1000001, 0.1000002], "noise.law": ["laplace"]})]
    ['price=0.1000001, noise.law=laplace', 'price=0.1000002, noise.law=laplace']
    """
    named = [list(zip(values, _texts(values), strict=True)) for values in axes.values()]
    return [
        Choice(*({key: pair[side] for key, pair in zip(axes, picked, strict=True)} for side in (0, 1)))
        for picked in itertools.product(*named)
    ]


def _texts(values: list[Any]) -> list[str]:
    return [
        text.removesuffix(".0") if isinstance(v, float) else text
        for v, text in zip(values, distinct_texts(values), strict=True)
    ]


def keys_of(spec: InstanceSpec) -> dict[str, Any]:
    return spec.model_dump(mode="json", exclude_unset=True)


def varied(spec: InstanceSpec, values: Mapping[str, Any], folder: Path | None = None) -> InstanceSpec:
    """The instance with these keys set. Paths are taken from ``folder``, if one is given.

    >>> spec = parse_spec({"covariance": 1, "theta": [1, 2], "price": 1, "noise": "averaging"})
    >>> keys = keys_of(varied(spec, {"noise.repeats": 2, "theta.1": 0}))
    >>> keys["noise"], keys["theta"]
    ({'profile': 'averaging', 'repeats': 2.0}, [1.0, 0.0])
    """
    keys = copy.deepcopy(keys_of(spec))
    for key in sorted(values, key=lambda key: key.count(".")):  # a whole profile first, and then its parameters
        _set(keys, key, values[key])
        if key == "noise":
            keys = keys_of(parse_spec(keys))  # a profile's name stands for a mapping
    spec = parse_spec(keys)
    return spec if folder is None else spec.anchored(folder)


def _set(keys: dict[str, Any], dotted: str, value: Any) -> None:
    here: Any = keys
    *outer, last = parts = dotted.split(".")
    if parts[0] not in InstanceSpec.model_fields:
        raise ValueError(f"an instance has no key {parts[0]!r} (the keys are {', '.join(InstanceSpec.model_fields)})")
    for depth, part in enumerate(parts):
        holder = ".".join(parts[:depth])
        if isinstance(here, list):
            if not (part.isdecimal() and int(part) < len(here)):
                raise ValueError(f"{holder} is a list: name its entries {holder}.0 to {holder}.{len(here) - 1}")
        elif not isinstance(here, dict):
            raise ValueError(f"{holder} holds no keys in this instance, so {dotted} cannot be set")
        if depth < len(outer):
            here = here[int(part)] if isinstance(here, list) else here.get(part)
    here[int(last) if isinstance(here, list) else last] = copy.deepcopy(value)
