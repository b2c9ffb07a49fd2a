"""A sweep is the product of its lists, and each combination is a learner."""

import itertools
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from paidreg.config.faults import KeyProblem
from paidreg.config.schema import LearnerSpec
from paidreg.support.notation import distinct_texts
from paidreg.support.typed_keys import with_typed_keys


class Combination(NamedTuple):
    entry: str  # its key under `learners`
    use: str
    parameters: dict[str, Any]
    swept: dict[str, Any]  # those of them that the sweep chose
    label: str = ""  # in figures and tables, if it is not the name


def combinations(learners: Mapping[str, LearnerSpec]) -> dict[str, Combination]:
    """Every learner that the configuration defines, by a name such as ``mine`` or ``mine[rate=0.01,shy=true]``."""
    found: dict[str, Combination] = {}
    for entry, spec in learners.items():
        choices = [
            list(zip(values, distinct_texts(with_typed_keys(values)), strict=True)) for values in spec.sweep.values()
        ]
        for picked in itertools.product(*choices):
            swept = {key: value for key, (value, _) in zip(spec.sweep, picked, strict=True)}
            choice = [f"{key}={text}" for key, (_, text) in zip(spec.sweep, picked, strict=True)]
            name = f"{entry}[{','.join(choice)}]" if swept else entry
            label = f"{spec.label} ({', '.join(choice)})" if spec.label and swept else spec.label or ""
            if name in found:
                raise KeyProblem(("learners", entry), f"two learners would be called {name!r}")
            found[name] = Combination(entry, spec.use, spec.parameters | swept, swept, label)
    shown = Counter(one.label or name for name, one in found.items())
    for one in found.values():
        if one.label and shown[one.label] > 1:
            raise KeyProblem(("learners", one.entry, "label"), f"two learners would be shown as {one.label!r}")
    return found


def members(names: Iterable[str], defined: Mapping[str, Combination]) -> list[str]:
    """The names, with that of a sweep standing for all its combinations."""
    spread = ([key for key, one in defined.items() if one.entry == name] or [name] for name in names)
    return list(dict.fromkeys(itertools.chain.from_iterable(spread)))
