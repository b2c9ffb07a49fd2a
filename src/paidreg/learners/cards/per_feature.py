"""Our learners that pay for each feature."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from paidreg.learners.card import Role
from paidreg.learners.cards.planners import PlannerCard
from paidreg.learners.per_feature.known import KnownPerFeature
from paidreg.learners.per_feature.unknown import UnknownPerFeature
from paidreg.learners.schedules import Setting
from paidreg.problem.noise import Noise
from paidreg.support import palette


@dataclass(frozen=True, kw_only=True)
class PerFeatureCard(PlannerCard):
    role: Role = "per-feature"

    def make(self, setting: Setting, noise: Noise, rng: np.random.Generator) -> Any:
        told = {"noise": noise} if self.told_noise else {}
        return self.build(**setting._asdict() | {"price": setting.prices}, **told)

    def planning_seconds(self, setting: Setting, can_compile: bool) -> float:
        if self.told_noise:
            return math.log(setting.horizon + 1) * (1.5e-3 + 2e-6 * setting.dim**2)
        return 0.3 + 4e-6 * math.cbrt(setting.horizon) * setting.dim**2

    def megabytes(self, setting: Setting, noise: Noise, compiled: bool) -> float:
        return 0.0 if self.told_noise else 200.0


CARDS = (
    PerFeatureCard(
        name="known-per-feature",
        summary="ours, with no theorem: a payment for each feature, told the noise",
        build=KnownPerFeature,
        told_noise=True,
        label="Per feature, told the noise (ours)",
        colour=palette.INDIGO,
    ),
    PerFeatureCard(
        name="unknown-per-feature",
        summary="ours, with no theorem: a grid that refines itself for each feature",
        build=UnknownPerFeature,
        label="Per feature, not told (ours)",
        colour=palette.WINE,
    ),
)
