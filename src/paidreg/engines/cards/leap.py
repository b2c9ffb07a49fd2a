"""The card of the leap engine."""

from paidreg.engines.card import EngineCard, MethodLook
from paidreg.learners.card import Card
from paidreg.learners.schedules import Setting
from paidreg.problem.noise import Noise


class Leap(EngineCard):
    def runs(self, learner: Card) -> bool:
        return learner.leap_fraction is not None

    def seconds(self, learner: Card, setting: Setting, noise: Noise, leap_fraction: float | None) -> float:
        return learner.kernel_seconds(setting, noise, leap_fraction)


CARD = Leap(
    name="leap",
    summary="approximation: decisions held for a fraction of the rounds so far; Gaussian instances",
    rank=50,
    most_rounds=10**24,  # there a sum's sampling noise, 1/sqrt(T), nears the rounding error of a double
    why_no_more="sampling noise would drown in rounding error",
    kind="approximation",
    look=MethodLook("approximation (leap)", "^", 4.2),
    caveat="approx.",
    needs_gaussian=True,
    compiled=True,
    takes_leap_fraction=True,
)
