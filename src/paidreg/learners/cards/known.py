"""Algorithm 1 and its variant."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from paidreg import theory
from paidreg.learners.card import Card
from paidreg.learners.known import KnownNoise, check_table_size
from paidreg.learners.schedules import Setting, leap_blocks, ridge
from paidreg.problem.noise import CurveNoise, Noise
from paidreg.support import palette
from paidreg.support.checks import Array


@dataclass(frozen=True, kw_only=True)
class GridCard(Card):
    """A learner that searches Algorithm 1's grid of payments."""

    build: Callable[..., Any] = KnownNoise
    told_noise: bool = True
    has_kernel: bool = True
    leap_fraction: float | None = 0.001

    @property
    def regularize(self) -> bool:
        return bool(self.parameters["regularize"])

    def check_size(self, setting: Setting, noise: Noise, compiled: bool) -> None:
        if _stores_grid(noise, compiled):
            check_table_size(setting)

    def step_seconds(self, setting: Setting) -> float:
        return setting.horizon * 2.5e-4

    def kernel_seconds(self, setting: Setting, noise: Noise, leap_fraction: float | None) -> float:
        if leap_fraction is not None:
            return 2e-4 + leap_blocks(setting.horizon, leap_fraction) * _search_seconds(noise)
        corners = setting.dim == 1 and isinstance(noise, CurveNoise) and not noise.curved
        return 2e-4 + setting.horizon * (1.2e-8 if corners else _search_seconds(noise))

    def megabytes(self, setting: Setting, noise: Noise, compiled: bool) -> float:
        return 8e-6 * setting.known_grid * (setting.dim**2 + 1) if _stores_grid(noise, compiled) else 0.0

    def schedule(self, seen: Array) -> Callable[[Setting], Array]:
        return cache(lambda setting: ridge(setting, seen)) if self.regularize else super().schedule(seen)


def _stores_grid(noise: Noise, compiled: bool) -> bool:
    return not (compiled and isinstance(noise, CurveNoise))


def _search_seconds(noise: Noise) -> float:
    """One decision."""
    if not isinstance(noise, CurveNoise):
        return 2e-5 * (1 + noise.dim**2 / 8)
    pieces = len(noise.starts)
    if len(noise.matrices) > 1:
        return 1e-6 * noise.dim**2 * (2.0 if noise.curved else 0.05 * pieces)
    if noise.dim == 1:
        return 1.5e-7 if noise.curved else 3e-8 + 1.5e-8 * pieces
    return 6e-7 + 2.5e-8 * noise.dim**2


CARDS = (
    GridCard(
        name="known-paper",
        summary="Algorithm 1 as printed",
        role="printed",
        label="Algorithm 1",
        colour=palette.BLUE,
        parameters={"regularize": True},
        bound=theory.known_bound,
    ),
    GridCard(
        name="known-greedy",
        summary="Algorithm 1 without its regulariser, which the paper allows",
        label="Algorithm 1, no regulariser",
        colour=palette.GREEN,
        parameters={"regularize": False},
    ),
)
