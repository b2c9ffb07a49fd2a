"""A point: one learner on one family at one horizon, described fully enough for a job to simulate it."""

import hashlib
import json
from contextlib import chdir
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from paidreg.problem.families import Rung, family_rungs, single
from paidreg.problem.instance import Instance
from paidreg.support.files import file_hash
from paidreg.support.fingerprint import DEFINITION, SIMULATION, source_hash

# A replay is compared with the stored one instead, so that results which were stored without one can be found.
_BESIDE_THE_KEY = ("noise_folder", "replay", "fault")
DIGEST_LENGTH = 12  # of each part of a replay


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def code_hash(family: str | dict[str, Any]) -> str:
    return source_hash(*SIMULATION, *(() if isinstance(family, str) else DEFINITION))


@dataclass(frozen=True, kw_only=True)
class Point:
    learner: str  # a built-in name or a reference to the user's code
    learner_parameters: dict[str, Any]
    family: str | dict[str, Any]  # a family's name, or the keys of an instance that the user defined
    family_parameters: dict[str, Any]
    dimension: int
    horizon: int
    engine: str
    leap_fraction: float | None
    trajectories: bool
    study_seed: int
    code: str  # a hash of the package's source that it runs
    files: dict[str, str]  # the user's files that it is made of, and their hashes
    packages: dict[str, str] = field(default_factory=dict)  # those that the user's code imports, and their versions
    written: dict[str, Any] = field(default_factory=dict)  # learner and family, with their paths as the user gave them
    folder: str = ""  # where the user's code runs, if there is any
    noise_folder: str = ""  # and where their noise function does
    replay: str = ""  # the digest of that code's replay; none if it does not repeat on a seed
    fault: tuple[int, int, str] | None = None  # seed, round and reason, if its check has shown that it cannot run

    @cached_property
    def key(self) -> str:
        """Results are stored under this: all that they depend on, but not where the study lies."""
        settings = {name: value for name, value in asdict(self).items() if name not in _BESIDE_THE_KEY}
        return digest(settings | self.written | {"files": list(self.files.values()), "folder": ""})

    @property
    def is_users(self) -> bool:
        return ":" in self.learner

    def check_unchanged(self) -> None:
        """A queued job may start after an edit, and its results must not be filed under the old key."""
        changed = [path for path, noted in self.files.items() if file_hash(Path(path)) != noted]
        if changed or self.code != code_hash(self.family):
            raise ValueError(f"{changed[0] if changed else 'paidreg'} changed after this run began: start it again")

    def rungs(self) -> list[Rung]:
        if isinstance(self.family, str):
            return family_rungs(self.family, self.horizon, self.dimension, self.family_parameters)
        from paidreg.config.instances import make_instance  # brings pydantic, which other jobs do without

        def make(keys: dict[str, Any] = self.family) -> Instance:
            with chdir(self.noise_folder or "."):
                return make_instance(**keys)

        return [single("", make)]


@dataclass(frozen=True)
class Series:
    """One learner in one experiment, at one dimension and price, across the horizons."""

    experiment: str
    learner: str
    family: str  # as shown in tables
    setting: str | None  # whose floor applies
    dimension: int
    engine: str
    leap_fraction: float | None
    seeds: int
    horizons: list[int]
    points: list[str]  # a key for each horizon
    window: list[int]  # the horizons that the slope is fitted on
    told_noise: bool
    printed: bool  # one of the paper's algorithms, so that its bound applies
    own: bool  # defined by the user
    validation: bool  # its experiment compares methods, so the regret figures leave it out
    checks: str | None = None  # the experiment that this one repeats by another method
    default_method: bool = True
    sweep: str | None = None  # the entry under `learners` that it is a combination of
    swept: dict[str, Any] = field(default_factory=dict)
    price: float | None = None  # only if its experiment lists prices
    label: str = ""  # the learner's, in figures and tables
