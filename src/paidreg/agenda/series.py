"""A series: the points that make one line of a figure."""

from dataclasses import dataclass, field
from typing import Any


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
