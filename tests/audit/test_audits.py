"""The audits as a whole."""

import math

import pytest

from paidreg import theory
from paidreg.audit import (
    concentration,
    likelihood_ratio,
    proof_steps,
    statements,
)
from paidreg.audit.evidence import Case, agrees, bounded, equal
from paidreg.audit.index import STATEMENTS
from paidreg.figures import concentration as concentration_figure
from paidreg.figures import proof_steps as proof_steps_figure
from paidreg.figures.parts import style
from paidreg.store.results import Results, write_table

AUDITS = {
    "statements": statements,
    "concentration": concentration,
    "proof_steps": proof_steps,
    "likelihood_ratio": likelihood_ratio,
}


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


@pytest.mark.parametrize("rule", [agrees, bounded, equal])
def test_a_missing_value_never_holds(rule):
    assert rule("claim", "", [Case("fine", 1.0, 1.0), Case("lost", math.nan, 1.0)]).claim.verdict == "inconclusive"
