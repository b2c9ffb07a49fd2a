"""A point: one learner on one family at one horizon, described fully enough for a job to simulate it."""

from contextlib import chdir
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from paidreg.problem.families import Rung, family_rungs, single
from paidreg.problem.instance import Instance


@dataclass(frozen=True, kw_only=True)
class Point:
    learner: str  # a built-in name or a reference to the user's code
    learner_parameters: dict[str, Any]
    family: str | dict[str, Any]  # a family's name, or the keys of an instance that the user defined
    family_parameters: dict[str, Any]
    # Each step's label and keys: more parameters of a named family, or else a whole instance.
    ladder: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    dimension: int
    horizon: int
    engine: str
    leap_fraction: float | None
    trajectories: bool
    study_seed: int
    files: dict[str, str]  # the user's files that it is made of, and their hashes
    packages: dict[str, str] = field(default_factory=dict)  # those that the user's code imports, and their versions
    written: dict[str, Any] = field(default_factory=dict)  # learner and family, with their paths as the user gave them
    folder: str = ""  # where the user's code runs, if there is any
    noise_folder: str = ""  # and where the functions of their instance do
    # The package `validity` fills in the rest.
    key: str = ""  # its results are stored under this
    parts: dict[str, str] = field(default_factory=dict)  # the parts of paidreg that it runs, and their hashes
    code: str = ""  # a hash of them all
    replay: str = ""  # the digest of the replay of the user's code; none if that does not repeat on a seed
    fault: tuple[int, int, str] | None = None  # seed, round and reason, if its check has shown that it cannot run

    @property
    def has_users_learner(self) -> bool:
        return ":" in self.learner

    def rungs(self) -> list[Rung]:
        if isinstance(self.family, str):
            return [
                rung._replace(label=f"{rung.label} at {label}") if label else rung
                for label, more in self.ladder or [("", {})]
                for rung in family_rungs(self.family, self.horizon, self.dimension, self.family_parameters | more)
            ]
        from paidreg.config.instances import make_instance  # brings pydantic, which other jobs do without

        def make(keys: dict[str, Any]) -> Instance:
            with chdir(self.noise_folder or "."):
                return make_instance(**keys)

        return [single(label, partial(make, keys)) for label, keys in self.ladder or [("", self.family)]]
