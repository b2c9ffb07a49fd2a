"""Checks of the two lemmas that the paper quotes, and of the truncation that joins them."""

import math
from itertools import product

import numpy as np
from scipy import special, stats

from paidreg import theory
from paidreg.audit.evidence import Case, Evidence, bounded


def azuma_width(variance: float, dim: int, delta: float) -> float:
    """Lemma 4: sqrt(8 sigma^2 ln(d/delta)) bounds the top eigenvalue of a matrix martingale."""
    return math.sqrt(8 * variance * math.log(dim / delta))


def matrix_azuma(rng: np.random.Generator, runs: int) -> Evidence:
    """Quantiles of the top eigenvalue, for steps whose square is the identity."""
    cases = []
    for dim, steps, delta in product((1, 8), (100, 10_000), (0.1, 1e-6)):
        # Diagonal steps of independent signs make it the largest of d binomials, whose law is exact.
        heads = stats.binom.isf(1 - (1 - delta) ** (1 / dim), steps, 0.5)
        label = f"signs with d = {dim}, t = {steps}, delta = {delta:g}"
        cases.append(Case(label, 2 * heads - steps, azuma_width(steps, dim, delta)))
    for dim in (2, 5):
        steps, delta, total = 50, 0.1, np.zeros((runs, dim, dim))
        for _ in range(steps):
            # Reflections about an axis that leans on the past: they neither commute nor are independent.
            axis = rng.standard_normal((runs, dim, 1))
            axis += total @ axis
            axis /= np.linalg.norm(axis, axis=1, keepdims=True)
            total += rng.choice([-1.0, 1.0], (runs, 1, 1)) * (2 * axis @ axis.mT - np.eye(dim))
        top = float(np.quantile(np.linalg.eigvalsh(total)[:, -1], 1 - delta))
        cases.append(Case(f"reflections with d = {dim}", top, azuma_width(steps, dim, delta)))
    return bounded("matrix-azuma", "the 1 - delta quantile is under the bound", cases, method="computed, sampled")


def subgaussian_norm() -> Evidence:
    """Exact quantiles of a Gaussian's squared norm. beta_1 is the lemma's bound at the level delta/6."""
    cases = []
    for dim, mean, delta in product((1, 8, 1000), (0.01, 1.0, 10.0), (0.6, 6e-9)):
        quantile = stats.ncx2.isf(delta / 6, dim, mean**2)
        label = f"d = {dim}, mean = {mean:g}, delta = {delta / 6:g}"
        cases.append(Case(label, quantile, theory.beta(1, dim, mean, 1.0, delta)))
    return bounded("subgaussian-norm", "the 1 - delta quantile of the squared norm is under the bound", cases)


def least_variance_proxy(chance: float) -> float:
    """The least R^2 for which a coin with this chance of heads is subgaussian, from its generating function."""
    tilts = np.geomspace(1e-3, 50, 400)
    tilts = np.concatenate([-tilts, tilts])
    return float(np.max(2 * (np.log1p(chance * np.expm1(tilts)) - chance * tilts) / tilts**2))


def subgaussian_mean() -> Evidence:
    """Both sides add up over independent coordinates, so one coordinate stands for every d."""
    cases = [
        Case(f"coin with chance {chance:g}", stats.bernoulli.var(chance), least_variance_proxy(chance))
        for chance in (0.5, 0.2, 0.01)
    ]
    # A fair coin attains its proxy only as the tilt goes to zero, which the smallest tilt misses by its square.
    return bounded("subgaussian-mean", "the mean squared distance from the mean is at most R^2 d", cases, 1e-6)


def truncation_bias() -> Evidence:
    """What cutting each sample off at beta_s takes from the mean, in the repair of Lemma 6 in ``docs/proofs.md``."""
    rounds, cases = np.arange(1, 1001), []
    for dim, delta in product((1, 8, 1000), (1.0, 0.01)):
        cutoffs = theory.beta(rounds, dim, 1e-3, 1.0, delta)
        lost = np.cumsum(dim * special.chdtrc(dim + 2, cutoffs))  # E[W; W > b] for a chi-square W
        worst = np.argmax(lost / cutoffs)
        cases.append(Case(f"d = {dim}, delta = {delta:g}", lost[worst], 2 * delta * cutoffs[worst] / 3))
    return bounded("truncation-bias", "truncation moves the mean by at most 2 delta beta_t / 3", cases)
