"""The problem in which each feature has its own payment, against brute force."""

from itertools import product

import numpy as np
import pytest

from paidreg import make_instance, simulate, two_arm
from paidreg.problem.ball import minimize_on_ball
from paidreg.problem.families import family_rungs
from paidreg.problem.per_feature import landscape
from paidreg.problem.per_feature.named import dips
from paidreg.problem.per_feature.optimum import Optimum

STEP = {"profile": "step", "threshold": 0.375, "before": 3, "after": 0.05}
MEASURED = {"profile": "measured", "payments": [0, 0.25, 0.75, 1], "variances": [2, 1.7, 0.2, 0.15]}
GRID = np.linspace(0, 1, 17)


def wavy(c):
    return 2 * np.exp(-3 * c) + 0.2 * np.cos(11 * c) + 0.2


def random_keys(seed, dim, noise, correlated=True):
    """On odd seeds the ball is too small for theta."""
    rng = np.random.default_rng(seed)
    root, theta = rng.standard_normal((dim, dim)), rng.uniform(-1, 1, dim)
    return {
        "covariance": root @ root.T / dim + 0.05 * np.eye(dim) if correlated else rng.uniform(0.5, 2, dim),
        "theta": theta,
        "output_noise": 0.1,
        "price": rng.uniform(0.05, 0.6, dim),
        "noise": noise,
        "radius": np.linalg.norm(theta) * (3, 0.5)[seed % 2],
        "per_feature": True,
    }


def plain_losses(instance, keys, grid):
    """Every vector of payments from the grid, and its best loss by the definition."""
    moment, theta = instance.population.second_moment, keys["theta"]
    places = np.array(list(product(range(len(grid)), repeat=instance.dim)))
    variances = np.array([instance.noise(c).diagonal() for c in grid])[places, np.arange(instance.dim)]
    fits = minimize_on_ball(moment + variances[..., None] * np.eye(instance.dim), moment @ theta, instance.radius)
    return grid[places], theta @ moment @ theta + 0.1 + fits.value + (grid[places] * keys["price"]).mean(axis=1)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("noise", "correlated", "exact"),
    [
        (STEP, True, True),
        ([STEP, MEASURED, STEP], True, True),
        ("averaging", True, True),
        ("averaging", False, True),
        ([STEP, "averaging", MEASURED], True, False),
        ([wavy, "averaging", wavy], True, False),
    ],
    ids=["steps", "menus", "convex", "separate", "mixed", "functions"],
)
def test_nothing_on_a_grid_beats_the_optimum_and_gaps_are_differences_of_losses(noise, correlated, exact, seed):
    keys = random_keys(seed, 3, noise, correlated)
    instance = make_instance(**keys)
    payments, losses = plain_losses(instance, keys, GRID)
    assert instance.optimal_payment.shape == (3,)
    assert instance.best_loss(instance.optimal_payment) == pytest.approx(instance.optimal_loss, abs=1e-12)
    assert losses.min() - 5e-3 < instance.optimal_loss <= losses.min() + 1e-12
    assert instance.landscape.quote(payments).gap == pytest.approx(losses - instance.optimal_loss, abs=1e-9)
    assert [instance.best_loss(c) for c in payments[::701]] == pytest.approx(losses[::701])
    assert instance.optimum_is_exact == exact
    assert any("not proven" in line for line in instance.broken_assumptions()) != exact


@pytest.mark.parametrize("seed", range(6))
def test_the_search_finds_the_best_subset_of_eight_features(seed):
    """As a function, the step hides that there are only 256 choices."""
    keys = random_keys(seed, 8, lambda c: 3 if c < 0.375 else 0.05)
    searched = make_instance(**keys)
    assert not searched.optimum_is_exact
    assert searched.optimal_loss == pytest.approx(plain_losses(searched, keys, np.array([0, 0.375]))[1].min())


def test_features_that_help_only_together_are_bought_together():
    noise = [STEP | {"before": 50, "after": 0.001}] * 2 + ["averaging"]
    covariance = [[1, 0.99, 0.05], [0.99, 1, 0.05], [0.05, 0.05, 1]]
    instance = make_instance(covariance=covariance, theta=[5, -5, 0], price=1, noise=noise, per_feature=True)
    assert instance.best_loss([0.375, 0, 0]) > instance.best_loss(0) < instance.best_loss([0, 0.375, 0])
    assert instance.optimal_payment.tolist() == [0.375, 0.375, 0]


def test_the_loss_is_the_mean_over_sampled_rounds():
    keys, rng, c, nu = random_keys(0, 3, "averaging"), np.random.default_rng(1), np.array([0, 0.25, 1]), [1, -1, 0.5]
    x = rng.multivariate_normal(np.zeros(3), keys["covariance"], 200_000)
    x_hat, y = (
        x + rng.standard_normal(x.shape) / np.sqrt(1 + 8 * c),
        x @ keys["theta"] + rng.normal(0, 0.1**0.5, len(x)),
    )
    sampled = np.mean((x_hat @ nu - y) ** 2) + np.mean(keys["price"] * c)
    assert make_instance(**keys).loss(c, nu) == pytest.approx(sampled, rel=0.01)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("noise", ["averaging", STEP, MEASURED, wavy])
def test_with_one_feature_it_is_the_ordinary_problem(noise, seed):
    keys = random_keys(seed, 1, noise) | {"price": 0.1}
    each, plain = make_instance(**keys), make_instance(**keys | {"per_feature": False})
    assert each.optimal_payment == pytest.approx([plain.optimal_payment], abs=1e-6)
    assert each.optimal_loss == pytest.approx(plain.optimal_loss, abs=1e-12)
    assert [each.best_loss([c]) for c in GRID] == pytest.approx([plain.best_loss(c) for c in GRID])
    runs = [simulate(one, "unknown-tuned", 200, engine="step").to_numpy() for one in (each, plain)]
    assert runs[0] == pytest.approx(runs[1], abs=1e-9)


@pytest.mark.parametrize("engine", ["step", "block"])
def test_a_round_that_beats_the_optimum_is_an_error_and_not_the_learners(monkeypatch, engine):
    monkeypatch.setattr(landscape, "find_optimum", lambda *_: Optimum(np.zeros(2), False))
    instance = make_instance(covariance=1, theta=[1, 1], price=0.1, noise="averaging", per_feature=True)
    with pytest.raises(landscape.WrongOptimum, match=r"lose .* less than \[0.0, 0.0\]"):
        simulate(instance, "unknown-per-feature", 100, engine=engine)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"price": [1, 2, 3]}, "price"),
        ({"price": [1, 0]}, "price: must be greater than 0"),
        ({"noise": ["averaging"]}, "a profile for each of the 2 features"),
        ({"noise": {"profile": "averaging", "variance": [[1, 0.5], [0.5, 1]]}}, "not diagonal"),
        ({"noise": ["averaging", STEP | {"law": "laplace"}]}, "the same law"),
        ({"price": [1, 2], "per_feature": False}, "per_feature: true"),
        ({"noise": ["averaging"] * 2, "per_feature": None}, "per_feature: true"),
    ],
)
def test_a_bad_definition_names_its_fault(keys, message):
    good = {"covariance": 1, "theta": [1, 1], "price": 0.1, "noise": "averaging", "per_feature": True}
    with pytest.raises(ValueError, match=message):
        make_instance(**good | keys)


@pytest.mark.parametrize("c", [[0.1, 0.2, 0.3], [0.1, 1.5], [-0.1, 0], [0, np.nan], [[0, 0], [0, 0]]])
def test_a_bad_payment_is_refused(c):
    with pytest.raises(ValueError, match=r"^c "):
        dips(2, [1, 2]).best_loss(c)


def test_the_signs_keep_their_rungs_in_every_dimension_and_defeat_one_payment():
    one, four = (family_rungs("per_feature_signs", 2**20, dim, {"within": 3}) for dim in (1, 4))
    assert [rung.label for rung in one] == [rung.label for rung in four]
    assert [four[0].instance(seed).optimal_payment.tolist() for seed in (0, 1)] == [[0.5, 0] * 2, [0, 0.5] * 2]
    assert four[0].instance(0).one_payment_gap == pytest.approx(32 / 2**10 / 8)
    assert (two_arm(0.1).per_feature, one[0].instance(0).per_feature) == (False, True)


def test_the_ladder_of_dips_ends_where_missing_them_all_is_cheap():
    rungs = family_rungs("per_feature_dips", 2**18, 4, {})
    finest = rungs[-1].instance(5)
    assert [rung.label for rung in rungs] == [f"per_feature_dips(cells={cells})" for cells in (1, 2, 4)]
    assert 2**18 * (finest.best_loss(0) - finest.optimal_loss) == pytest.approx(2**12)
    assert len(set(finest.optimal_payment)) == 4
