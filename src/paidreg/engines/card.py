"""An engine's card: all that other code may want to know of it. No simulated number depends on a card."""

from dataclasses import dataclass
from typing import Literal

from paidreg.learners.card import Card
from paidreg.learners.schedules import Setting
from paidreg.problem.instance import Instance
from paidreg.problem.noise import Noise
from paidreg.support import limits

# What its numbers are: drawn from their exact law, proved bounds, drawn from a nearby law, or a limit with no draws.
Kind = Literal["sampled", "bounds", "approximation", "forecast"]


@dataclass(frozen=True)
class MethodLook:
    """How figures mark an engine's points."""

    label: str  # in the key
    marker: str
    size: float
    filled: bool = False


SAMPLED = MethodLook("sampled exactly", "o", 3.0, filled=True)


@dataclass(frozen=True, kw_only=True)
class EngineCard:
    """A module in ``cards/`` that has one of these as ``CARD`` adds an engine.

    The work is done by ``run(task)`` in the module ``paidreg.engines.NAME``, which is imported only when it runs.
    """

    name: str
    summary: str
    rank: int  # lower is preferred: as a learner's default, and in a figure where two engines cover one horizon
    most_rounds: int
    why_no_more: str = ""  # the reason for that limit, if it is not time
    most_dimensions: int = limits.MAX_DIMENSION
    kind: Kind = "sampled"
    look: MethodLook = SAMPLED
    caveat: str = ""  # tables show it in brackets after the name
    needs_gaussian: bool = False
    compiled: bool = False  # it loads numba
    draws_plans: bool = False  # it draws the sums of a learner's plan at once, so a long plan costs no more
    takes_leap_fraction: bool = False
    fallback: str | None = None  # in a study, the engine that plays the same draws for learners that this cannot run

    @property
    def samples(self) -> bool:
        """Whether its numbers come from random draws, so that they need seeds and have a confidence interval."""
        return self.kind in ("sampled", "approximation")

    @property
    def label(self) -> str:
        return f"{self.name} ({self.caveat})" if self.caveat else self.name

    def runs(self, learner: Card) -> bool:
        raise NotImplementedError

    def why_not(self, learner: Card) -> str:
        """Completes "engine 'NAME' ..." for a learner that it does not run."""
        return "runs only the built-in learners" if learner.role == "own" else f"does not run {learner.name}"

    def check(self, instance: Instance, learner: Card, setting: Setting) -> None:
        """Raise a ValueError if it cannot run this learner on this instance, for a reason that no field gives."""
        if self.samples:  # the others make no learner
            learner.check_size(setting, instance.noise, self.compiled)

    def seconds(self, learner: Card, setting: Setting, noise: Noise, leap_fraction: float | None) -> float:
        """Rough CPU time of one run on a recent x86 core. It sizes jobs."""
        raise NotImplementedError

    def megabytes(self, learner: Card, setting: Setting, noise: Noise) -> float:
        return learner.megabytes(setting, noise, self.compiled) if self.samples else 0.0
