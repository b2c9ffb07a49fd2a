"""The card of the exact engine."""

from paidreg.engines.card import EngineCard
from paidreg.learners.card import Card
from paidreg.learners.schedules import Setting
from paidreg.problem.noise import Noise


class Exact(EngineCard):
    def runs(self, learner: Card) -> bool:
        return learner.has_kernel or (learner.plans and learner.role != "own")

    def seconds(self, learner: Card, setting: Setting, noise: Noise, leap_fraction: float | None) -> float:
        if learner.has_kernel:
            return learner.kernel_seconds(setting, noise, None)
        return setting.horizon * 5e-8 * setting.dim + learner.planning_seconds(setting, can_compile=False)


CARD = Exact(
    name="exact",
    summary="built-in learners, every round, at compiled speed",
    rank=10,
    most_rounds=10**10,
    compiled=True,
    fallback="step",
)
