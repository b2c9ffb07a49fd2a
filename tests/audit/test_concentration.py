"""The concentration audit holds as the code stands, and fails once a fault is planted."""

import math

import numpy as np
import pandas as pd
import pytest

from paidreg import theory
from paidreg.audit import (
    adversary,
    concentration,
    examples,
)
from paidreg.problem import named
from tests.audit.faults import PAIR, rng, scaled, verdicts


def test_the_seed_alone_decides_the_draws():
    first, again, other = (concentration.measure(PAIR, seed, runs=3, horizon=100) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first, again)
    assert not first.equals(other)


@pytest.mark.parametrize("rounds", [2, 50])
def test_block_sums_have_the_moments_of_summed_rounds(rounds):
    sums = adversary.standard_sums(rng(), 20_000, rounds, dim=2)
    assert sums.mean(axis=0) / rounds == pytest.approx(np.eye(3), abs=0.05 / math.sqrt(rounds))
    assert sums.var(axis=0) / rounds == pytest.approx(np.array([[0, 1, 1], [1, 2, 1], [1, 1, 2]]), rel=0.1)


def test_the_solved_error_is_the_largest_of_the_estimator_written_out():
    instance, draws = examples.random_examples(rng(), (2,)).popitem()[1], rng()
    levels = draws.integers(len(adversary.LEVELS), size=12)
    paid = adversary.LEVELS[levels]
    x_hat, y = examples.observe(instance, draws, len(paid), paid)
    samples, chosen = np.column_stack([x_hat, y]), np.eye(len(adversary.LEVELS))[levels]
    outer = np.einsum("sl,sa,sb->lab", chosen, samples, samples)
    solved = concentration.errors_after(instance, adversary.History(12, levels[-1:], chosen.sum(0)[None], outer[None]))

    lengths, angles = np.meshgrid(np.linspace(0, instance.radius, 40), np.linspace(0, 2 * np.pi, 400))
    nu = np.column_stack([(lengths * np.cos(angles)).ravel(), (lengths * np.sin(angles)).ravel()])
    squared_errors = (x_hat @ nu.T - y[:, None]) ** 2
    corrected, uncorrected = [], []
    for c in np.linspace(0, 1, 11):
        error = squared_errors.mean(axis=0) - instance.landscape.error(instance.noise(c), nu)
        shift = np.mean(instance.noise(c) - instance.noise(paid), axis=0)
        uncorrected.append(error)
        corrected.append(error + np.einsum("na,ab,nb->n", nu, shift, nu))
    own = squared_errors[levels == levels[-1]].mean(axis=0) - instance.landscape.error(instance.noise(paid[-1]), nu)
    for quantity, scanned in {"corrected": corrected, "uncorrected": uncorrected, "per-payment": own}.items():
        assert solved[quantity][0] == pytest.approx(np.abs(scanned).max(), rel=1e-3)


CONCENTRATION = {"concentration", "concentration-output-noise", "concentration-per-payment", "matrix-concentration"}


@pytest.mark.parametrize(
    ("fault", "failing"),
    [
        (scaled(concentration, "correction", 0.9), {"concentration", "concentration-output-noise"}),
        (scaled(concentration, "loss_matrix", 1.05), CONCENTRATION),
        (scaled(theory, "gamma", 1e-9), {"convexity"}),
        (scaled(theory, "loss_width", 1e6), {"correction-needed"}),
    ],
)
def test_concentration_fails_on_a_planted_fault(fault, failing, monkeypatch):
    monkeypatch.setattr(*fault)
    # Few checkpoints keep this quick. Negative curvature shows early, and a bias late.
    monkeypatch.setattr(adversary, "checkpoints", lambda horizon: (1, 2, 3, 100, horizon))
    errors = concentration.measure(PAIR | {concentration.OUTPUT_NOISE: named.correlated()}, seed=0, runs=40)
    found = verdicts(concentration.judge(errors))
    assert found == {name: "fails" if name in failing else "holds" for name in found}
