"""The audit of Proposition 2, Corollary 3 and Lemma 6: observed error against stated width.

The table gives each error and width for one round, that is, divided by the rounds that it sums over. ``observed``
is the median over runs, and 95% of runs lie between ``low`` and ``high``.
"""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from paidreg import theory
from paidreg.analysis.verdicts import Claim, Verdict
from paidreg.audit.adversary import LEVELS, History, histories
from paidreg.audit.evidence import FALSE_ALARM, stream
from paidreg.audit.examples import Examples, named_examples
from paidreg.problem import named
from paidreg.problem.ball import minimize_on_ball
from paidreg.problem.instance import Instance
from paidreg.support.checks import Array

# Larger than the theorems' 1/T, which narrows the widths and makes the check harder to pass.
DELTA = 0.01
# The widths are so generous that a bias of order one stays inside them for about 10^9 rounds.
HORIZON = 10**14
OUTPUT_NOISE = "correlated with output noise"
# The error is monotone in the noise covariance, so over all of [0, 1] it is extreme at one of these.
ENDS = np.array([0.0, 1.0])


def run(seed: int, samples: int) -> tuple[pd.DataFrame, list[Claim]]:
    examples = {name: instance for name, instance in named_examples().items() if name not in ("k_profile", "one_hot")}
    errors = measure(examples | {OUTPUT_NOISE: named.correlated()}, seed, runs=max(samples // 5, 2))
    return _by_decade(errors), judge(errors)


def measure(examples: Examples, seed: int, runs: int, horizon: int = HORIZON) -> pd.DataFrame:
    """A row for each instance, quantity, checkpoint and run."""
    parts = []
    for name, instance in examples.items():
        zero_loss = instance.loss(0, np.zeros(instance.dim))
        for history in histories(instance, stream(seed, f"concentration {name}"), runs, horizon):
            for quantity, (error, width) in errors_after(instance, history).items():
                labels = {"instance": name, "quantity": quantity, "t": history.t, "zero_loss": zero_loss}
                parts.append(pd.DataFrame(labels | {"run": np.arange(runs), "error": error, "width": width}))
    return pd.concat(parts, ignore_index=True).assign(share=lambda rows: rows.error / rows.width)


def judge(errors: pd.DataFrame) -> list[Claim]:
    noisy = errors.instance == OUTPUT_NOISE
    clean = dict(list(errors[~noisy].groupby("quantity")))
    shifted = errors[noisy & (errors.quantity == "corrected")]
    # The corollary is for one payment, and a run counts as a breach if any of its payments does.
    corollary_chance = 3 * DELTA * len(LEVELS)
    return [
        _within("concentration", "the error over all c and nu stays within the width", clean["corrected"], 3 * DELTA),
        _within("concentration-output-noise", "with output noise the same width serves", shifted, 3 * DELTA),
        _within(
            "concentration-per-payment",
            "each payment's own error stays within its width",
            clean["per-payment"],
            corollary_chance,
        ),
        _within("matrix-concentration", "the operator norm stays within the width", clean["matrix"], DELTA),
        _within("convexity", "gamma exceeds any negative curvature", clean["curvature"], 3 * DELTA),
        _ablation(clean["uncorrected"]),
    ]


def uniform_error(deviations: Array, radius: float) -> Array:
    """max |(nu, -1)' D (nu, -1)| over the ball, for a stack of D."""
    curvature, linear, constant = deviations[..., :-1, :-1], deviations[..., :-1, -1], deviations[..., -1, -1]
    # The ball is symmetric, so the sign of the linear term does not change the minimum.
    least, negated_most = minimize_on_ball(np.stack([curvature, -curvature]), np.stack([linear, linear]), radius).value
    return np.maximum(-(least + constant), constant - negated_most)


def correction(instance: Instance, history: History, payments: Array) -> Array:
    """[run, payment]: the sum over rounds of Sigma_n(c) - Sigma_n(c_s), which moves samples to the payment c."""
    paid = np.einsum("rl,lab->rab", history.pulls, instance.noise(LEVELS))
    return history.t * instance.noise(payments) - paid[:, None]


def loss_matrix(instance: Instance, payments: Array) -> Array:
    """Claim 1 as a quadratic form: loss(c, nu) = (nu, -1)' M (nu, -1) + lambda c."""
    population = instance.population
    spread = np.vstack([np.eye(instance.dim), population.theta])
    matrices = np.tile(spread @ population.second_moment @ spread.T, (len(payments), 1, 1))
    matrices[:, :-1, :-1] += instance.noise(payments)
    matrices[:, -1, -1] += population.residual_variance
    return matrices


def errors_after(instance: Instance, history: History) -> dict[str, tuple[Array, Any]]:
    """Each quantity's error in each run and its width, both for one round."""
    t, dim, radius = history.t, instance.dim, instance.radius
    constants = (dim, radius, instance.subgaussian, DELTA)
    width = theory.loss_width(t, *constants) / t

    uncorrected = np.repeat(history.outer.sum(axis=1, keepdims=True), len(ENDS), axis=1)
    corrected = uncorrected.copy()
    corrected[..., :-1, :-1] += correction(instance, history, ENDS)
    deviations = np.stack([corrected, uncorrected], axis=1) / t - loss_matrix(instance, ENDS)
    pooled = uniform_error(deviations, radius).max(axis=2)

    own = history.outer - history.pulls[..., None, None] * loss_matrix(instance, LEVELS)
    # Each run's latest payment is the only one whose error has changed, and the width only grows.
    runs, latest = np.arange(len(own)), history.level
    own_error = uniform_error(own[runs, latest], radius)
    own_pulls = history.pulls[runs, latest]

    # The noisy features are a sum of two R^2-subgaussian parts, with a covariance that depends on the past.
    matrix_width = theory.matrix_width(t, dim, radius, math.sqrt(2) * instance.subgaussian, DELTA)
    matrix_error = np.linalg.norm(own.sum(axis=1)[:, :-1, :-1], ord=2, axis=(1, 2))
    least_curvature = np.linalg.eigvalsh(corrected[..., :-1, :-1]).min(axis=(1, 2))
    return {
        "corrected": (pooled[:, 0], width),
        "uncorrected": (pooled[:, 1], width),
        "per-payment": (own_error / own_pulls, width * np.sqrt(t / own_pulls)),
        "matrix": (matrix_error / t, matrix_width / t),
        "curvature": (np.maximum(-least_curvature, 0.0) / t, theory.gamma(t, *constants) / t),
    }


def _breach_verdict(errors: pd.DataFrame, chance: float) -> Verdict:
    """Whether runs leave the width, at any time, no more often than the statement allows."""
    if errors.share.isna().any():
        return "inconclusive"
    breached = (errors.groupby(["instance", "run"]).share.max() >= 1).groupby("instance")
    counts, runs = breached.sum(), breached.size()
    if (counts <= chance * runs).all():
        return "holds"
    return "fails" if (stats.binom.sf(counts - 1, runs, chance) < FALSE_ALARM / len(runs)).any() else "inconclusive"


def _within(name: str, expected: str, errors: pd.DataFrame, chance: float) -> Claim:
    peaks = errors.groupby(["instance", "run"]).share.max()
    largest, breaches = float(peaks.max()), int((peaks >= 1).sum())
    note = f"largest error/width up to t = {errors.t.max():.0e}; {breaches} of {len(peaks)} runs leave the width"
    return Claim(name, "", expected, largest, largest, largest, _breach_verdict(errors, chance), True, "sampled", note)


def _ablation(errors: pd.DataFrame) -> Claim:
    """The rule of ``concentration`` must reject the uncorrected estimator, on every instance."""
    verdicts = {_breach_verdict(rows, 3 * DELTA) for _, rows in errors.groupby("instance")}
    verdict: Verdict = "holds" if verdicts == {"fails"} else "fails" if "holds" in verdicts else "inconclusive"
    least = float(errors[errors.t == errors.t.max()].share.min())
    first = errors.t[errors.share >= 1].min()
    breach = "it never leaves the width" if pd.isna(first) else f"it first leaves the width at t = {first:.1e}"
    note = f"least error/width at t = {errors.t.max():.0e}; {breach}"
    expected = "without the covariance correction the error leaves the width"
    return Claim("correction-needed", "", expected, least, least, least, verdict, True, "sampled", note)


def _by_decade(errors: pd.DataFrame) -> pd.DataFrame:
    decades = errors[errors.t.isin([10**power for power in range(len(str(HORIZON)))])]
    groups = decades.groupby(["instance", "quantity", "t"], sort=False)
    table = pd.DataFrame(
        {
            "runs": groups.size(),
            "observed": groups.error.median(),
            "low": groups.error.quantile(0.025),
            "high": groups.error.quantile(0.975),
            "stated": groups.width.median(),
            "largest_share": groups.share.max(),
            "zero_loss": groups.zero_loss.first(),
        }
    )
    return table.sort_index().reset_index()
