"""The compiled engine against the plain loop, and both against a second writing of the algorithms."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

import paidreg
from paidreg.engines import packing
from paidreg.engines.bundles import Bundle
from paidreg.engines.catalog import ENGINES
from paidreg.engines.dispatch import run_engine
from paidreg.engines.kernels.normals import CompiledNormals
from paidreg.engines.runs import Run, checkpoints
from paidreg.engines.step import play
from paidreg.learners.catalog import BUILT_IN
from paidreg.problem.instance import assemble
from paidreg.problem.named import SWITCH, one_hot, smooth_flat
from paidreg.problem.noise import CurveNoise
from paidreg.problem.populations import Gaussian
from tests import textbook
from tests.generated import PROFILES, random_instance


def assert_same_decisions(instance, learner, horizon, seed=0):
    """Totals of payments agree to far less than one step of any grid, at every checkpoint."""
    exact, step = (
        run_engine([Run(instance, seed)], BUILT_IN[learner], horizon, engine) for engine in ("exact", "step")
    )
    assert exact[..., 2] == pytest.approx(step[..., 2], abs=1e-9, rel=0)
    assert exact == pytest.approx(step, rel=1e-7, abs=1e-7)


def loud(dim):
    """Features so large against the price that Algorithm 1 starts to pay while its regulariser is still huge."""
    noise = {"profile": "averaging", "variance": 500}
    return paidreg.make_instance(covariance=1000, theta=[dim**-0.5] * dim, price=0.25, noise=noise)


@pytest.mark.parametrize(
    "learner", [name for name, card in BUILT_IN.items() if ENGINES["exact"].runs(card) and not card.may_pay_vectors]
)
@pytest.mark.parametrize(
    "instance",
    [paidreg.two_arm(-0.1), paidreg.k_profile(2, 2), paidreg.averaging(5), paidreg.correlated(), loud(1), loud(2)],
    ids=["two_arm", "k_profile", "averaging", "correlated", "loud", "loud in two dimensions"],
)
def test_exact_decides_as_step_does(instance, learner):
    assert_same_decisions(instance, learner, 601)


@pytest.mark.parametrize("dim", [1, 2])
def test_that_comparison_sees_a_search_that_never_leaves_the_first_payment(dim, monkeypatch):
    assert len(set(next(play(Run(loud(dim), 0), BUILT_IN["known-paper"], 601)).payments)) > 10
    grid_of = packing.grid_of
    monkeypatch.setattr(packing, "grid_of", lambda *a: grid_of(*a)._replace(spans=grid_of(*a).spans[:, [0, 0]].copy()))
    with pytest.raises(AssertionError):
        assert_same_decisions(loud(dim), "known-paper", 601)


@pytest.mark.parametrize("dim", [1, 3])
@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("seed", [0, 1])
def test_the_fast_argmin_is_the_scans_on_any_profile(profile, dim, seed):
    # 120 payments, which the plain learner scans in full.
    assert_same_decisions(random_instance(seed, dim, profile, ("gaussian", "laplace")[seed]), "known-greedy", 300, seed)


@pytest.mark.parametrize(
    ("instance", "learner", "horizon"),
    [
        (paidreg.k_profile(1, 1), "unknown-tuned", 40_000),  # long stays, and a second block of draws
        (random_instance(0, 4, "one-term", "laplace"), "unknown-tuned", 3000),
        (smooth_flat(0.01), "known-greedy", 2000),
        (paidreg.averaging(2), "known-greedy", 2500),
        (one_hot(3, 0.1), "known-greedy", 300),
        (paidreg.two_arm(0.5), "known-paper", 1),
        (paidreg.k_profile(1, 1), "unknown-paper", 2),
    ],
)
def test_exact_decides_as_step_does_at_the_edges(instance, learner, horizon):
    assert_same_decisions(instance, learner, horizon)


def assert_same_means(instance, learner, horizon, written_out):
    runs = paidreg.simulate(instance, learner, horizon, len(written_out[0]))
    final = runs[runs.t == horizon]
    for ours, theirs in zip((final.payment_regret, final.prediction_regret), written_out, strict=True):
        error = np.hypot(ours.sem(), stats.sem(theirs))
        assert ours.mean() == pytest.approx(theirs.mean(), abs=4 * error + 1e-9)
        assert error < 0.03 * theirs.mean()


@pytest.mark.parametrize("epsilon", [1 / 64, -1 / 64])
@pytest.mark.parametrize(("learner", "seeds"), [("known-greedy", 6000), ("known-paper", 100)])
def test_algorithm_1_loses_what_a_second_writing_of_it_loses(learner, seeds, epsilon):
    written_out = textbook.algorithm_1(epsilon, 1024, seeds, regularize=learner == "known-paper")
    assert_same_means(paidreg.two_arm(epsilon), learner, 1024, written_out)


@pytest.mark.parametrize(
    ("learner", "width"),
    [("unknown-paper", textbook.printed_width), ("unknown-tuned", lambda t, *_: 0.5 * np.sqrt(np.log(t)))],
)
def test_algorithm_2_loses_what_a_second_writing_of_it_loses(learner, width):
    assert_same_means(paidreg.k_profile(2, 1), learner, 6000, textbook.algorithm_2(2, 1, 6000, 200, width))


@pytest.mark.parametrize("instance", [paidreg.correlated(), random_instance(1, 2, "two-terms", "laplace")])
def test_realised_loss_agrees_with_the_accounting(instance):
    horizon, learner = 12_000, BUILT_IN["round-robin"]
    realised = np.concatenate(
        [
            (np.sum(trace.predictors * trace.x_hat, axis=1) - trace.y) ** 2 + instance.price * trace.payments
            for trace in play(Run(instance, 0), learner, horizon)
        ]
    )
    accounted = run_engine([Run(instance, 0)], learner, horizon, "exact")[0, -1, :2].sum() / horizon
    error = realised.std() / np.sqrt(horizon)
    assert realised.mean() - instance.optimal_loss == pytest.approx(accounted, abs=4 * error)
    assert 4 * error < 0.1 * instance.optimal_loss


def test_a_run_does_not_depend_on_its_company():
    rungs, learner = [paidreg.two_arm(0.25), paidreg.two_arm(-0.5)], BUILT_IN["known-paper"]
    together = run_engine([Run(rung, seed) for seed in range(200) for rung in rungs], learner, 500, "exact")
    assert np.array_equal(together[-1], run_engine([Run(rungs[1], 199)], learner, 500, "exact")[0])
    assert not np.array_equal(together[-1], run_engine([Run(rungs[1], 199)], learner, 500, "exact", study_seed=1)[0])


@pytest.mark.parametrize("extra", [0, 5, 20])
def test_rungs_played_in_lanes_give_the_bits_of_rungs_played_alone(extra, monkeypatch):
    rng, learner, widths = np.random.default_rng(extra), BUILT_IN["known-greedy"], []

    def two_payments():
        variance, theta, mean, price = rng.uniform(0.2, 1, 4)
        population = Gaussian(variance, [theta * rng.choice([-1, 1])], [mean], output_noise=0.3)
        return assemble(population, CurveNoise([(SWITCH, 1.0)], 1), price, radius=1.01 * max(theta, mean))

    rungs = [paidreg.averaging(1), paidreg.k_profile(1, 1), *(two_payments() for _ in range(8 + extra))]
    runs = [Run(rung, seed) for seed in (0, 1) for rung in rungs]
    alone = [run_engine([run], learner, 40_000, "exact")[0] for run in runs]
    play = Bundle.play
    monkeypatch.setattr(Bundle, "play", lambda self, *draws: widths.append(len(self.numbers)) or play(self, *draws))
    assert np.array_equal(run_engine(runs, learner, 40_000, "exact"), alone)
    assert set(widths) == {min(8 + extra, 24)}


def test_memory_does_not_grow_with_the_horizon():
    peaks = []
    for horizon in (10, 10**5, 2 * 10**6):
        tracemalloc.start()
        paidreg.simulate(paidreg.averaging(1), "known-paper", horizon)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_simulate_gives_the_documented_table():
    runs = paidreg.simulate(paidreg.two_arm(0.1), "known-greedy", horizon=1e3, seeds=[7, 3], engine="exact")
    assert list(runs.columns) == ["seed", "t", "payment_regret", "prediction_regret", "regret"]
    assert list(runs.seed.unique()) == [7, 3]
    assert (
        list(runs[runs.seed == 3].t)
        == list(checkpoints(1000))
        == [1, 2, 3, 6, 10, 18, 32, 56, 100, 180, 320, 560, 1000]
    )
    assert (runs.regret == runs.payment_regret + runs.prediction_regret).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"horizon": 0}, "horizon"),
        ({"horizon": 2.5}, "horizon"),
        ({"horizon": float("nan")}, "horizon"),
        ({"horizon": 10**400}, "horizon"),
        ({"horizon": 10**12}, "use bracket or leap"),
        ({"engine": "bracket"}, "call paidreg.bracket"),
        ({"learner": "known-pape"}, "learner"),
        ({"learner": 3}, "learner"),
        ({"engine": "warp"}, "engine"),
        ({"seeds": []}, "seeds"),
        ({"seeds": [1, 1]}, "seeds"),
        ({"seeds": [-1]}, "seeds"),
        ({"instance": "two_arm"}, "instance"),
        ({"leap_fraction": 0.1}, "leap_fraction"),
    ],
)
def test_bad_arguments_are_named(changes, message):
    with pytest.raises(ValueError, match=message):
        paidreg.simulate(**{"instance": paidreg.two_arm(0.1), "learner": "known-paper", "horizon": 10, **changes})


def test_the_compiled_normals_are_numpys_own_in_the_tails_too():
    ours, theirs = CompiledNormals(np.random.default_rng(3)), np.random.default_rng(3)
    assert ours.integers(8) == theirs.integers(8)  # which leaves half a word in the generator
    drawn = ours.standard_normal(10**6)
    assert drawn.min() < -4 and drawn.max() > 4
    np.testing.assert_allclose(drawn, theirs.standard_normal(len(drawn)), rtol=1e-15)
    assert (ours.integers(2**30), ours.random()) == (theirs.integers(2**30), theirs.random())
