"""Every audited check holds as the code stands, and fails once a fault is planted."""

import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import paidreg
from paidreg import theory
from paidreg.analysis.results import Results, write_table
from paidreg.audit import (
    adversary,
    concentration,
    decomposition,
    divergences,
    examples,
    known_proof,
    likelihood_ratio,
    losses,
    proof_steps,
    quoted,
    slips,
    statements,
    unknown_proof,
)
from paidreg.audit.evidence import Case, agrees, bounded, equal
from paidreg.audit.index import STATEMENTS
from paidreg.audit.likelihood_learner import LikelihoodRatio
from paidreg.engines.runs import Run
from paidreg.engines.step import play
from paidreg.figures import concentration as concentration_figure
from paidreg.figures import proof_steps as proof_steps_figure
from paidreg.figures import style
from paidreg.learners.factory import resolve
from paidreg.problem import curves, named
from paidreg.problem.instance import Instance
from paidreg.problem.landscape import Landscape
from paidreg.problem.noise import CurveNoise
from paidreg.theory import bayes

AUDITS = {
    "statements": statements,
    "concentration": concentration,
    "proof_steps": proof_steps,
    "likelihood_ratio": likelihood_ratio,
}
PAIR = {"two_arm": named.two_arm(0.5)}
SKEWED = {"correlated": examples.named_examples()["correlated"]}
DRAWS = 50_000


def rng():
    return np.random.default_rng(0)


def verdicts(claims):
    return {claim.claim: claim.verdict for claim in claims}


def scaled(owner, name, factor):
    """A fault that multiplies a constant, or what a function returns."""
    right = getattr(owner, name)
    return owner, name, (lambda *arguments: factor * right(*arguments)) if callable(right) else factor * right


@pytest.fixture(scope="module")
def audits():
    return {name: module.run(0, 50) for name, module in AUDITS.items()}


def test_the_required_claims_hold_and_the_slips_do_not(audits):
    claims = [claim for _, found in audits.values() for claim in found]
    assert sorted(claim.claim for claim in claims) == sorted(STATEMENTS)
    for claim in claims:
        is_slip = claim.claim.startswith("slip-")
        assert claim.verdict == ("fails" if is_slip else "holds"), claim
        assert claim.required == (not is_slip and claim.claim != "hardest-epsilon")
        assert claim.low <= claim.measured <= claim.high


def test_the_tables_can_be_drawn_and_summarised_from_disk(audits, tmp_path):
    for name, (table, _) in audits.items():
        write_table(table, tmp_path / f"{name}.csv")
    results = Results(tmp_path)
    style.use_style()
    assert all(axis.lines for axis in concentration_figure.draw(results).axes + proof_steps_figure.draw(results).axes)

    totals = proof_steps.summary(results.table("proof_steps")).query("Step == 'All steps together'")
    assert totals["T = 1,000"].tolist() == [f"{theory.bayes_floor(1000) / theory.known_floor(1000):.2f}", "8.00"]


def test_the_seed_alone_decides_the_draws():
    first, again, other = (concentration.measure(PAIR, seed, runs=3, horizon=100) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(first, again)
    assert not first.equals(other)


@pytest.mark.parametrize("rule", [agrees, bounded, equal])
def test_a_missing_value_never_holds(rule):
    assert rule("claim", "", [Case("fine", 1.0, 1.0), Case("lost", math.nan, 1.0)]).claim.verdict == "inconclusive"


def error_with_centred_moment(self, noise, nu):
    bias = nu - self.population.theta
    return nu @ noise @ nu + bias @ self.population.covariance @ bias


def optimum_that_ignores_noise(instance, c):
    return instance.population.theta, instance.price * c


def regret_without_its_prediction_part(self, quote, nu):
    return np.zeros(len(nu))


STATEMENT_FAULTS = [
    (lambda: losses.loss_formula(SKEWED, rng(), DRAWS), (Landscape, "error", error_with_centred_moment)),
    (lambda: losses.loss_formula(PAIR, rng(), DRAWS), scaled(Instance, "loss", 1.05)),
    (lambda: losses.loss_optimum(PAIR), (losses, "closed_form_optimum", optimum_that_ignores_noise)),
    (lambda: losses.loss_optimum({"averaging": named.averaging(3)}), scaled(Instance, "best_loss", 1.001)),
    (losses.lipschitz_noise, scaled(Instance, "best_loss", 1.01)),
    (lambda: losses.max_loss(PAIR), scaled(theory, "max_loss", 0.6)),
    (lambda: losses.output_noise_shift(PAIR, rng(), DRAWS), (losses, "with_output_noise", lambda same, _: same)),
    (losses.smooth_flat_gap, (named, "smooth_flat", lambda epsilon: named.two_arm(epsilon * 0.99))),
    (
        lambda: decomposition.linear(PAIR, rng(), DRAWS),
        (Landscape, "prediction_regret", regret_without_its_prediction_part),
    ),
    (lambda: decomposition.nonlinear(PAIR, rng(), DRAWS), scaled(Landscape, "prediction_regret", 1.2)),
    (lambda: quoted.matrix_azuma(rng(), 100), scaled(quoted, "azuma_width", 1 / math.sqrt(8))),
    (quoted.subgaussian_norm, scaled(theory, "beta", 0.9)),
    (quoted.subgaussian_mean, scaled(quoted, "least_variance_proxy", 0.99)),
    (quoted.truncation_bias, scaled(theory, "beta", 0.5)),
]


@pytest.mark.parametrize(("check", "fault"), STATEMENT_FAULTS)
def test_a_statement_fails_on_a_planted_fault(check, fault, monkeypatch):
    assert check().claim.verdict == "holds"
    monkeypatch.setattr(*fault)
    assert check().claim.verdict == "fails"


@pytest.mark.parametrize(
    ("check", "outside"),
    [
        (losses.one_sided_lipschitz, losses.rising_noise(0.1)),
        (losses.grid_error, losses.rising_noise(0.1)),
        (losses.one_dimension_predictor, SKEWED["correlated"]),
        (lambda instances: losses.gaussian_loss(instances, rng(), DRAWS), named.one_hot(4, 0.0)),
    ],
    ids=["rising noise", "rising noise on a grid", "three dimensions", "not Gaussian"],
)
def test_a_statement_fails_outside_its_assumption(check, outside):
    assert check(PAIR).claim.verdict == "holds"
    assert check({"outside": outside}).claim.verdict == "fails"


@pytest.mark.parametrize(
    "corrected",
    [
        lambda: slips.dip_slope(stated=16 / 9),
        lambda: slips.wrong_measure(sign=1),
        lambda: slips.gamma_in_sum(rng(), rounds=1),
        lambda: slips.doubled_dimension(dims=(1, 10, 100)),
        lambda: slips.lipschitz_constant(slope=0.0),
    ],
)
def test_a_slip_holds_where_it_is_corrected_or_harmless(corrected):
    assert corrected().claim.verdict == "holds"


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


def wide_dip(cells, cell, right=named.k_profile):
    return right((cells + 1) // 2, (cell + 1) // 2)


def bump_for_dip(cells, cell, right=named.k_profile):
    dip = right(cells, cell)
    pieces = [row[0] for row in dip.noise.pieces]
    pieces[2] = curves.Piece(pieces[2].start, named.FLAT.at(pieces[1].start))
    return dataclasses.replace(dip, noise=CurveNoise([(tuple(pieces), 1.0)], 1))


PROOF_FAULTS = [
    ("known-gaps", (known_proof, "two_arm_gaps", lambda epsilon: (epsilon / 4, epsilon / 4))),
    ("known-counting", scaled(theory, "bayes_floor", 0.4)),
    ("known-gap-bound", (known_proof, "GAP_SHARE", 1 / 4)),
    ("known-bretagnolle-huber", scaled(divergences, "bretagnolle_huber", 2)),
    ("known-logarithm", scaled(divergences, "quadratic_kl", 0.99)),
    ("known-kl-bound", (known_proof, "KL_FACTOR", 3)),
    ("known-rounding", (known_proof, "ERROR_CHANCE", 1 / 10)),
    ("known-conclusion", scaled(theory, "known_floor", 240 / 239)),
    ("unknown-depth", (unknown_proof, "DEPTH_FACTOR", 1 / 15)),
    ("unknown-pigeonhole", (named, "k_profile", wide_dip)),
    ("unknown-data-processing", scaled(divergences, "gaussian_kl", 0.5)),
    ("unknown-pinsker", scaled(divergences, "pinsker", 0.9)),
    ("unknown-logarithm", scaled(divergences, "quadratic_kl", 0.99)),
    ("unknown-variance-difference", (unknown_proof, "DIFFERENCE_FACTOR", 0.4)),
    ("unknown-variance-difference", (named, "k_profile", bump_for_dip)),
    ("unknown-least-variance", (unknown_proof, "LEAST_VARIANCE", 1 / 6)),
    ("unknown-kl-bound", (unknown_proof, "KL_FACTOR", 1 / 20)),
    ("unknown-visits", (unknown_proof, "VISIT_SHARE", 0.7)),
    ("unknown-ceiling", (unknown_proof, "DEPTH_RATE", 1 / 32)),
    ("unknown-conclusion", scaled(theory, "unknown_floor", 256 / 255)),
]


@pytest.mark.filterwarnings("ignore:invalid value")  # a misplaced dip leaves 0/0 in other steps
@pytest.mark.parametrize(("step", "fault"), PROOF_FAULTS)
def test_a_proof_step_fails_on_a_planted_fault(step, fault, monkeypatch):
    monkeypatch.setattr(*fault)
    claims = {claim.claim: claim for claim in proof_steps.judge(proof_steps.tabulate([1, 2, 10**4]))}
    assert claims[f"proof-{step}"].verdict == "fails"
    assert claims[f"proof-{step}"].measured < 1


def test_every_proof_step_has_a_planted_fault():
    assert {f"proof-{step}" for step, _ in PROOF_FAULTS} == {name for name in STATEMENTS if name.startswith("proof-")}


def test_the_divergences_match_their_integrals():
    x = np.linspace(-15, 15, 60_001)
    low, high = stats.norm.pdf(x, scale=math.sqrt(0.7)), stats.norm.pdf(x, scale=math.sqrt(1.3))
    assert divergences.gaussian_kl(0.6 / 0.7) == pytest.approx(integrate.trapezoid(high * np.log(high / low), x))
    false_high, false_low = divergences.decision_errors(1, 0.7, 1.3, odds=1.5)
    assert 1.5 * false_high + false_low == pytest.approx(integrate.trapezoid(np.minimum(1.5 * low, high), x))


@pytest.mark.parametrize("tilt", [-0.1, 0.1])
def test_the_vectorised_simulation_decides_as_the_learner_does(tilt):
    instance, horizon, switches = named.two_arm(tilt), 60, 0
    learner = LikelihoodRatio(horizon, abs(tilt))
    for seed in range(4):
        (trace,) = play(Run(instance, seed), resolve(learner), horizon)
        counts = [likelihood_ratio.payment_regrets(trace.y[None, :t], abs(tilt), [0, 1])[0] for t in range(1, 61)]
        assert np.array_equal(np.diff(counts, prepend=0) / 2, trace.payments)
        squares = np.cumsum(trace.y**2)[:-1]
        assert np.array_equal(squares > bayes.bayes_threshold(np.arange(1, 60), abs(tilt)), trace.payments[1:] > 0)
        switches += np.count_nonzero(np.diff(trace.payments))
    assert switches > 0


def test_the_learner_runs_as_a_custom_learner_and_predicts_well():
    final = paidreg.simulate(named.two_arm(-0.05), LikelihoodRatio, horizon=100).iloc[-1]
    # Its weight never strays beyond the best weights of the two signs, which are about epsilon / 2 apart.
    assert 0 < final.prediction_regret < 100 * 2 * (0.05 / 2) ** 2


@pytest.mark.parametrize("epsilon", [0, -0.1, 1, math.nan])
def test_the_learner_refuses_an_impossible_epsilon(epsilon):
    with pytest.raises(ValueError, match="epsilon"):
        LikelihoodRatio(10, epsilon)


def floor_at_wrong_epsilon(horizon, epsilon=None, right=theory.bayes_floor):
    return right(horizon, 1.1 * (epsilon or theory.hard_epsilon(horizon)))


@pytest.mark.parametrize(
    ("fault", "failing"),
    [
        ((likelihood_ratio, "pays", lambda seen, squares, epsilon: squares > 1.2 * seen), {"true-floor"}),
        ((theory, "bayes_floor", floor_at_wrong_epsilon), {"true-floor", "true-floor-limit", "hardest-epsilon"}),
    ],
)
def test_the_floor_fails_on_a_planted_fault(fault, failing, monkeypatch):
    monkeypatch.setattr(*fault)
    monkeypatch.setattr(likelihood_ratio, "HORIZONS", (4, 256))
    monkeypatch.setattr(bayes, "SUMMED_ROUNDS", 2**10)
    found = verdicts(likelihood_ratio.run(0, 200)[1])
    assert found == {name: "fails" if name in failing else "holds" for name in found}


@pytest.mark.parametrize("epsilon", [1e-4, 0.01, 0.5])
def test_the_floors_shortcuts_agree_with_its_plain_sum(epsilon, monkeypatch):
    seen = np.arange(1, 20_000)
    errors = np.array(
        [divergences.decision_errors(n, 1 - epsilon, 1 + epsilon, (2 + epsilon) / (2 - epsilon)) for n in seen]
    )
    gaps = bayes.two_arm_gaps(epsilon)
    plain = (gaps[1] + np.sum(errors @ gaps)) / 2
    assert theory.bayes_floor(20_000, epsilon) == pytest.approx(plain, rel=1e-8)
    monkeypatch.setattr(bayes, "SUMMED_ROUNDS", 2**10)
    monkeypatch.setattr(bayes, "NORMAL_FROM", 5000)
    assert theory.bayes_floor(20_000, epsilon) == pytest.approx(plain, rel=1e-5)
