"""Our learner for known noise."""

import math
from dataclasses import dataclass

from paidreg.learners.card import Card
from paidreg.learners.descent import Descent
from paidreg.learners.schedules import Setting
from paidreg.problem.noise import CurveNoise, Noise
from paidreg.support import limits, palette


@dataclass(frozen=True, kw_only=True)
class DescentCard(Card):
    def planning_seconds(self, setting: Setting, can_compile: bool) -> float:
        log = math.log(setting.horizon + 1)
        return 1e-3 + log * (2e-5 + 8e-7 * setting.dim**2 if can_compile else 6e-3 + 3e-5 * setting.dim**2)

    def megabytes(self, setting: Setting, noise: Noise, compiled: bool) -> float:
        return 0.0 if isinstance(noise, CurveNoise) else min(setting.dim**2, 1e-6 * limits.MAX_GRID_BYTES)


CARDS = (
    DescentCard(
        name="known-descent",
        summary="ours, with no theorem: pays the highest payment that may still be the best",
        build=Descent,
        told_noise=True,
        plans=True,
        label="Descent (ours)",
        colour=palette.MAGENTA,
    ),
)
