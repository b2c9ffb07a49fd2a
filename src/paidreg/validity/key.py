"""The key that a point's results are stored under: a hash of its settings, the user's files, and the code that it runs.

That code is found by following names from ``simulate_unit``. Where a point chooses by name, as among the learners, the
search stops, and starts again from what this point chose. Each such start is a *part*, with a hash of its own.
"""

import json
from collections.abc import Collection, Iterable
from dataclasses import fields, is_dataclass, replace
from functools import cache, partial
from typing import Any

from paidreg.engines.tasks import module_of
from paidreg.learners.catalog import BUILT_IN
from paidreg.learners.factory import resolve
from paidreg.simulation.points import Point
from paidreg.support.fingerprint import Shown, digest
from paidreg.validity.definitions import ANY_MODULE
from paidreg.validity.reach import Source

EVERY_JOB = "paidreg.simulation.units.simulate_unit"
WRITING = "paidreg.store.jobfiles.write_job"
ANY_LEARNER, OWN_LEARNER = f"paidreg.learners.cards.{ANY_MODULE}", "paidreg.support.plugins.load"
ANY_FAMILY, OWN_INSTANCE = "paidreg.problem.families.FAMILIES", "paidreg.config.instances.make_instance"
CHOICES = frozenset({ANY_LEARNER, OWN_LEARNER, ANY_FAMILY, OWN_INSTANCE, module_of(ANY_MODULE)})

# A replay is compared with the stored one instead, so that results which were stored without one can be found.
_BESIDE_THE_KEY = ("key", "parts", "folder", "noise_folder", "replay", "fault")


class Code:
    """Hashes of paidreg's code."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.part = cache(self._part)

    def parts_of(self, point: Point, borrowed: Iterable[str] = ()) -> dict[str, str]:
        """``borrowed`` are the names of paidreg's that the user's code uses."""
        learner = OWN_LEARNER if point.has_users_learner else _built_in_name(point.learner)
        family = f"{ANY_FAMILY}[{point.family}]" if isinstance(point.family, str) else OWN_INSTANCE
        used = sorted({meant for name in borrowed for meant in self.source.meanings(name)})
        names = (EVERY_JOB, WRITING, f"{module_of(point.engine)}.run", learner, family, *used)
        return {name: self.part(name) for name in names}

    def _part(self, name: str) -> str:
        if name in BUILT_IN:
            return self.hash([], learners=[name])
        return self.hash([name], ends=CHOICES if name == EVERY_JOB else ())

    def hash(
        self, names: Collection[str], learners: Collection[str] = (), ends: Collection[str] = (), looks: bool = False
    ) -> str:
        """Of all that these names and learners' cards lead to. With ``looks``, the cards' colours and labels count."""
        cards = [_card(name, looks) for name in learners]
        reached, met = self.source.hash({*names}.union(*(starts for _, starts in cards)), {*ends, ANY_LEARNER})
        if ANY_LEARNER in met and ANY_LEARNER not in ends and len(learners) < len(BUILT_IN):
            return self.hash(names, BUILT_IN, ends, looks)
        return digest([reached, *(values for values, _ in cards)])


@cache
def _built_in_name(spelt: str) -> str:
    return resolve(spelt).name


@cache
def _card(name: str, looks: bool) -> tuple[str, set[str]]:
    starts = set[str]()
    return json.dumps(BUILT_IN[name], default=partial(_plain, starts, looks)), starts


def _plain(starts: set[str], looks: bool, value: Any) -> Any:
    """A card counts by its values, and its neighbours in a file do not. The code that it names joins ``starts``."""
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if is_dataclass(value) and not isinstance(value, type):
        kept = [one.name for one in fields(value) if looks or one.type != Shown]
        return [type(value), {name: getattr(value, name) for name in kept}]
    name = f"{value.__module__}.{value.__qualname__}"
    if "<" not in name:
        starts.add(name)
        return name
    starts.add(value.__module__)  # a lambda or an inner function has no name to be found by
    return [name, value.__defaults__, [cell.cell_contents for cell in value.__closure__ or ()]]


@cache
def code() -> Code:
    """As this process first read it."""
    return Code(Source())


def keyed(point: Point, borrowed: Iterable[str] = ()) -> Point:
    """The key does not depend on where the study lies, nor on what its learners and experiments are called."""
    parts = code().parts_of(point, borrowed)
    settings = {name: value for name, value in vars(point).items() if name not in _BESIDE_THE_KEY}
    settings |= point.written | {"files": list(point.files.values()), "code": digest(parts)}
    return replace(point, key=digest(settings), parts=parts, code=settings["code"])


def refuse_edited_code(point: Point, version: str) -> None:
    """A queued job may start after an edit, and its results must not be filed under the old key."""
    now = Code(Source())
    if now.source.version != version and any(now.part(name) != then for name, then in point.parts.items()):
        raise ValueError("paidreg changed after this run began: start it again")
