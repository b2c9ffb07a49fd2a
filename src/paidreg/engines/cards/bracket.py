"""The card of the bracket engine."""

from paidreg.brackets.api import MAX_HORIZON, ONLY_PRINTED
from paidreg.brackets.cases import covered
from paidreg.engines.card import EngineCard, MethodLook
from paidreg.learners.card import Card
from paidreg.learners.schedules import Setting
from paidreg.problem.hard import MAX_BRACKET_DIMENSION
from paidreg.problem.instance import Instance
from paidreg.problem.noise import Noise


class Bounds(EngineCard):
    def runs(self, learner: Card) -> bool:
        return learner.printed

    def why_not(self, learner: Card) -> str:
        return super().why_not(learner) if learner.role == "own" else f"covers {ONLY_PRINTED}"

    def check(self, instance: Instance, learner: Card, setting: Setting) -> None:
        covered(instance, learner.told_noise, setting)

    def seconds(self, learner: Card, setting: Setting, noise: Noise, leap_fraction: float | None) -> float:
        return 2.5e-3


CARD = Bounds(
    name="bracket",
    summary="proved lower and upper bounds for the printed algorithms, on the hard families",
    rank=40,
    most_rounds=MAX_HORIZON,
    why_no_more="the paper's widths would overflow a double",
    most_dimensions=MAX_BRACKET_DIMENSION,
    kind="bounds",
    look=MethodLook("proved bounds (bracket)", "D", 2.4, filled=True),
)
