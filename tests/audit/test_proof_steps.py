"""Each step of the lower-bound proofs holds, and fails once a fault is planted."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import integrate, stats

from paidreg import theory
from paidreg.audit import (
    divergences,
    known_proof,
    proof_steps,
    unknown_proof,
)
from paidreg.audit.index import STATEMENTS
from paidreg.problem import curves, named
from paidreg.problem.noise import CurveNoise
from tests.audit.faults import scaled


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
    monkeypatch.setattr(unknown_proof, "measure_dips", unknown_proof.measure_dips.__wrapped__)  # past its cache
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
