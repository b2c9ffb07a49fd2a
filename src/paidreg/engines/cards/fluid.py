"""The card of the fluid engine."""

from paidreg.engines.card import EngineCard, MethodLook
from paidreg.learners import catalog
from paidreg.learners.card import Card
from paidreg.learners.schedules import Setting
from paidreg.problem.instance import Instance
from paidreg.problem.noise import CurveNoise, Noise

_FORECAST = catalog.printed(told_noise=False).name


class Fluid(EngineCard):
    def runs(self, learner: Card) -> bool:
        return learner.levels_indices

    def why_not(self, learner: Card) -> str:
        if learner.role == "own":
            return super().why_not(learner)
        return f"forecasts only {_FORECAST}, whose bonus dwarfs the sampling noise"

    def check(self, instance: Instance, learner: Card, setting: Setting) -> None:
        if not isinstance(instance.noise, CurveNoise):  # on a curve it pools the arms, and stores none
            learner.check_size(setting, instance.noise, self.compiled)

    def seconds(self, learner: Card, setting: Setting, noise: Noise, leap_fraction: float | None) -> float:
        return 5e-3


CARD = Fluid(
    name="fluid",
    summary=f"forecast: the noiseless limit of {_FORECAST}",
    rank=60,
    most_rounds=10**36,
    why_no_more="gaps between payments would drown in rounding error",
    kind="forecast",
    look=MethodLook("forecast (fluid limit)", "s", 3.4),
    caveat="forecast",
)
