"""Each statement holds as the code stands, and fails once a fault is planted."""

import math

import numpy as np
import pytest

import paidreg
from paidreg import theory
from paidreg.audit import (
    decomposition,
    dimension_proof,
    examples,
    losses,
    quoted,
    slips,
)
from paidreg.learners.elimination import PhasedElimination
from paidreg.problem import named
from paidreg.problem.instance import Instance
from paidreg.problem.landscape import Landscape
from paidreg.theory import elimination
from tests.audit.faults import PAIR, rng, scaled

SKEWED = {"correlated": examples.named_examples()["correlated"]}


DRAWS = 50_000


def error_with_centred_moment(self, noise, nu):
    bias = nu - self.population.theta
    return nu @ noise @ nu + bias @ self.population.covariance @ bias


def optimum_that_ignores_noise(instance, c):
    return instance.population.theta, instance.price * c


def regret_without_its_prediction_part(self, quote, nu):
    return np.zeros(len(nu))


def fits_that_divide_by_n(sums, rounds, fit=dimension_proof.least_squares_fits):
    predictors, errors = fit(sums, rounds)
    return 0.8 * predictors, errors * (rounds - predictors.shape[1]) / rounds


class SlowToDrop(PhasedElimination):
    def __init__(self, **setting):
        super().__init__(**setting)
        self._power *= 3


def fitted(step):
    return lambda: dimension_proof.least_squares({"averaging": named.averaging(3)}, rng(), 5000)[step]


STATEMENT_FAULTS = [
    (fitted(0), (dimension_proof, "least_squares_fits", fits_that_divide_by_n)),
    (fitted(1), (dimension_proof, "least_squares_fits", fits_that_divide_by_n)),
    (dimension_proof.failure, scaled(elimination, "width", 0.7)),
    (dimension_proof.survivors, (dimension_proof, "PhasedElimination", SlowToDrop)),
    (dimension_proof.gaps, scaled(elimination, "width", 6)),
    (dimension_proof.balance, scaled(elimination, "grid", 2)),
    (lambda: dimension_proof.conclusion(0)[0], scaled(elimination, "fitting_cost", 0.01)),
    (lambda: dimension_proof.conclusion(0)[1], scaled(elimination, "width", 1e4)),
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
        lambda: slips.absorbed_price(absorbed=False),
    ],
)
def test_a_slip_holds_where_it_is_corrected_or_harmless(corrected):
    assert corrected().claim.verdict == "holds"


def test_algorithm_2_really_loses_a_quarter_of_the_squared_price():
    (case,) = slips.absorbed_price((2000,)).cases
    runs = paidreg.simulate(named.averaging(1, 2000), "unknown-paper", 1000)
    assert runs.payment_regret.iloc[-1] == pytest.approx(case.observed)
    assert case.observed == pytest.approx(2000**2 / 4, rel=0.002)
