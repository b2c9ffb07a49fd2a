"""The step engine: the plain loop over pay, predict and update. It defines what the other engines compute.

Only the learner's calls happen round by round. Its answers are checked and scored a stretch at a time.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from paidreg.engines import answers, notes
from paidreg.engines.faults import LearnerError, largest_prediction, largest_weight, reason_for
from paidreg.engines.noisy_features import NoisyFeatures
from paidreg.engines.per_feature import PerFeatureNoise, PerFeatureScorer
from paidreg.engines.planned_rounds import run_planned_rounds
from paidreg.engines.runs import LEARNER, Run, Task, blocks, checkpoints, draw, generator, setting_of
from paidreg.engines.scoring import RealisedScorer, Scorer
from paidreg.engines.seeding import seeded_globals
from paidreg.learners.base import Learner, is_linear
from paidreg.learners.card import Card
from paidreg.problem.instance import Instance
from paidreg.problem.per_feature.instance import PerFeatureInstance
from paidreg.support import heartbeat
from paidreg.support.checks import Array

# Rounds between two accounts of the regret, and two calls of the progress bar.
STRETCH = 512
# Answers of these types cannot change once given, so they can wait for the end of the stretch.
_PLAIN = frozenset({float, int, np.float64, np.float32})


class OnlyPlans(BaseException):
    """A user's function made a learner that has only plan and observe, so planned_rounds must play it."""


class Trace(NamedTuple):
    """Consecutive rounds as they were played."""

    payments: Array
    predictors: Array  # or, of a learner that is not linear, its predictions
    x_hat: Array
    y: Array


class _Payments(NamedTuple):
    """What depends on whether a payment is a number or a vector."""

    read: Callable[[Any], Any]  # checks what pay() returned
    as_given: Any  # the type that needs only its range checked
    noisy: Callable[[], NoisyFeatures | PerFeatureNoise]
    scorer: Callable[[], Scorer | PerFeatureScorer]


def _payments_of(instance: Instance) -> _Payments:
    if isinstance(instance, PerFeatureInstance):
        read = partial(answers.payments_from, dim=instance.dim)
        return _Payments(read, None, partial(PerFeatureNoise, instance.separate), partial(PerFeatureScorer, instance))
    return _Payments(answers.payment_from, float, partial(NoisyFeatures, instance.noise), partial(Scorer, instance))


def run(task: Task) -> Array:
    """pay, predict and update win over plan and observe, where a learner has both."""
    if task.learner.live:
        with suppress(OnlyPlans):
            return _run_rounds(task)
    return run_planned_rounds(task)


def _run_rounds(task: Task) -> Array:
    horizon, study_seed = task.horizon, task.study_seed
    marks, results = np.array(checkpoints(horizon)), []
    for run in task.runs:
        score, seen, so_far, rows = _scoring(run.instance), 0, np.zeros(3), []
        with seeded_globals(study_seed, run.seed):
            for trace in play(run, task.learner, horizon, study_seed, task.name):
                totals = so_far + score(trace).cumsum(axis=0)
                rows.append(totals[marks[(seen < marks) & (marks <= seen + len(totals))] - seen - 1])
                seen, so_far = seen + len(totals), totals[-1]
                task.progress(len(totals) / horizon)
        results.append(np.concatenate(rows))
    return np.array(results)


def _scoring(instance: Instance) -> Callable[[Trace], Array]:
    expected, realised, ball = _payments_of(instance).scorer(), RealisedScorer(instance), notes.BallWatch(instance)

    def score(trace: Trace) -> Array:
        if trace.predictors.ndim == 1:
            return realised(*trace)
        scores = expected(trace.payments, trace.predictors)
        ball.see(scores[:, 1])
        return scores

    return score


def play(run: Run, card: Card, horizon: int, study_seed: int = 0, name: str = "learner") -> Iterator[Trace]:
    """Play one run, and yield its rounds a stretch at a time."""
    instance, population, world = run.instance, run.instance.population, generator(study_seed, run.seed)
    heartbeat.enter(run.seed, 0)
    try:
        learner = card.make(setting_of(instance, horizon), instance.noise, generator(study_seed, run.seed, LEARNER))
        if hasattr(learner, "plan") and not hasattr(learner, "pay"):
            raise OnlyPlans
        game = _Game(run, learner, name)
    except (Exception, SystemExit) as error:
        raise LearnerError(name, run.seed, 0, reason_for(error)) from error
    finally:
        heartbeat.leave()
    if not game.linear:
        notes.of_any_predictor(instance, horizon)
    for _, rounds in blocks(instance.dim, horizon):
        base, residual, noise = draw(instance, world, rounds)
        clean = population.shift + base @ population.factor.T
        targets = clean @ population.theta + residual
        for first in range(0, rounds, STRETCH):
            part = slice(first, first + STRETCH)
            yield game.stretch(clean[part], noise[part], targets[part])


class _Game:
    def __init__(self, run: Run, learner: Learner, name: str) -> None:
        self.run, self.learner, self.name, self.linear = run, learner, name, is_linear(learner)
        self.read, self.as_given, noisy, _ = _payments_of(run.instance)
        self.noisy, self.seen, self.last_payment = noisy(), 0, self.read(1.0)

    def stretch(self, clean: Array, standard: Array, targets: Array) -> Trace:
        dim, held = clean.shape[1], self.last_payment
        # Most learners pay what they paid last, so those features are ready. Each call gets a copy of its own.
        x_hat = self.noisy.at_one_payment(held, clean, standard)
        to_predict, to_update, add_noise = x_hat.copy(), x_hat.copy(), self.noisy.round_by_round(clean, standard)
        pristine = np.eye(dim).tobytes()
        identity = bytearray(pristine)
        # A linear learner's predictions at the unit vectors are its predictor.
        axes = list(np.frombuffer(identity).reshape(dim, dim)) if self.linear else []
        learner, row, failure, width = self.learner, 0, None, len(axes) + 1
        read, as_given = self.read, self.as_given
        payments: list[Any] = []
        said: list[Any] = []
        heartbeat.enter(self.run.seed, self.seen + 1)
        place, slot = heartbeat.place, heartbeat.ROW
        try:
            for row, y in enumerate(targets.tolist()):
                place[slot] = row
                payment: Any = learner.pay()
                if type(payment) is not as_given or not 0.0 <= payment <= 1.0:
                    payment = read(payment)
                payments.append(payment)
                if payment == held:
                    asked, given = to_predict[row], to_update[row]
                else:
                    x_hat[row] = given = add_noise(payment, row)
                    asked = given.copy()
                if identity != pristine:  # the learner wrote to its argument
                    identity[:] = pristine
                predict = learner.predict
                for axis in axes:  # faster than map(), whose calls pass through C
                    said.append(predict(axis))
                said.append(prediction := predict(asked))
                if type(prediction) not in _PLAIN:
                    said[-width:] = _numbers(said[-width:], predict, x_hat[row])
                learner.update(given, y)
        except (Exception, SystemExit) as error:
            failure = row, error
        finally:
            heartbeat.leave()
        table, instance = answers.as_table(said, width), self.run.instance
        if self.linear:
            wrong = answers.first_fault(said, table, x_hat[: len(table)], largest_weight(instance), learner)
        else:
            wrong = answers.first_wild(said, table[:, 0], largest_prediction(instance))
        # A wrong answer comes before whatever the learner raised later, and may be its cause.
        if fault := wrong or failure:
            raise LearnerError(self.name, self.run.seed, self.seen + fault[0] + 1, reason_for(fault[1])) from fault[1]
        self.seen, self.last_payment = self.seen + len(targets), payments[-1]
        return Trace(np.array(payments), table[:, :-1] if self.linear else table[:, 0], x_hat, targets)


def _numbers(said: list[Any], predict: Callable[[Array], Any], x_hat: Array) -> list[float]:
    """One round's answers as floats. If they are all one reused buffer, they must be asked for again."""
    if len(said) > 1 and isinstance(said[0], np.ndarray) and np.may_share_memory(said[0], said[-1]):
        return [answers.number(predict(x), "predict") for x in (*np.eye(len(x_hat)), x_hat.copy())]
    return [answers.number(value, "predict") for value in said]
