"""The step engine: the plain loop over pay, predict and update. It defines what the other engines compute."""

import math
import traceback
from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from paidreg.engines.runs import LEARNER, Progress, Run, blocks, checkpoints, draw, generator, setting_of
from paidreg.learners.base import Learner
from paidreg.learners.card import Card
from paidreg.problem.landscape import Quote
from paidreg.problem.noise import noise_factor
from paidreg.support.checks import Array

# Rounds between two accounts of the regret, and two calls of the progress bar.
STRETCH = 512


class LearnerError(ValueError):
    """A learner raised, or broke the rules of the game."""


class OnlyPlans(BaseException):
    """A user's function made a learner that has only plan and observe, so planned_rounds must play it."""


class _BrokenRule(Exception):
    pass


class Trace(NamedTuple):
    """Consecutive rounds as they were played."""

    payments: Array
    predictors: Array
    x_hat: Array
    y: Array


def run_step(runs: Sequence[Run], learner: Card, horizon: int, study_seed: int, progress: Progress, name: str) -> Array:
    marks, results = np.array(checkpoints(horizon)), []
    for run in runs:
        landscape, seen, so_far, rows = run.instance.landscape, 0, np.zeros(3), []
        for trace in play(run, learner, horizon, study_seed, name):
            distinct, places = np.unique(trace.payments, return_inverse=True)
            quote = Quote(*(field[places] for field in landscape.quote(distinct)))
            each_round = np.stack([quote.gap, landscape.prediction_regret(quote, trace.predictors), trace.payments], 1)
            totals = so_far + each_round.cumsum(axis=0)
            rows.append(totals[marks[(seen < marks) & (marks <= seen + len(totals))] - seen - 1])
            seen, so_far = seen + len(totals), totals[-1]
            progress(len(totals) / horizon)
        results.append(np.concatenate(rows))
    return np.array(results)


def play(run: Run, card: Card, horizon: int, study_seed: int = 0, name: str = "learner") -> Iterator[Trace]:
    """Play one run, and yield its rounds a stretch at a time."""
    instance, population, t = run.instance, run.instance.population, 0
    world = generator(study_seed, run.seed)
    factor_at = lru_cache(maxsize=max(2**16 // instance.dim**2, 16))(lambda c: noise_factor(instance.noise(c)))
    try:
        learner = card.make(setting_of(instance, horizon), instance.noise, generator(study_seed, run.seed, LEARNER))
        if hasattr(learner, "plan") and not hasattr(learner, "pay"):
            raise OnlyPlans
        for _, rounds in blocks(instance.dim, horizon):
            base, residual, noise = draw(instance, world, rounds)
            clean = population.shift + base @ population.factor.T
            targets = clean @ population.theta + residual
            for first in range(0, rounds, STRETCH):
                part = slice(first, first + STRETCH)
                trace = Trace(np.empty(len(clean[part])), np.empty_like(clean[part]), clean[part], targets[part])
                for i, standard_noise in enumerate(noise[part]):
                    t += 1
                    trace.payments[i] = payment = _payment_of(learner)
                    trace.x_hat[i] += factor_at(payment) @ standard_noise
                    trace.predictors[i] = _predictor_of(learner, trace.x_hat[i])
                    learner.update(trace.x_hat[i].copy(), float(trace.y[i]))
                yield trace
    except (Exception, SystemExit) as error:
        what = str(error) if isinstance(error, _BrokenRule) else _raised(error)
        when = f"round {t}" if t else "before round 1"
        raise LearnerError(f"learner {name!r}, seed {run.seed}, {when}: {what}") from error


def _raised(error: BaseException) -> str:
    """The exception, and the last place in the user's file that it passed through."""
    package = Path(__file__).parents[1]
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if package not in Path(frame.filename).parents
    ]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno}, in {own[-1].name})" if own else ""
    return f"raised {type(error).__name__}: {error}{place}"


def _number(value: Any, verb: str) -> float:
    if not isinstance(value, float):
        array = np.asarray(value)
        if array.size != 1 or array.dtype.kind not in "iuf":
            raise _BrokenRule(f"{verb}() returned {value!r}, not a number")
        value = float(array.item())
    if not math.isfinite(value):
        raise _BrokenRule(f"{verb}() returned {'NaN' if math.isnan(value) else value}")
    return value


def _payment_of(learner: Learner) -> float:
    payment = _number(learner.pay(), "pay")
    if not 0 <= payment <= 1:
        raise _BrokenRule(f"paid {payment}, outside [0, 1]")
    return payment


def _predictor_of(learner: Learner, x_hat: Array) -> Array:
    """Read the predictor off the unit vectors, and check it against the real prediction."""
    nu = np.array([_number(learner.predict(axis), "predict") for axis in np.eye(len(x_hat))])
    prediction, terms = _number(learner.predict(x_hat.copy()), "predict"), (nu * x_hat).tolist()
    # The tolerance admits learners that compute in single precision.
    if abs(prediction - sum(terms)) > 1e-5 * sum(map(abs, terms)) + 1e-12:
        raise _BrokenRule(
            f"predicts non-linearly: {prediction:.6g} where its predictions at the unit vectors imply {sum(terms):.6g}"
        )
    return nu
