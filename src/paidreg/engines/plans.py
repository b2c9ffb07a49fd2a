"""The loop over plan and observe, whatever gives the blocks' sums."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from paidreg.engines.answers import ONE_PAYMENT
from paidreg.engines.faults import BrokenRule, LearnerError, diverged, largest_weight, reason_for
from paidreg.engines.notes import BallWatch
from paidreg.engines.runs import LEARNER, QUANTITIES, Progress, Run, checkpoints, generator, setting_of
from paidreg.engines.seeding import seeded_globals
from paidreg.learners.base import is_linear
from paidreg.learners.blocks import BlockPlan, Blocks
from paidreg.learners.card import Card
from paidreg.problem.landscape import BaseLandscape, Quote
from paidreg.problem.per_feature.landscape import WrongOptimum
from paidreg.support import heartbeat, limits
from paidreg.support.checks import Array

# From the blocks' quotes and lengths, the sum of z z' over each, for z = (x_hat, y).
Sampler = Callable[[Quote, Array], Array]
PACE_EVERY = 2000  # plans


def play_plans(
    run: Run,
    card: Card,
    horizon: int,
    study_seed: int,
    progress: Progress,
    name: str,
    sampler: Sampler,
    *,
    most_plans: float = math.inf,
) -> Array:
    """totals[checkpoint, quantity] of one run. A plan that the horizon cuts short is charged, but not observed."""
    instance, marks = run.instance, np.array(checkpoints(horizon), dtype=float)
    totals, seen, plans, paced_at = np.zeros((len(marks), len(QUANTITIES))), 0.0, 0, 0.0
    landscape: BaseLandscape = instance.landscape
    ball = BallWatch(instance)
    try:
        with seeded_globals(study_seed, run.seed):
            heartbeat.enter(run.seed, 0)
            learner = card.make(setting_of(instance, horizon), instance.noise, generator(study_seed, run.seed, LEARNER))
            if not is_linear(learner):
                raise BrokenRule(
                    "has linear = False, but a plan holds only linear predictors: "
                    "give it pay, predict and update, and use the step engine"
                )
            while seen < horizon:
                plans += 1
                heartbeat.enter(run.seed, int(seen) + 1)
                payments, predictors, rounds = _checked(learner.plan(), instance.dim, landscape.payment_shape)
                heartbeat.leave()
                if (weight := np.abs(predictors).max()) > largest_weight(instance):
                    raise diverged(weight)
                quote, paid = landscape.quote(payments), payments if payments.ndim == 1 else payments.mean(axis=1)
                rates = np.array([quote.gap, landscape.prediction_regret(quote, predictors), paid]).T
                ball.see(rates[:, 1])
                # Past the horizon these sums may round, but nothing there is charged.
                lengths = np.minimum(rounds, 2.0 * horizon)
                ends = seen + np.cumsum(lengths)
                _charge(totals, marks, np.append(seen, ends[:-1]), lengths, rates)
                if ends[-1] <= horizon:
                    blocks = Blocks.of(rounds, sampler(quote, rounds))
                    heartbeat.enter(run.seed, int(seen) + 1)
                    learner.observe(blocks)
                progress((min(ends[-1], horizon) - seen) / horizon)
                seen = float(ends[-1])
                if plans % PACE_EVERY == 0:
                    _check_pace(plans, paced_at, seen, horizon, most_plans)
                    paced_at = seen
    except WrongOptimum:
        raise
    except (Exception, SystemExit) as error:
        raise LearnerError(name, run.seed, int(seen) + 1 if plans else 0, reason_for(error), plans) from error
    finally:
        heartbeat.leave()
    return totals


def _charge(totals: Array, marks: Array, starts: Array, lengths: Array, rates: Array) -> None:
    """Add to each checkpoint the blocks' rounds that come before it."""
    first, after = np.searchsorted(marks, [starts[0], starts[-1] + lengths[-1]], side="right")
    for mark in range(first, after):
        totals[mark] += np.clip(marks[mark] - starts, 0.0, lengths) @ rates
    if after < len(marks):
        totals[after:] += lengths @ rates


def _check_pace(plans: int, earlier: float, seen: float, horizon: int, most: float) -> None:
    """Stop early if the limit would be passed even by plans that kept growing with the rounds played."""
    if plans < 5 * PACE_EVERY or seen >= horizon:
        return
    if plans + PACE_EVERY * math.log(horizon / seen) / math.log1p((seen - earlier) / earlier) > most:
        raise BrokenRule(
            f"asks for too many plans: {plans} have covered {seen:.3g} of {horizon:.3g} rounds, and the limit is "
            f"{most:.0f}. Let the blocks grow with the rounds played, or use the step engine"
        )


def _checked(plan: Any, dim: int, payment_shape: tuple[int, ...]) -> BlockPlan:
    if not isinstance(plan, tuple | list) or len(plan) != 3:
        raise BrokenRule(f"plan() must return (payments, predictors, rounds), not {plan!r:.60}")
    payments, predictors, rounds = (_numbers(*named) for named in zip(BlockPlan._fields, plan, strict=True))
    if not payments.size:
        raise BrokenRule("plan() returned no blocks, and so no rounds")
    count = len(payments) if payments.ndim == 2 else payments.size
    each = payment_shape if payments.ndim > 1 else ()
    shapes, wanted = (payments.shape, predictors.shape, rounds.shape), ((count, *each), (count, dim), (count,))
    if shapes != wanted:
        raise BrokenRule(
            "plan() returned payments, predictors and rounds of shapes {}, {} and {}, not {}, {} and {}".format(
                *shapes, *wanted
            )
            + f". {ONE_PAYMENT}" * (dim > 1 and not payment_shape and payments.shape == (count, dim))
        )
    if 8 * count * (dim + 1) ** 2 > limits.MAX_GRID_BYTES / 4:
        raise BrokenRule(f"plan() returned {count} blocks, whose sums would not fit in memory: return fewer at a time")
    for values, wrong, problem in (
        (payments, (payments < 0) | (payments > 1), "a payment of {}, outside [0, 1]"),
        (rounds, rounds < 0, "a negative number of rounds, {:g}"),
        (rounds, rounds % 1 != 0, "a fractional number of rounds, {}"),
    ):
        if wrong.any():
            raise BrokenRule(f"plan() returned {problem.format(values[wrong][0])}")
    if not rounds.any():
        raise BrokenRule("plan() returned no rounds: a plan needs one at least")
    if each != payment_shape:  # one number buys the same for all features
        payments = np.repeat(payments[:, None], dim, axis=1)
    return BlockPlan(payments, predictors, rounds)


def _numbers(name: str, given: Any) -> Array:
    """A copy, so that a learner may go on to change what it returned."""
    try:
        if np.asarray(given).dtype.kind not in "iufO":
            raise TypeError
        values = np.array(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise BrokenRule(f"plan() returned {name} that are no array of numbers: {given!r:.60}") from None
    if not np.isfinite(values).all():
        raise BrokenRule(f"plan() returned {'NaN' if np.isnan(values).any() else 'inf'} among its {name}")
    return values
