"""Short runs of a learner under watch: what it decided, and how long it took."""

import math
import pickle
import time
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from paidreg.engines.catalog import ENGINES
from paidreg.engines.dispatch import run_engine
from paidreg.engines.faults import LearnerError
from paidreg.engines.runs import Run, generator, setting_of
from paidreg.engines.step import STRETCH
from paidreg.learners.adaptive import AdaptiveGrid
from paidreg.learners.base import is_linear
from paidreg.learners.card import Card
from paidreg.learners.catalog import built_by
from paidreg.learners.schedules import Setting
from paidreg.problem.instance import Instance
from paidreg.problem.named import averaging
from paidreg.support import heartbeat
from paidreg.support.checks import Array

# A planner's trial on the step engine ends before a plan this long.
LONGEST_PLAN = 2**20


class _Enough(BaseException):
    """Ends a trial. The engines take an Exception for the learner's."""


@dataclass
class WatchedRun:
    seconds: float  # it ends after this long
    decisions: list[Any] | None = None  # collected only if this is a list
    pokes: bool = False  # call predict more often than the engine does
    most_steps: float = math.inf  # it also ends after so many rounds or plans
    most_rounds: float = math.inf  # and before a plan that would pass this round
    changed: set[str] = field(default_factory=set)  # attributes that those calls changed
    marks: list[tuple[float, float]] = field(default_factory=list)  # (rounds played, seconds since the start)
    plans: bool = False
    linear: bool = True
    finished: bool = False
    failure: LearnerError | None = None
    began: float = 0.0
    cpu_began: float = 0.0

    def play(self, run: Run, card: Card, horizon: int, engine: str, name: str, study_seed: int = 0) -> "WatchedRun":
        copied: dict[str, Any] = {one.name: getattr(card, one.name) for one in fields(Card)} | {"build": None}
        watched = _WatchedCard(**copied, card=card, trial=self, engine=engine)
        self.began, self.cpu_began = time.perf_counter(), time.process_time()
        try:
            run_engine([run], watched, horizon, engine, study_seed, name=name)
            self.finished = True
            self.marks.append((horizon, time.perf_counter() - self.began))
        except LearnerError as error:
            self.failure = error
        except _Enough:
            pass
        return self

    def mark(self, rounds: float) -> None:
        self.marks.append((rounds, time.perf_counter() - self.began))

    def is_over(self) -> bool:
        """Making the learner does not count, so that a slow start still leaves some rounds to time."""
        spent = time.perf_counter() - self.began - self.marks[0][1]
        if self.decisions is not None:  # a check must not see fewer rounds because the machine is busy
            spent = min(spent, max(time.process_time() - self.cpu_began, spent / 10))
        is_late = len(self.marks) > 2 and spent > self.seconds
        return is_late or len(self.marks) > self.most_steps


@dataclass(frozen=True, kw_only=True)
class _WatchedCard(Card):
    card: Card
    trial: WatchedRun
    engine: str

    def make(self, setting: Setting, *arguments: Any, **options: Any) -> Any:
        learner = self.card.make(setting, *arguments, **options)
        draws_plans = ENGINES[self.engine].draws_plans
        self.trial.plans = draws_plans or not (self.live and hasattr(learner, "pay"))
        self.trial.linear = is_linear(learner)
        self.trial.marks.clear()
        self.trial.mark(0)
        if self.trial.plans and hasattr(learner, "plan"):
            return _Planner(learner, self.trial, math.inf if draws_plans else LONGEST_PLAN, setting.horizon)
        return learner if draws_plans else _Stepper(learner, self.trial)


class _Stepper:
    def __init__(self, learner: Any, trial: WatchedRun) -> None:
        self.learner, self.trial, self.rounds, self.poked = learner, trial, 0, 0
        self.linear = getattr(learner, "linear", True)
        if trial.decisions is None:  # only timed, so nothing may stand between it and the engine
            self.__dict__.update(pay=learner.pay, predict=learner.predict)

    def pay(self) -> Any:
        return self._noted(self.learner.pay())

    def predict(self, x_hat: Array) -> Any:
        # A learner that is not linear is asked once a round, so its predict may draw and keep what it likes.
        if self.trial.pokes and self.trial.linear and self.poked <= self.rounds:
            self.poked += 1
            self._poke(len(x_hat))
        return self._noted(self.learner.predict(x_hat))

    def update(self, x_hat: Array, y: float) -> None:
        self.learner.update(x_hat, y)
        self.rounds = rounds = self.rounds + 1
        if rounds < STRETCH:
            self.trial.mark(rounds)
        elif rounds % STRETCH == 1:  # the engine has just scored a stretch, which is part of the cost
            self.trial.mark(rounds)
        elif rounds % 16:
            return
        if self.trial.is_over():
            self.trial.mark(rounds)
            raise _Enough

    def _noted(self, value: Any) -> Any:
        assert self.trial.decisions is not None
        self.trial.decisions.append(_as_numbers(value))
        return value

    def _poke(self, dim: int) -> None:
        """The first call may fill a cache. The second must find nothing to change."""
        looks = self.rounds & (self.rounds - 1) == 0
        first, second = np.random.default_rng(self.rounds).standard_normal((2, dim))
        self.learner.predict(first)
        before = _state(self.learner) if looks else {}
        self.learner.predict(second)
        after = _state(self.learner) if looks else {}
        self.trial.changed |= {key for key in after if before.get(key) != after[key]}


def _as_numbers(value: Any) -> Array:
    """A copy that another process can read. The engine says what is wrong with anything else."""
    try:
        return np.array(np.asarray(value), dtype=float)
    except (TypeError, ValueError, OverflowError):
        return np.empty(0)


def _state(learner: Any) -> dict[str, bytes]:
    state = {}
    for key, value in getattr(learner, "__dict__", {}).items():
        with suppress(Exception):  # what cannot be pickled is judged by the decisions alone
            state[key] = pickle.dumps(value)
    return state


class _Planner:
    def __init__(self, learner: Any, trial: WatchedRun, longest: float, horizon: int) -> None:
        self.learner, self.trial, self.longest, self.horizon, self.rounds = learner, trial, longest, horizon, 0.0
        self.linear = getattr(learner, "linear", True)

    def plan(self) -> Any:
        plan = self.learner.plan()
        with suppress(Exception):  # the engine says what is wrong with a bad plan
            if self.trial.decisions is not None:
                self.trial.decisions += [_as_numbers(part) for part in plan]
            rounds = np.sum(plan[2])
            is_long = rounds > self.longest and self.rounds > self.longest / 16
            if is_long or min(self.rounds + rounds, self.horizon) > self.trial.most_rounds:
                raise _Enough
        return plan

    def observe(self, blocks: Any) -> None:
        self.rounds += float(blocks.rounds.sum())
        self.learner.observe(blocks)
        self.trial.mark(self.rounds)
        if self.trial.is_over():
            raise _Enough


class Timing(NamedTuple):
    """A run's seconds against its rounds: as measured up to the last mark, and by a power law beyond."""

    marks: list[tuple[float, float]]
    rate: float  # seconds a round at the last mark
    power: float  # the time for the first t rounds grows as t to this power

    def seconds(self, horizon: float) -> float:
        rounds, seconds = self.marks[-1]
        if horizon <= rounds:
            return float(np.interp(horizon, *np.transpose(self.marks)))
        return seconds + self.rate * rounds * ((horizon / rounds) ** self.power - 1) / self.power


def timing_of(trial: WatchedRun, engine: str) -> Timing | None:
    rounds, seconds = np.transpose(trial.marks or [(0, 0)]).astype(float)
    if rounds[-1] == 0:
        return None
    end, spent = rounds[-1], seconds - seconds[0]
    if ENGINES[engine].draws_plans:
        # Blocks grow, so the time is a low power of the rounds. The later half of the time gives that power.
        growth = math.log(end / max(np.interp(spent[-1] / 2, spent, rounds), 1e-9))
        power = min(max(math.log(2) / max(growth, 1e-9), 0.02), 1.0)
        return Timing(trial.marks, power * spent[-1] / end, power)

    def rate(first: float, last: float) -> float:
        return float(np.diff(np.interp([first * end, last * end], rounds, spent))[0] / ((last - first) * end))

    # A learner that refits on all its history slows down as it goes. The least of several rates shrugs off a stall.
    early, late = (min(rate(start + k / 12, start + (k + 1) / 12) for k in range(3)) for start in (0.125, 0.75))
    slows = not trial.plans and not trial.finished and late > 1.5 * early
    if slows:
        return Timing(trial.marks, late, 1 + min(math.log(late / early) / math.log(0.875 / 0.25), 1.0))
    return Timing(trial.marks, rate(0.25, 1), 1.0)


def plans_blocks(card: Card, instance: Instance) -> bool:
    """What a function makes is known only once it is called."""
    with suppress(Exception), heartbeat.users_code():
        return card.plans and hasattr(card.make(setting_of(instance, 256), instance.noise, generator(0, 0)), "plan")
    return False


@cache
def warm_sampler() -> None:
    """The block engine's sampler is compiled on first use. That is not a learner's time, and children can share it."""
    WatchedRun(0).play(Run(averaging(1), 0), built_by(AdaptiveGrid), 1000, "block", "")
