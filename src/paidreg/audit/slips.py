"""Lines of the paper taken at their word where the word is a slip. ``docs/proofs.md`` gives the corrections."""

import numpy as np
from scipy import special

from paidreg import theory
from paidreg.audit import losses
from paidreg.audit.evidence import Case, Evidence, bounded, equal
from paidreg.audit.examples import observe
from paidreg.problem import named


def dip_slope(stated: float = 1.0) -> Evidence:
    cases = []
    for cells in (1, 2, 20, 2000):
        # The first cell is the steepest, and its ramp fills the first half of it.
        payments = 0.5 + np.linspace(0, 1, 9) / (4 * cells)
        variances = named.k_profile(cells, 1).noise(payments).ravel()
        cases.append(Case(f"K = {cells}", float(np.max(-np.diff(variances) / np.diff(payments))), stated))
    finding = bounded("slip-dip-slope", "as printed: the dipped profile is 1-Lipschitz", cases)
    return finding.as_slip("its steepest slope, which tends to 16/9; the proof uses only that it falls")


def wrong_measure(sign: int = -1) -> Evidence:
    """A policy pays 1/2 for half of the rounds, then nothing if the mean of y^2 is under 1, and predicts best.

    Its regret under p+ is bounded from below with the chance of that event under the instance of this ``sign``.
    """
    cases = []
    for horizon in (2, 100, 10_000):
        epsilon, half = theory.hard_epsilon(horizon), horizon // 2
        gap = float(named.two_arm(epsilon).landscape.quote(np.array(0.0)).gap)
        regret = gap * half * special.chdtr(half, half / (1 + epsilon))
        bound = epsilon / (2 * (2 + epsilon)) * half * special.chdtr(half, half / (1 + sign * epsilon))
        cases.append(Case(f"T = {horizon}", bound, regret))
    finding = bounded("slip-wrong-measure", "as printed: regret under p+ is bounded by a chance under p-", cases)
    return finding.as_slip("printed lower bound over one policy's true regret; with p+ the line is right")


def gamma_in_sum(rng: np.random.Generator, rounds: int = 10) -> Evidence:
    instance = named.averaging(2)
    payments = rng.uniform(size=rounds)
    x_hat, _ = observe(instance, rng, rounds, payments)
    terms = x_hat[:, :, None] * x_hat[:, None, :] + instance.noise(1.0) - instance.noise(payments)
    gamma = theory.gamma(rounds, instance.dim, instance.radius, instance.subgaussian, 0.01)
    inside = np.linalg.eigvalsh(np.sum(terms + gamma * np.eye(instance.dim), axis=0))[0]
    outside = gamma + np.linalg.eigvalsh(terms.sum(axis=0))[0]
    expected = "as printed: gamma I inside the sum adds gamma to the least eigenvalue"
    finding = equal("slip-gamma-in-sum", expected, [Case(f"t = {rounds}", inside, outside)])
    return finding.as_slip(f"relative difference at t = {rounds}: it adds t gamma; outside the sum the line is right")


def doubled_dimension(dims: tuple[int, ...] = (1, 10, 1000, 10**5, 10**7)) -> Evidence:
    cases = [
        Case(
            f"d = {dim}",
            theory.matrix_width(1, 2 * dim, 1.0, 1.0, 0.01),
            2 * theory.matrix_width(1, dim, 1.0, 1.0, 0.01),
        )
        for dim in dims
    ]
    expected = "as printed: Lemma 6 in dimension 2d gives the displayed bound"
    finding = bounded("slip-doubled-dimension", expected, cases)
    return finding.as_slip(
        "the lemma's width over the displayed one, which keeps 3d for 6d in its logarithm; huge d only"
    )


def lipschitz_constant(slope: float = 1.0) -> Evidence:
    instance = losses.rising_noise(slope)
    cases = [Case(f"L = {slope:g}", losses.steepest_rise(instance), instance.price)]
    finding = bounded("slip-lipschitz-constant", "as printed: Lipschitz noise keeps the constant lambda", cases)
    return finding.as_slip(f"slope over lambda at L = {slope:g}; the constant becomes lambda + S^2 L")


def absorbed_price(prices: tuple[int, ...] = (20, 2000, 10**6), absorbed: bool = True) -> Evidence:
    """At T = lambda/2 Algorithm 2 has T arms, and pays each once whatever it sees: about lambda^2/4 in all."""
    cases = []
    for price in prices:
        instance, horizon = named.averaging(1, price), price // 2
        setting = (horizon, 1, price, instance.radius, instance.subgaussian)
        arms = theory.unknown_grid(*setting)
        regret = float(instance.landscape.quote(np.arange(1, arms + 1)[:horizon] / arms).gap.sum())
        cases.append(Case(f"lambda = {price}", regret, theory.unknown_bound(*setting) - 4 * arms * price * absorbed))
    finding = bounded("slip-absorbed-price", "as printed: Theorem 3's order absorbs the term 4 K lambda", cases)
    return finding.as_slip("payment regret over the bound's other terms, at T = lambda/2; the whole bound holds")
