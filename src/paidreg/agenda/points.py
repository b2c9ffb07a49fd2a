"""A point: one learner on one family at one horizon, described fully enough for a job to simulate it."""

import hashlib
import json
from contextlib import chdir
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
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
    # Each step's label and keys: more parameters of a named family, or else a whole instance.
    ladder: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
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


@dataclass(frozen=True)
class Series:
    """One learner in one experiment, at one value of each swept key, across the horizons."""

    experiment: str
    learner: str
    family_name: str  # a family's, or that of the user's instance
    parameters: dict[str, float]  # the family's, swept ones included
    floor: str | None  # which of the paper's lower bounds applies: that for known or for unknown noise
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
    settings: dict[str, Any] = field(default_factory=dict)  # the keys that its experiment sweeps, and their values
    setting_texts: dict[str, str] = field(default_factory=dict)  # the same values as people read them
    label: str = ""  # the learner's, in figures and tables
    seeds_withheld: int = 0  # by a rehearsal's `seeds_at_most`

    @property
    def family(self) -> str:
        """As tables show it."""
        given = ", ".join(f"{key}={value:g}" for key, value in self.parameters.items())
        return self.family_name + f"({given})" * bool(given)

    @property
    def meeting(self) -> tuple[str, ...]:
        """What it shares with the learners that it is ranked against."""
        return self.experiment, *self.setting_texts.values()

    def place(self, *left_out: str) -> str:
        """Its settings in words, such as ``price 0.5, signal 2``. The dimension always has a column of its own."""
        shown = (key for key in self.setting_texts if key not in ("dimension", *left_out))
        return ", ".join(f"{key} {self.setting_texts[key]}" for key in shown)

    def columns(self, *left_out: str) -> dict[str, Any]:
        """Its settings as the last columns of a table: all in words, and then each under its own name."""
        return {"settings": self.place(*left_out)} | {
            key: value if type(value) in (int, float) else self.setting_texts[key]
            for key, value in self.settings.items()
            if key not in left_out
        }
