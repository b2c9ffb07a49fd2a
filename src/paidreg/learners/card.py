"""A learner's card: all that code outside this package may want to know of it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

import numpy as np

from paidreg.learners.schedules import Setting
from paidreg.problem.noise import Noise
from paidreg.support import checks, palette
from paidreg.support.checks import Array
from paidreg.support.fingerprint import Shown

# A learner whose role is "proved" is there to check a proof of ours.
Role = Literal["printed", "variant", "proved", "per-feature", "control", "own"]


@dataclass(frozen=True, kw_only=True)
class Card:
    """Each engine's card reads from this one whether it can run the learner, and what a run costs.

    A module in ``cards/`` lists its cards as ``CARDS``, and that makes them built-in learners.
    """

    name: str
    summary: Shown
    build: Callable[..., Any]  # takes the setting, the noise if it is told that, and the parameters, all by name
    role: Role = "variant"
    label: Shown = ""  # in figures
    colour: Shown = palette.BLACK
    told_noise: bool = False
    live: bool = True  # it has pay, predict and update
    plans: bool = False  # it has plan and observe
    parameters: Mapping[str, Any] = field(default_factory=dict)
    adjustable: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # parameter -> its range
    has_kernel: bool = False  # its rounds are compiled, in engines/kernels/
    levels_indices: bool = False  # its bonus dwarfs the sampling noise, so it keeps its arms' indices level
    bound: Callable[[int, int, float, float, float], float] | None = None  # its theorem's
    leap_fraction: float | None = None  # the claim leap-agrees checks that this keeps the bias within 2%

    @property
    def printed(self) -> bool:
        return self.role == "printed"

    @property
    def may_pay_vectors(self) -> bool:
        return self.role in ("per-feature", "own")

    def adjusted(self, **parameters: Any) -> Self:
        for key, value in parameters.items():
            if key not in self.adjustable:
                allowed = ", ".join(self.adjustable) or "none"
                raise ValueError(f"{key!r} is not a parameter of this learner (it has: {allowed})")
            checks.number(key, value, *self.adjustable[key])
        return replace(self, parameters={**self.parameters, **parameters})

    def make(self, setting: Setting, noise: Noise, rng: np.random.Generator) -> Any:
        """A fresh learner, given only what the paper lets it know."""
        return self.build(**setting._asdict(), **({"noise": noise} if self.told_noise else {}), **self.parameters)

    def bound_at(self, setting: Setting) -> float:
        if self.bound is None:
            return float("nan")
        return self.bound(setting.horizon, setting.dim, setting.price, setting.radius, setting.subgaussian)

    def check_size(self, setting: Setting, noise: Noise, compiled: bool) -> None:
        """Raise a ValueError if a run would not fit in memory, on a compiled engine or in plain Python."""

    def megabytes(self, setting: Setting, noise: Noise, compiled: bool) -> float:
        return 0.0

    # Rough CPU times of one run on a recent x86 core. They size jobs, and no result depends on them.

    def step_seconds(self, setting: Setting) -> float:
        """Of pay, predict and update in every round."""
        return setting.horizon * (2e-5 + 8e-6 * setting.dim)

    def planning_seconds(self, setting: Setting, can_compile: bool) -> float:
        """Of plan and observe, if it has them."""
        return 5e-3 * math.log(setting.horizon + 1)

    def kernel_seconds(self, setting: Setting, noise: Noise, leap_fraction: float | None) -> float:
        """Of its kernel, if it has one: over every round, or over leaps of this fraction."""
        raise NotImplementedError

    def schedule(self, seen: Array) -> Callable[[Setting], Array]:
        """For the compiled engines: its ridge or optimism after each count of rounds."""
        zeros = np.zeros(len(seen))
        return lambda _: zeros
