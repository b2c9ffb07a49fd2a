"""The ways to hand a learner to simulate."""

import functools
import random
import subprocess
import sys

import numpy as np
import pytest

import paidreg
from tests.agenda.test_own_learners import write
from tests.commands.calling import run

INSTANCE = paidreg.averaging(1)


class Fixed:
    def __init__(self, radius, dim=None, rng=None, **others):
        self.payment, self.parts = radius, {"rng": rng}

    def pay(self):
        return self.payment

    def predict(self, x):
        return 0.0

    def update(self, x, y):
        pass


def regret(learner, **options):
    return paidreg.simulate(INSTANCE, learner, 10, **options).payment_regret.iloc[-1]


def at(payment):
    return pytest.approx(10 * (INSTANCE.best_loss(payment) - INSTANCE.optimal_loss))


def test_a_value_that_is_bound_or_passed_is_kept():
    assert regret(Fixed) == at(INSTANCE.radius)
    assert regret(functools.partial(Fixed, radius=0.1)) == at(0.1)
    assert regret(functools.partial(Fixed, 0.1)) == at(0.1)
    assert regret(functools.partial(Fixed, radius=0.1), parameters={"radius": 0.7}) == at(0.7)
    assert regret("fixed-payment", parameters={"payment": 0.7}, engine="step") == at(0.7)


@pytest.mark.parametrize(
    ("learner", "parameters", "message"),
    [
        (Fixed(0.5, rng=np.random.default_rng(0)), None, "takes `rng`"),
        (Fixed(0.5, rng=random.Random(0)), None, "takes `rng`"),
        (Fixed(0.5, rng=(number for number in [1])), None, "takes `rng`"),
        (functools.partial(Fixed, rng=np.random.RandomState(0)), None, "takes `rng`"),
        (Fixed, {"rng": np.random.default_rng(0)}, "takes `rng`"),
        (Fixed(0.5), {"radius": 1}, "pass its class"),
        (Fixed, ["radius"], "must be a mapping"),
        ("fixed-payment", {"rate": 1}, "it has: payment"),
    ],
)
def test_what_would_mislead_is_refused_with_the_remedy(learner, parameters, message):
    with pytest.raises(ValueError, match=message):
        regret(learner, parameters=parameters)


def test_the_command_takes_parameters(tmp_path, capsys):
    write(tmp_path / "own.py", arguments="c", init="self.c = c", pay="self.c")
    for learner, entry in ((f"{tmp_path / 'own.py'}:Own", "c=3/4"), ("fixed-payment", "payment=3/4")):
        _, out, _ = run(capsys, "simulate", learner, "averaging", "--horizon", 10, "--engine", "step", "-p", entry)
        assert f"payment {10 * (INSTANCE.best_loss(0.75) - INSTANCE.optimal_loss):.4g} " in out


def test_a_file_is_read_as_it_is_now(tmp_path, monkeypatch):
    write(tmp_path / "own.py", top="import os; C = float(os.environ['PAYMENT'])", pay="C")
    for payment in (0.1, 0.9):
        monkeypatch.setenv("PAYMENT", str(payment))
        assert regret(f"{tmp_path / 'own.py'}:Own") == at(payment)


def test_numbas_cache_neither_breaks_the_users_scripts_nor_serves_an_old_constant(tmp_path):
    top = "from numba import njit\nfrom helper import C\n@njit(cache=True)\ndef payment(): return np.full(1, C)[0]"
    write(tmp_path / "own.py", top=top, pay="payment()")
    for payment in (0.1, 0.9):
        (tmp_path / "helper.py").write_text(f"C = {payment}")
        assert regret(f"{tmp_path / 'own.py'}:Own") == at(payment)
    assert subprocess.check_output([sys.executable, "-c", "import own; print(own.payment())"], cwd=tmp_path) == b"0.9\n"
    assert list(tmp_path.rglob("*.nbi"))  # their own cache works as ever
    (tmp_path / "helper.py").write_text("C = 0.5")
    assert regret(f"{tmp_path / 'own.py'}:Own") == at(0.5)
