"""The built-in learners that plan blocks."""

import math
from dataclasses import dataclass

from paidreg.learners.adaptive import AdaptiveGrid, ZoomingGrid, cell_bytes
from paidreg.learners.card import Card
from paidreg.learners.commit import commit_on_grid, commit_on_pair, grid_size
from paidreg.learners.elimination import PhasedElimination, assumed_mean_square
from paidreg.learners.schedules import Setting
from paidreg.problem.noise import Noise
from paidreg.support import limits, palette
from paidreg.theory import elimination


@dataclass(frozen=True, kw_only=True)
class PlannerCard(Card):
    plans: bool = True

    def planning_seconds(self, setting: Setting, can_compile: bool) -> float:
        return 3e-3 + 3e-4 * math.log(setting.horizon)

    def check_size(self, setting: Setting, noise: Noise, compiled: bool) -> None:
        if self.build is commit_on_grid:
            limits.check_grid_memory(
                setting.horizon, grid_size(setting.horizon), 5 * (setting.dim + 1) ** 2, "shorten it"
            )


@dataclass(frozen=True, kw_only=True)
class AdaptiveCard(PlannerCard):
    def planning_seconds(self, setting: Setting, can_compile: bool) -> float:
        fits = math.cbrt(setting.horizon) * setting.dim**1.5
        return 3e-3 + 4e-6 * fits if can_compile else 2e-2 * math.log(setting.horizon) + 1e-5 * fits

    def megabytes(self, setting: Setting, noise: Noise, compiled: bool) -> float:
        grid = min(4 * math.cbrt(setting.horizon) * cell_bytes(setting.dim), limits.MAX_GRID_BYTES)
        return 100.0 + 2e-6 * grid  # it is copied as it grows


@dataclass(frozen=True, kw_only=True)
class EliminationCard(PlannerCard):
    def arms(self, setting: Setting) -> int:
        power = assumed_mean_square(setting.radius, setting.subgaussian, self.parameters.get("mean_square"))
        return elimination.grid(setting.horizon, setting.dim, setting.price, power)

    def planning_seconds(self, setting: Setting, can_compile: bool) -> float:
        return math.log(setting.horizon + 1) * (5e-4 + 1e-7 * self.arms(setting) * (setting.dim + 3) ** 2)

    def check_size(self, setting: Setting, noise: Noise, compiled: bool) -> None:
        limits.check_grid_memory(setting.horizon, self.arms(setting), 5 * (setting.dim + 1) ** 2, "shorten it")


CARDS = (
    AdaptiveCard(
        name="unknown-adaptive",
        summary="ours, with no theorem: a grid that refines itself",
        build=AdaptiveGrid,
        label="Adaptive grid (ours)",
        colour=palette.ORANGE,
    ),
    AdaptiveCard(
        name="unknown-zooming",
        summary="ours, with no theorem: a refining grid that gets each instance's own rate",
        build=ZoomingGrid,
        label="Zooming grid (ours)",
        colour=palette.TEAL,
    ),
    EliminationCard(
        name="unknown-elimination",
        summary="ours, with a proof and its cautious constants: drops payments in phases",
        build=PhasedElimination,
        role="proved",
        adjustable={"mean_square": (1e-100, 1e100)},
        label="Phased elimination (ours)",
        colour=palette.BLACK,
    ),
    PlannerCard(
        name="commit-grid",
        summary="control of rate 3/4: tries T^(1/4) payments, then commits",
        build=commit_on_grid,
        role="control",
        label="Explore, then commit (control)",
        colour=palette.OLIVE,
    ),
    PlannerCard(
        name="commit-pair",
        summary="control of rate 2/3 on two_arm: tries 0 and 1/2, then commits",
        build=commit_on_pair,
        role="control",
        label="Try two, then commit (control)",
        colour=palette.BROWN,
    ),
)
