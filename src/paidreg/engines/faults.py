"""How a learner's fault is reported, whichever engine meets it."""

import traceback
from pathlib import Path

from paidreg.problem.instance import Instance

# A predictor this many times longer than the ball's radius has diverged. Least squares on a few rounds stays far below.
DIVERGED = 1e12


class LearnerError(ValueError):
    """A learner raised, or broke the rules of the game. ``round`` is 0 if it could not be made."""

    def __init__(self, name: str, seed: int, round: int, reason: str, plan: int = 0) -> None:
        super().__init__(name, seed, round, reason, plan)
        self.name, self.seed, self.round, self.reason, self.plan = name, seed, round, reason, plan

    @property
    def when(self) -> str:
        plan = f" (plan {self.plan})" if self.plan else ""
        return f"seed {self.seed}, {f'round {self.round}' if self.round else 'before round 1'}{plan}"

    def __str__(self) -> str:
        return f"learner {self.name!r}, {self.when}: {self.reason}"


class BrokenRule(Exception):
    """What a learner did wrong, before the engine adds its name, seed and round."""


def largest_weight(instance: Instance) -> float:
    return DIVERGED * max(instance.radius, 1.0)


def largest_prediction(instance: Instance) -> float:
    return DIVERGED * max(instance.population.mean_square**0.5, 1.0)


def diverged(weight: float) -> BrokenRule:
    return BrokenRule(f"diverged: a predictor has an entry of {weight:.3g}")


def reason_for(error: BaseException) -> str:
    """The broken rule; or the exception, and the last place in the user's own files that it passed through."""
    if isinstance(error, BrokenRule):
        return str(error)
    package = Path(__file__).parents[1]
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if package not in Path(frame.filename).parents
    ]
    own = [frame for frame in frames if Path(frames[0].filename).parent == Path(frame.filename).parent]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno}, in {own[-1].name})" if own else ""
    return f"raised {type(error).__name__}: {error}{place}"
