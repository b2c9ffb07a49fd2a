"""Keeps a configuration working when paidreg gains a learner or a family with a name that its author had chosen."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from paidreg.config.schema import BY_LEARNER
from paidreg.learners.catalog import BUILT_IN
from paidreg.problem.families import FAMILIES

# Version 0.2 refused these names, so no working configuration defines one. The list never grows.
_RESERVED = re.compile(
    r"known-(paper|greedy|per-feature)|unknown-(paper|tuned|per-feature|adaptive|zooming|elimination|width-3000?)"
    r"|fixed-payment|round-robin|commit-(grid|pair)|(two_arm|k_profile)(_ladder)?|averaging|correlated|smooth_flat"
    r"|(smooth_curved|one_hot)_ladder|per_feature_(signs|dips)"
)


def with_own_names(values: dict[str, Any], shipped: Collection[str]) -> tuple[dict[str, Any], list[str]]:
    """The values with "own-" before each such name, and notes on it. The ``shipped`` keys mean ours, and stay."""
    learners, instances = _clashing(values.get("learners"), BUILT_IN), _clashing(values.get("instances"), FAMILIES)
    if not (learners or instances):
        return values, []

    def within(entry: Any) -> Any:
        if not isinstance(entry, Mapping):
            return entry
        names = dict.fromkeys(("learners", "windows", *BY_LEARNER), learners) | {"instances": instances}
        return {key: _renamed(value, names.get(key, ())) for key, value in entry.items()}

    changed = dict(values)
    for key in values.keys() - set(shipped):
        if key in ("experiments", "claims") and isinstance(values[key], Mapping):
            changed[key] = {name: within(entry) for name, entry in values[key].items()}
        elif key in ("learners", "rerun", "instances"):
            changed[key] = _renamed(values[key], instances if key == "instances" else learners)
    notes = [f"paidreg has a {name!r} of its own, so yours is shown as 'own-{name}'." for name in learners + instances]
    return changed, notes


def _clashing(defined: Any, ours: Collection[str]) -> list[str]:
    names = defined if isinstance(defined, Mapping) else ()
    return [name for name in names if name in ours and not _RESERVED.fullmatch(name)]


def _renamed(value: Any, names: Collection[str]) -> Any:
    """A name, a list of names, or a mapping by name. A sweep's combination starts with its name."""
    if isinstance(value, Mapping):
        return {_renamed(name, names): entry for name, entry in value.items()}
    if isinstance(value, list):
        return [_renamed(name, names) for name in value]
    return f"own-{value}" if isinstance(value, str) and value.partition("[")[0] in names else value
