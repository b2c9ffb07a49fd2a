"""The card of the step engine."""

from paidreg.engines.card import EngineCard
from paidreg.learners.card import Card
from paidreg.learners.schedules import Setting
from paidreg.problem.noise import Noise


class Step(EngineCard):
    def runs(self, learner: Card) -> bool:
        return True

    def seconds(self, learner: Card, setting: Setting, noise: Noise, leap_fraction: float | None) -> float:
        return learner.step_seconds(setting)


CARD = Step(name="step", summary="any learner, round by round in Python", rank=20, most_rounds=10**8)
