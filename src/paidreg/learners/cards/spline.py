"""The built-in learner that is not linear."""

from dataclasses import dataclass

from paidreg.learners.card import Card
from paidreg.learners.schedules import Setting
from paidreg.learners.spline import LONGEST_BLOCK, SplineGrid, basis_size, payment_count
from paidreg.problem.noise import Noise
from paidreg.support import limits


@dataclass(frozen=True, kw_only=True)
class SplineCard(Card):
    def check_size(self, setting: Setting, noise: Noise, compiled: bool) -> None:
        floats = (basis_size(setting.horizon, setting.dim) + 1) ** 2
        limits.check_grid_memory(setting.horizon, payment_count(setting.horizon), floats, "use fewer features")

    def megabytes(self, setting: Setting, noise: Noise, compiled: bool) -> float:
        size = basis_size(setting.horizon, setting.dim)
        return 8e-6 * size * (payment_count(setting.horizon) * size + 4 * LONGEST_BLOCK)

    def step_seconds(self, setting: Setting) -> float:
        return 0.02 * setting.dim + setting.horizon * (2e-6 + 1e-6 * setting.dim)


CARDS = (
    SplineCard(
        name="unknown-spline",
        summary="ours, with no theorem, and not linear: a broken line in each feature, for each payment of a grid",
        build=SplineGrid,
        label="Spline grid (ours)",
        colour="#6a3fc0",
    ),
)
