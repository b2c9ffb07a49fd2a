"""Algorithm 2, its variant, and the controls that share its estimates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from paidreg import theory
from paidreg.learners.card import Card
from paidreg.learners.schedules import Setting, leap_blocks, optimism, tuned_optimism
from paidreg.learners.unknown import NarrowedWidth, RoundRobin, UnknownNoise, arm_payments, check_arm_count
from paidreg.problem.noise import Noise
from paidreg.support import palette
from paidreg.support.checks import Array


@dataclass(frozen=True, kw_only=True)
class ArmsCard(Card):
    """A learner with one least-squares fit for each of a few payments, its arms."""

    build: Callable[..., Any] = UnknownNoise
    has_kernel: bool = True
    leap_fraction: float | None = 0.005

    @property
    def cyclic(self) -> bool:
        """Whether it takes the arms in turn, whatever they show."""
        return self.build is RoundRobin

    def arms(self, setting: Setting) -> int:
        return 1 if "payment" in self.parameters else setting.unknown_grid

    def payments(self, setting: Setting) -> Array:
        return np.array([self.parameters["payment"]], float) if "payment" in self.parameters else arm_payments(setting)

    def check_size(self, setting: Setting, noise: Noise, compiled: bool) -> None:
        if "payment" not in self.parameters:
            check_arm_count(setting)

    def kernel_seconds(self, setting: Setting, noise: Noise, leap_fraction: float | None) -> float:
        arms, dim = self.arms(setting), setting.dim
        if leap_fraction is not None:
            return 2e-4 + leap_blocks(setting.horizon, leap_fraction, arms) * (
                1.2e-7 if dim == 1 else 2e-7 + 1e-8 * dim**2
            )
        if dim > 1:
            return 2e-4 + setting.horizon * (1e-7 + 6e-9 * dim**2)
        stays = "bonus" in self.parameters or arms == 1
        return 2e-4 + setting.horizon * (2.5e-8 if stays else 3e-8 + 1e-9 * arms * (not self.cyclic))

    def megabytes(self, setting: Setting, noise: Noise, compiled: bool) -> float:
        return 8e-6 * self.arms(setting) * 10 * (setting.dim + 1) ** 2

    def schedule(self, seen: Array) -> Callable[[Setting], Array]:
        if self.cyclic:
            return super().schedule(seen)
        if "bonus" in self.parameters:
            shared = tuned_optimism(seen + 1, self.parameters["bonus"])
            return lambda _: shared
        divisor = self.parameters.get("divisor", 1)
        return cache(lambda setting: optimism(setting, setting.unknown_grid, seen + 1) / divisor)


CARDS = (
    ArmsCard(
        name="unknown-paper",
        summary="Algorithm 2 as printed",
        role="printed",
        label="Algorithm 2",
        colour=palette.RED,
        levels_indices=True,
        bound=theory.unknown_bound,
    ),
    ArmsCard(
        name="unknown-tuned",
        summary="ours: Algorithm 2 with the bonus 0.5 sqrt(ln t / N)",
        label="Algorithm 2, tuned (ours)",
        colour=palette.PURPLE,
        parameters={"bonus": 0.5},
        adjustable={"bonus": (0, 1e6)},
    ),
    ArmsCard(
        name="fixed-payment",
        summary="control: always pays 1/2",
        build=RoundRobin,
        role="control",
        label="Fixed payment (control)",
        colour=palette.GREY,
        parameters={"payment": 0.5},
        adjustable={"payment": (0, 1)},
    ),
    ArmsCard(
        name="round-robin",
        summary="control: cycles through Algorithm 2's payments",
        build=RoundRobin,
        role="control",
        label="Round-robin (control)",
        colour=palette.SKY,
    ),
    *(
        ArmsCard(
            name=f"unknown-width-{divisor}",
            summary=f"control: Algorithm 2 with 1/{divisor} of its width, to test the forecast",
            build=NarrowedWidth,
            role="control",
            label=f"Algorithm 2, width / {divisor}",
            colour=colour,
            levels_indices=True,
            leap_fraction=0.05,
            parameters={"divisor": divisor},
            adjustable={"divisor": (1, 1e4)},
        )
        for divisor, colour in ((300, palette.WINE), (3000, palette.INDIGO))
    ),
)
