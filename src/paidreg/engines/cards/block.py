"""The card of the block engine."""

from paidreg.engines.card import EngineCard
from paidreg.learners.card import Card
from paidreg.learners.schedules import Setting
from paidreg.problem.noise import CurveNoise, Noise


class Block(EngineCard):
    def runs(self, learner: Card) -> bool:
        return learner.plans

    def why_not(self, learner: Card) -> str:
        return f"needs plan() and observe(), which {learner.name} lacks"

    def seconds(self, learner: Card, setting: Setting, noise: Noise, leap_fraction: float | None) -> float:
        return learner.planning_seconds(setting, can_compile=isinstance(noise, CurveNoise))


CARD = Block(
    name="block",
    summary="learners that plan blocks, exact in law; Gaussian instances",
    rank=30,
    most_rounds=9 * 10**15,  # a double counts exactly to 2^53
    why_no_more="its rounds could no longer be counted exactly",
    needs_gaussian=True,
    compiled=True,
    draws_plans=True,
)
