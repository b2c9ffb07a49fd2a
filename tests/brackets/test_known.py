"""Each step of Algorithm 1's bracket, and a fault in each that its check must catch."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from paidreg import k_profile, simulate, theory, two_arm
from paidreg.brackets import known
from paidreg.brackets.api import bracket
from paidreg.brackets.reduced import reduce
from paidreg.problem.ball import minimize_on_ball
from tests.brackets.planted import assert_caught, posed, times


def sums_stay_within_their_error():
    rng, runs, dim, variance, chance = np.random.default_rng(0), 400, 2, 1.5, 0.05
    theta, outer, cross = np.array([0.6, 0.8]), np.zeros((runs, dim, dim)), np.zeros((runs, dim))
    for rounds in range(1, 201):
        noise = (outer[:, 0, 0] >= 0).astype(float)  # it buys noise whenever that may push the error further
        x = np.sqrt(variance) * rng.standard_normal((runs, dim))
        seen = x + np.sqrt(noise)[:, None] * rng.standard_normal((runs, dim))
        outer += seen[:, :, None] * seen[:, None] - (variance + noise)[:, None, None] * np.eye(dim)
        cross += seen * (x @ theta)[:, None] - variance * theta
        if rounds in (1, 10, 200):
            found = np.maximum(np.abs(np.linalg.eigvalsh(outer)).max(axis=1), np.linalg.norm(cross, axis=1)) / rounds
            assert np.mean(found > known.sums_error(np.array(rounds), dim, variance, np.array(chance))) <= chance


def unit_errors(dim):
    """Errors of norm 1: the four that lie along theta, and random ones."""
    rng, theta = np.random.default_rng(1), np.full(dim, dim**-0.5)
    errors = [(one * np.eye(dim), other * theta) for one in (-1, 1) for other in (-1, 1)]
    for _ in range(4):
        matrix, vector = rng.standard_normal((dim, dim)), rng.standard_normal(dim)
        errors.append(((matrix + matrix.T) / np.linalg.norm(matrix + matrix.T, 2), vector / np.linalg.norm(vector)))
    return errors


@cache
def decisions():
    """What a search of the whole grid decides, at ridges on both sides of the switch and at the worst errors."""
    found = []
    for instance, grid in [
        (two_arm(0.3, dim=2), 7),
        (two_arm(-0.3), 1),
        (k_profile(1, 1), 50),
        (k_profile(3, 2, dim=2), 61),
        (k_profile(2, 1, price=3), 100),
        (k_profile(1, 1), 2),
    ]:
        payments = np.arange(1, grid + 1) / grid
        quote = instance.landscape.quote(payments)
        for ridge in np.geomspace(0.01, 3, 13):
            for error in (ridge / 30, ridge / 4, ridge * 2):
                for matrix, vector in unit_errors(instance.dim):
                    hessians = quote.hessian + ridge * np.eye(instance.dim) + error * matrix
                    nu, value, _ = minimize_on_ball(hessians, instance.landscape.linear + error * vector, 1.0)
                    chosen = np.argmin(value + instance.price * payments)
                    lost = instance.landscape.prediction_regret(quote, nu)[chosen]
                    found.append((instance, grid, ridge, error, chosen, lost, quote.noise[:, 0, 0], nu))
    return found


def each_decision():
    for instance, grid, ridge, error, chosen, lost, noise, nu in decisions():
        ridge, error, variance = np.array([ridge]), np.array([error]), float(instance.population.tilt)
        yield instance, grid, ridge, error, variance, chosen, lost, noise, nu


def fits_lie_between_those_of_two_ridges():
    for _, _, ridge, error, variance, _, _, noise, nu in each_decision():
        (weak,), (strong,) = known.effective_ridges(ridge, ridge, error, variance)
        lengths = np.linalg.norm(nu, axis=1)
        assert (lengths >= variance / (variance + strong + noise) - 1e-12).all()
        assert weak <= -variance or (lengths <= variance / (variance + weak + noise) + 1e-12).all()


def the_chosen_payment_is_a_remaining_candidate():
    listed, decided = cache(lambda instance, grid: known.candidates(reduce(instance), grid)), 0
    gap = cache(lambda instance, grid, place: reduce(instance).gap(Fraction(place + 1, grid)))
    for instance, grid, ridge, error, variance, chosen, *_ in each_decision():
        weak, strong = known.effective_ridges(ridge, ridge, error, variance)
        if weak > 0 or variance != 1:
            choices = listed(instance, grid)
            kept = known.possible(choices, weak, strong, variance)[:, 0]
            assert gap(instance, grid, int(chosen)) in [
                one.gap for one, stays in zip(choices, kept, strict=True) if stays
            ]
            decided += len(choices) > 1 and kept.sum() == 1
    assert decided > 250


def prediction_regret_is_in_its_range():
    for _, _, ridge, error, variance, chosen, lost, noise, _ in each_decision():
        low, high = known.prediction_range(noise[chosen : chosen + 1], ridge, ridge, error, variance)
        assert low - 1e-12 <= lost <= high + 1e-12


def stretches_add_up_to_the_errorless_sum():
    """With R understated the algorithm starts to pay after about 8,000 rounds."""
    horizon, instance = 30_000, replace(two_arm(0.5, signal=0.01, scale=10), subgaussian=1.0)
    problem, setting = posed(instance, horizon)
    rounds, grid, variance = np.arange(1.0, horizon), setting.known_grid, 1.5
    ridge = np.append(1e30, theory.gamma(rounds, 1, 0.01, 1.0, 1 / horizon) / rounds / 100)
    payments, noise = np.array([[1 / grid], [0.5]]), np.array([[1.0], [0.0]])
    nu = variance / (variance + noise + ridge)
    chosen = np.argmin(payments - variance * nu, axis=0)
    losses = variance * (1 - nu) ** 2 + noise * nu**2 + payments - 0.5
    assert 0.1 < chosen.mean() < 0.9
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(known, "sums_error", lambda rounds, *_: 0 * rounds)
        low, high = known.known_brackets(problem, setting).regret
    assert low <= 0.01 * losses[chosen, np.arange(horizon)].sum() <= high <= 1.01 * low


CHECKS_AND_FAULTS = {
    "1: a tenth of the error": (sums_stay_within_their_error, "sums_error", times(1 / 10)),
    "2: nine tenths of the error": (
        fits_lie_between_those_of_two_ridges,
        "effective_ridges",
        lambda right, least, most, error, variance: right(least, most, 0.9 * error, variance),
    ),
    "3: no candidate just before the centre": (
        the_chosen_payment_is_a_remaining_candidate,
        "candidates",
        lambda right, *arguments: [(found := right(*arguments))[0], *found[1:][-1:]],
    ),
    "4: only the weak ridge": (
        the_chosen_payment_is_a_remaining_candidate,
        "possible",
        lambda right, choices, weak, strong, variance: right(choices, weak, weak, variance),
    ),
    "4: only the strong ridge": (
        the_chosen_payment_is_a_remaining_candidate,
        "possible",
        lambda right, choices, weak, strong, variance: right(choices, strong, strong, variance),
    ),
    "5: nine tenths of the error": (
        prediction_regret_is_in_its_range,
        "prediction_range",
        lambda right, noise, least, most, error, variance: right(noise, least, most, 0.9 * error, variance),
    ),
    "6: a regulariser that is 2% too large": (stretches_add_up_to_the_errorless_sum, "ridge", times(1.02)),
    "6: a regulariser that is 2% too small": (stretches_add_up_to_the_errorless_sum, "ridge", times(0.98)),
}


@pytest.mark.parametrize("check", dict.fromkeys(check for check, _, _ in CHECKS_AND_FAULTS.values()))
def test_each_step_holds(check):
    check()


@pytest.mark.parametrize("step", CHECKS_AND_FAULTS)
def test_a_fault_in_each_step_is_caught(step, monkeypatch):
    check, name, fault = CHECKS_AND_FAULTS[step]
    assert_caught(monkeypatch, check, known, name, fault)


def test_a_stretch_holds_the_ridge_of_each_of_its_rounds_and_is_charged_for_failing():
    problem, setting = posed(two_arm(0.5, scale=2), 10**6)
    first, last = np.array([1.0, 5.0, 1000.0]), np.array([4.0, 5.0, 3000.0])
    for start, stop, least, most in zip(first, last, *known.ridge_range(problem, setting, first, last), strict=True):
        rounds = np.arange(start, stop + 1)
        ridges = theory.gamma(rounds, 1, 1, setting.subgaussian, 1e-6) / rounds / 4
        assert least * (1 - 1e-12) <= ridges.min() <= ridges.max() <= most * (1 + 1e-12)
    choices = known.candidates(problem, setting.known_grid)
    (low, high), _ = known.round_bounds(problem, setting, choices, first, last)
    assert low[1] == pytest.approx(0.1 * 35 / 36, rel=1e-4)
    assert high[1] == pytest.approx(0.1 * 35 / 36 + 1.1 / 36, rel=1e-4)


@pytest.mark.parametrize(
    ("instance", "horizon", "widest"),
    [
        (replace(two_arm(1.0, scale=3), subgaussian=1.0), 2**23, 3),
        (replace(two_arm(0.25, scale=30), subgaussian=1.0), 2**16, np.inf),
    ],
)
def test_exact_runs_that_start_to_pay_lie_inside(instance, horizon, widest):
    runs = simulate(instance, "known-paper", horizon, seeds=2).groupby("t").mean()
    assert runs.payment_regret.iloc[-1] < 0.6 * horizon * (instance.best_loss(0) - instance.optimal_loss)
    for quantity in ("payment_regret", "prediction_regret"):
        low, high = bracket(instance, "known-paper", horizon, quantity=quantity)
        assert low <= runs[quantity].iloc[-1] <= high
        assert widest == np.inf or high <= widest * low
