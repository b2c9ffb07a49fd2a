"""The engines, where a payment is a vector."""

import re

import numpy as np
import pytest

from paidreg import averaging, make_instance, simulate
from paidreg.commands.cli import main
from paidreg.engines.dispatch import run_engine
from paidreg.engines.runs import Run
from paidreg.engines.step import play
from paidreg.learners.catalog import BUILT_IN
from paidreg.learners.factory import resolve
from tests.engines.test_block import least_p_value, planner
from tests.studies import ROOT, build, tiny

KEYS = {
    "covariance": [[1, 0.4, 0], [0.4, 1, 0], [0, 0, 2]],
    "theta": [0.8, 0.1, -0.3],
    "mean": [0.2, 0, -0.1],
    "output_noise": 0.1,
    "price": [0.5, 0.2, 0.9],
    "noise": ["averaging", {"profile": "step", "before": 2, "after": 0.1}, "averaging"],
    "per_feature": True,
}
INSTANCE, PAYMENTS, NU = make_instance(**KEYS), np.array([0.1, 0.7, 0.3]), np.array([0.5, 0, -0.2])
OWN = """class Own:
    def __init__(self, prices): self.cheap = 1.0 * (prices < 0.3)
    def pay(self): return self.cheap
    def predict(self, x): return 0.0
    def update(self, x, y): pass
"""


def payer(*payments):
    """A class that pays these in turn."""

    class Payer:
        rounds = 0

        def pay(self):
            return payments[self.rounds % len(payments)]

        def predict(self, x_hat):
            return NU @ x_hat

        def update(self, x_hat, y):
            self.rounds += 1

    return Payer


def blocks_of(payments, rounds, seen=None):
    return planner((payments, np.tile(NU, (len(payments), 1)), np.full(len(payments), rounds)), seen)


@pytest.mark.parametrize("payments", [[PAYMENTS, 1 - PAYMENTS], [0.3, 0.6], [[0, 1, 0], (1, 0, 0.5)]])
def test_every_engine_charges_what_the_loss_says(payments):
    lost = 300 * sum(INSTANCE.best_loss(c) - INSTANCE.optimal_loss for c in payments)
    total = 300 * sum(INSTANCE.loss(c, NU) - INSTANCE.optimal_loss for c in payments)
    for learner, engine in [(payer(*payments), "step"), *((blocks_of(payments, 3), one) for one in ("step", "block"))]:
        last = simulate(INSTANCE, learner, 600, engine=engine).iloc[-1]
        assert (last.payment_regret, last.regret) == pytest.approx((lost, total))


def stepped_sums(payments, rounds, count):
    """From pay, predict and update. Other payments come between, as they take another path through the engine."""
    traces = list(play(Run(INSTANCE, 1), resolve(payer(payments, 1.0)), 2 * rounds * count))
    z = np.concatenate([np.column_stack([one.x_hat, one.y]) for one in traces])[::2].reshape(count, rounds, 4)
    return np.einsum("mra,mrb->mab", z, z).reshape(count, -1)


@pytest.mark.parametrize("engine", ["block", "step"])
def test_a_plans_sums_have_the_law_of_rounds_that_are_paid_one_by_one(engine):
    seen, rounds, count = [], 5, 1500
    simulate(INSTANCE, blocks_of(np.tile(PAYMENTS, (count, 1)), rounds, seen), rounds * count, engine=engine)
    (sums,) = seen
    drawn = np.block([[sums.xx, sums.xy[:, :, None]], [sums.xy[:, None, :], sums.yy[:, None, None]]]).reshape(count, -1)
    assert least_p_value(drawn, stepped_sums(PAYMENTS, rounds, count)) > 1e-4
    assert least_p_value(drawn, stepped_sums(PAYMENTS[::-1], rounds, count)) < 1e-4


@pytest.mark.parametrize(
    ("learner", "engine"), [("known-greedy", "exact"), ("unknown-tuned", "step"), ("unknown-zooming", "exact")]
)
def test_a_learner_with_one_payment_is_charged_as_if_it_paid_that_for_each_feature(learner, engine):
    card = BUILT_IN[learner]
    built_in, own = (
        run_engine([Run(INSTANCE, 2)], *choice)
        for choice in ((card, 400, engine), (resolve(card.build, card.parameters), 400, "step"))
    )
    assert built_in == pytest.approx(own, rel=1e-6)
    assert built_in[0, -1, 0] > 400 * INSTANCE.one_payment_gap > 1


@pytest.mark.parametrize("engine", ["leap", "fluid"])
def test_the_long_engines_run_a_baseline_against_the_best_vector(engine):
    each, one = (simulate(i, "unknown-paper", 10**5, engine=engine).regret for i in (INSTANCE, INSTANCE.one_payment))
    assert (each - one).iloc[-1] == pytest.approx(10**5 * (INSTANCE.one_payment.optimal_loss - INSTANCE.optimal_loss))


@pytest.mark.parametrize(
    ("instance", "learner", "engine", "message"),
    [
        (INSTANCE, payer([0.1, 0.2]), "step", r"shape \(2,\), not one number or the shape \(3,\)"),
        (INSTANCE, payer(np.zeros((3, 1))), "step", r"shape \(3, 1\)"),
        (INSTANCE, payer([0, [1, 0], 0]), "step", "not a number or a vector"),
        (INSTANCE, payer([0, 1.5, 0]), "step", r"paid 1.5, outside \[0, 1\]"),
        (INSTANCE, payer([0, np.nan, 0]), "step", "NaN"),
        (INSTANCE, blocks_of(np.zeros((4, 2)), 1), "block", r"shapes \(4, 2\).* not \(4, 3\)"),
        (INSTANCE, blocks_of(np.full((4, 3), 2), 1), "block", r"outside \[0, 1\]"),
        (INSTANCE, payer(PAYMENTS), "leap", "runs only the built-in learners"),
        (INSTANCE, "known-per-feature", "leap", "does not run known-per-feature"),
        (INSTANCE, "unknown-per-feature", "fluid", "forecasts only"),
        (averaging(3), payer(PAYMENTS), "step", "per_feature: true"),
        (averaging(3), blocks_of(np.zeros((4, 3)), 1), "block", "per_feature: true"),
        (averaging(3), "unknown-per-feature", "block", "per_feature: true"),
    ],
)
def test_a_wrong_shape_or_engine_gets_a_clear_error(instance, learner, engine, message):
    with pytest.raises(ValueError, match=message):
        simulate(instance, learner, 20, engine=engine)


def test_the_check_takes_a_learner_that_pays_vectors(tmp_path, capsys):
    (tmp_path / "own.py").write_text(OWN)
    command = ["check", f"{tmp_path / 'own.py'}:Own", "--horizon", "300"]
    assert main(command) == 1
    assert "--per-feature" in capsys.readouterr().out
    assert main([*command, "--per-feature"]) == 0


def test_a_study_runs_users_instances_and_learners(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    learners = ["mine", "known-per-feature", "unknown-per-feature", "fixed-payment"]
    experiments = {"e": {"instances": "sensors", "learners": learners, "trajectories": True}}
    study = tiny(instances={"sensors": KEYS}, learners={"mine": "own.py:Own"}, experiments=experiments, claims={})
    regret = build(tmp_path, study).table("regret").query("horizon == 256").set_index("learner").payment_regret
    assert set(regret.index) == set(learners)
    assert regret["mine"] == pytest.approx(256 * (INSTANCE.best_loss([0, 1, 0]) - INSTANCE.optimal_loss), rel=1e-5)


def test_the_manuals_example_prints_what_the_manual_says(capsys):
    manual, names = (ROOT / "docs" / "per_feature.md").read_text(encoding="utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(block, names)
    assert capsys.readouterr().out == "".join(re.findall(r"```text\n(.*?)```", manual, re.DOTALL))
