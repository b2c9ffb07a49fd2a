"""Checks on what a learner answers round by round: numbers, finite, and linear unless it says otherwise."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from paidreg.engines.faults import BrokenRule, diverged
from paidreg.learners.base import Learner
from paidreg.support.checks import Array

NOT_LINEAR = "predicts non-linearly"
ONE_PAYMENT = "A payment for each feature needs an instance with per_feature: true, or paidreg check --per-feature"
_SWITCH = "To let predict() be any function of the features, put linear = False in the class"
_NO_INTERCEPT = "leave it out, as with fit_intercept=False in scikit-learn or intercept_lr=0 in river"
_NO_CLIPPING = "return weights @ x_hat as it is, and bound the weights in update() instead"


def number(value: Any, verb: str) -> float:
    if not isinstance(value, float):
        try:
            array = np.asarray(value)
        except ValueError:  # ragged
            array = np.asarray(None)
        if array.size != 1 or array.dtype.kind not in "iuf":
            raise BrokenRule(f"{verb}() returned {value!r:.60}, not a number")
        value = array.item()
    if not math.isfinite(value):
        raise BrokenRule(f"{verb}() returned {'NaN' if math.isnan(value) else value}")
    return float(value)


def payment_from(value: Any) -> float:
    try:
        payment = number(value, "pay")
    except BrokenRule as broken:
        raise BrokenRule(f"{broken}. {ONE_PAYMENT}") if np.size(value) > 1 else broken from None
    if not 0 <= payment <= 1:
        raise BrokenRule(f"paid {payment}, outside [0, 1]")
    return payment


def payments_from(value: Any, dim: int) -> tuple[float, ...]:
    """Where each feature has its own payment. One number buys the same for all."""
    try:
        payments = np.asarray(value)
    except ValueError:  # ragged
        payments = np.asarray(None)
    if payments.dtype.kind not in "iuf":
        raise BrokenRule(f"pay() returned {value!r:.60}, not a number or a vector of numbers")
    if payments.size == 1:
        return (payment_from(payments),) * dim
    if payments.shape != (dim,):
        raise BrokenRule(f"pay() returned an array of shape {payments.shape}, not one number or the shape ({dim},)")
    entries = payments.astype(float).tolist()
    return tuple(entry if 0.0 <= entry <= 1.0 else payment_from(entry) for entry in entries)


def as_table(answers: list[Any], width: int) -> Array:
    """A row for each whole round. What is no number becomes NaN, which ``first_fault`` then explains."""
    whole = answers[: len(answers) // width * width]
    with suppress(ValueError):
        table = np.array(whole)
        if table.ndim == 1 and table.dtype.kind in "iuf":
            return table.astype(float, copy=False).reshape(-1, width)
    table = np.full(len(whole), np.nan)
    for place, value in enumerate(whole):
        with suppress(BrokenRule, ValueError):
            table[place] = number(value, "predict")
    return table.reshape(-1, width)


def first_fault(
    answers: list[Any], table: Array, x_hat: Array, largest: float, learner: Learner
) -> tuple[int, BrokenRule] | None:
    """The first row of ``table`` that breaks a rule. A row holds the predictions at the unit vectors, then at x_hat."""
    predictors, predictions = table[:, :-1], table[:, -1]
    with np.errstate(all="ignore"):
        terms = predictors * x_hat
        implied, size = np.einsum("ij->i", terms), np.einsum("ij->i", np.abs(terms))
        # The tolerance admits learners that compute in single precision.
        linear = np.abs(predictions - implied) <= 1e-5 * size + 1e-12
        bounded = np.abs(predictors) <= largest
    if linear.all() and bounded.all():
        return None
    row, width = int(np.argmin(linear & bounded.all(axis=1))), table.shape[1]
    try:
        for value in answers[row * width : (row + 1) * width]:
            number(value, "predict")
    except BrokenRule as broken:
        return row, broken
    if not bounded[row].all():
        return row, diverged(np.abs(predictors[row]).max())
    return row, BrokenRule(
        f"{NOT_LINEAR}: {predictions[row]:.6g} where its predictions at the unit vectors imply {implied[row]:.6g}. "
        f"{_why_not_linear(learner, x_hat[row])}. {_SWITCH}"
    )


def first_wild(answers: list[Any], predictions: Array, largest: float) -> tuple[int, BrokenRule] | None:
    """Of a learner that is not linear, the first prediction that is not one finite number of a sane size."""
    sane = np.abs(predictions) <= largest
    if sane.all():
        return None
    row = int(np.argmin(sane))
    try:
        return row, BrokenRule(f"diverged: predict() returned {number(answers[row], 'predict'):.3g}")
    except BrokenRule as broken:
        return row, broken


def _why_not_linear(learner: Learner, x_hat: Array) -> str:
    """Ask the learner, whose run is over anyway, a few questions that tell the usual causes apart."""
    with suppress(Exception):
        learner.pay()  # some learners predict only in an open round
    with suppress(Exception), np.errstate(all="ignore"):
        once, again, zero, far, further = (
            number(learner.predict(scale * x_hat), "predict") for scale in (1, 1, 0, 1e9, 2e9)
        )
        if once != again:
            return "Two calls with the same features differ: predict() must change no state, and draw nothing"
        if zero:
            return f"It has an intercept, {zero:.3g} at x_hat = 0, which the paper's model lacks: {_NO_INTERCEPT}"
        if far == further:
            return f"Its predictions are clipped, at {far:.3g}: {_NO_CLIPPING}"
    return f"If it has an intercept, {_NO_INTERCEPT}. If it is clipped, {_NO_CLIPPING}"
