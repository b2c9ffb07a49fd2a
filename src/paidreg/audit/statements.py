"""The audit of the paper's claims and lemmas, apart from concentration and the lower bounds.

The table has a row for each case. ``observed`` and ``stated`` are the two sides of an equation, or the smaller and
the larger side of an inequality; ``standard_error`` is zero where nothing was averaged.
"""

from functools import partial

import pandas as pd

from paidreg.analysis.verdicts import Claim
from paidreg.audit import decomposition, dimension_proof, losses, quoted, slips
from paidreg.audit.any_law import checks as any_law
from paidreg.audit.evidence import stream
from paidreg.audit.examples import Examples, named_examples, random_examples


def run(seed: int, samples: int) -> tuple[pd.DataFrame, list[Claim]]:
    rng, rounds = partial(stream, seed), 500 * samples
    named = named_examples()
    general = named | random_examples(rng("general"), (1, 2, 3, 5))
    scalar = _only(named, "two_arm", "k_profile") | random_examples(rng("scalar"), (1,) * 6)
    # Claim 4 needs the best predictor inside the ball, which Claim 3 promises only in one dimension.
    centred = _only(named, "two_arm", "k_profile", "averaging") | random_examples(rng("centred"), (1, 1), centred=True)
    played = _only(named, "two_arm", "k_profile", "correlated")
    findings = [
        losses.loss_formula(general, rng("loss-formula"), rounds),
        losses.loss_optimum(general),
        losses.one_sided_lipschitz(general),
        losses.lipschitz_noise(),
        losses.grid_error(general),
        losses.one_dimension_predictor(scalar),
        losses.gaussian_loss(centred, rng("gaussian-loss"), rounds),
        losses.max_loss(general),
        losses.output_noise_shift(played, rng("output-noise-shift"), rounds),
        decomposition.linear(played, rng("linear"), 100 * samples),
        decomposition.nonlinear(played, rng("nonlinear"), 100 * samples),
        quoted.matrix_azuma(rng("matrix-azuma"), 5 * samples),
        quoted.subgaussian_norm(),
        quoted.subgaussian_mean(),
        quoted.truncation_bias(),
        losses.smooth_flat_gap(),
        *dimension_proof.least_squares(
            _only(named, "two_arm", "averaging") | random_examples(rng("fitted"), (2, 6), centred=True),
            rng("least-squares"),
            10 * samples,
        ),
        dimension_proof.failure(),
        dimension_proof.survivors(),
        dimension_proof.gaps(),
        dimension_proof.balance(),
        *dimension_proof.conclusion(seed),
        *any_law.run(seed, samples),
        slips.dip_slope(),
        slips.wrong_measure(),
        slips.gamma_in_sum(rng("gamma-in-sum")),
        slips.doubled_dimension(),
        slips.lipschitz_constant(),
        slips.absorbed_price(),
    ]
    rows = [{"claim": finding.claim.claim, **case._asdict()} for finding in findings for case in finding.cases]
    return pd.DataFrame(rows), [finding.claim for finding in findings]


def _only(examples: Examples, *names: str) -> Examples:
    return {name: examples[name] for name in names}
