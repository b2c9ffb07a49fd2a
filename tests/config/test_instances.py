"""Instances that users define: their losses, their samplers, and the privacy that their noise gives."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest
import yaml
from scipy import integrate, stats

from paidreg import averaging, make_instance, simulate, two_arm
from paidreg.config.instances import InstanceSpec
from paidreg.engines.runs import Run
from paidreg.engines.step import play
from paidreg.learners.catalog import BUILT_IN
from paidreg.problem.clipped import clipped_moments
from paidreg.problem.profiles import PROFILES
from paidreg.problem.rows import Rows
from tests.studies import ROOT

MANUAL = (ROOT / "docs" / "instances.md").read_text(encoding="utf-8")
PAIR = {"covariance": [[1, 0.6], [0.6, 2]], "theta": [0.8, -0.5], "mean": [0.5, 0], "output_noise": 0.1, "price": 0.3}
RANGES = [[-1, 1], [-0.5, 2.5]]
MEASURED = {"profile": "measured", "payments": [0, 0.25, 1], "variances": [[2, 1], [0.4, 0.5], [0.1, 0.5]]}
NOISES = {
    "step": {"profile": "step", "threshold": 0.3, "before": [2, 1], "after": 0.1, "law": "laplace"},
    "laplace": {"profile": "laplace", "epsilon": [4, 40], "clip": RANGES},
    "gaussian": {"profile": "gaussian", "epsilon": [20, 200], "clip": RANGES},
    "measured": MEASURED,
}


def test_profiles_rebuild_the_named_instances():
    defined = make_instance(covariance=np.eye(4), theta=np.full(4, 0.5), price=0.5, noise="averaging")
    assert (defined.optimal_payment, defined.optimal_loss) == pytest.approx((0.25, 0.375))
    assert defined.loss(0.7, [1, 0, 0, 0]) == pytest.approx(averaging(4).loss(0.7, [1, 0, 0, 0]))
    assert defined.broken_assumptions() == []
    stepped = make_instance(covariance=1.25, theta=1, price=1, noise="step")
    assert [stepped.best_loss(c) for c in (0.49, 0.5)] == [two_arm(0.25).best_loss(c) for c in (0.49, 0.5)]


def test_default_radius_never_binds():
    keys = {"covariance": [[1, 0.1], [0.1, 0.011]], "theta": [1, 0], "price": 1}
    instance = make_instance(**keys, noise={"profile": "averaging", "variance": [1, 0]})
    free = np.linalg.solve([[2, 0.1], [0.1, 0.011]], [1, 0.1])
    assert np.linalg.norm(free) > 8
    assert instance.best_predictor(0) == pytest.approx(free)


@pytest.mark.parametrize("payment", [0, 0.37, 1])
def test_laplace_spends_exactly_its_budget_on_the_farthest_pair(payment):
    instance = make_instance(**PAIR, noise=NOISES["laplace"])
    scales = np.sqrt(np.diag(instance.noise(payment)) / 2)
    assert np.sum(np.ptp(RANGES, axis=1) / scales) == pytest.approx(4 + 36 * payment)
    assert "Laplace noise is not subgaussian" in instance.broken_assumptions()


@pytest.mark.parametrize(("first", "last", "delta"), [(0.1, 0.9, 1e-5), (1, 40, 1e-5), (0.01, 300, 1e-12)])
def test_gaussian_noise_is_enough_at_every_payment_and_nearly_the_least(first, last, delta):
    noise = {"profile": "gaussian", "epsilon": [first, last], "delta": delta, "clip": RANGES}
    payments = np.append(0, np.geomspace(1e-6, 1, 500))
    variances = np.diagonal(make_instance(**PAIR, noise=noise).noise(payments), axis1=1, axis2=2)
    distance = np.sqrt(np.sum(np.ptp(RANGES, axis=1) ** 2 / variances, axis=1))
    epsilon = first + (last - first) * payments

    def leak(apart):
        """P(S) - e^epsilon Q(S) for the worst event S, where the likelihood ratio exceeds e^epsilon."""
        cut = epsilon / apart + apart / 2
        return stats.norm.sf(cut, loc=apart) - np.exp(epsilon) * stats.norm.sf(cut)

    assert (leak(distance) <= delta * (1 + 1e-7)).all()
    assert (leak(1.002 * distance) > delta).all()


@pytest.mark.parametrize("correlation", [-1, -0.4, 0.9999, 1])
def test_clipped_moments_match_direct_integration(correlation):
    mean, spread, ranges = np.array([0.5, -0.2]), np.array([1, 1.5]), np.array(RANGES, dtype=float)
    covariance = np.outer(spread, spread) * [[1, correlation], [correlation, 1]]
    centre, clipped, _ = clipped_moments(mean, covariance, ranges)
    z, w = np.linspace(-8, 8, 4001)[:, None], np.linspace(-7, 7, 281)
    first = np.clip(mean[0] + spread[0] * z, *ranges[0])
    second = np.clip(mean[1] + spread[1] * (correlation * z + np.sqrt(1 - correlation**2) * w), *ranges[1])

    def expect(values):
        inner = integrate.trapezoid(values * stats.norm.pdf(w), w)
        return integrate.trapezoid(inner * stats.norm.pdf(z[:, 0]), z[:, 0])

    assert centre == pytest.approx([expect(first), expect(second)], abs=1e-5)
    moments = [expect(first**2), expect(first * second), expect(second**2)]
    assert (clipped + np.outer(centre, centre))[np.triu_indices(2)] == pytest.approx(moments, abs=1e-5)


def test_the_mechanism_sees_clipped_features_while_the_target_follows_the_true_ones():
    instance, nu = make_instance(**PAIR, noise=NOISES["laplace"]), np.array([1.0, -0.3])
    rng = np.random.default_rng(0)
    x = rng.multivariate_normal(PAIR["mean"], PAIR["covariance"], 400_000)
    y = x @ PAIR["theta"] + rng.normal(0, np.sqrt(0.1), len(x))
    seen = np.clip(x, *np.transpose(RANGES)) + rng.laplace(scale=2 * np.ptp(RANGES, axis=1) / 22, size=x.shape)
    assert instance.loss(0.5, nu) - 0.15 == pytest.approx(np.mean((seen @ nu - y) ** 2), rel=0.01)

    features, residual = instance.population.draw(rng, 400_000)
    assert np.array_equal([features.min(axis=0), features.max(axis=0)], np.transpose(RANGES))
    assert residual @ features / len(features) == pytest.approx([0, 0], abs=0.004)
    assert np.mean(residual**2) == pytest.approx(instance.population.residual_variance, rel=0.015)
    assert "clipping changes" in instance.broken_assumptions()[0]


@pytest.mark.parametrize("name", NOISES)
def test_compiled_and_plain_engines_agree(name):
    instance = make_instance(**PAIR, noise=NOISES[name])
    step, exact = (simulate(instance, "known-greedy", 120, engine=engine).regret for engine in ("step", "exact"))
    assert exact.tolist() == pytest.approx(step.tolist(), rel=1e-6)


def test_measured_variances_are_joined_by_lines_and_may_rise():
    assert np.diag(make_instance(**PAIR, noise=MEASURED).noise(0.125)) == pytest.approx([1.2, 0.75])
    rising = make_instance(**PAIR, noise={"profile": "measured", "payments": [1, 0], "variances": [2, 1]})
    assert rising.noise(0.25) == pytest.approx(1.25 * np.eye(2))
    assert "rises with the payment" in rising.broken_assumptions()[0]


@pytest.fixture
def folder(tmp_path):
    rng = np.random.default_rng(0)
    age, dose = rng.normal(50, 10, 40), rng.exponential(2, 40)
    rows = np.column_stack([age, dose, 3 + 0.1 * age + dose**2])
    np.savetxt(tmp_path / "patients.csv", rows, delimiter=",", header="age,dose,outcome", comments="")
    for name, content in re.findall(r"`([\w.]+)`:\n\n```\w+\n(.*?)```", MANUAL, re.DOTALL):
        (tmp_path / name).write_text(content)
    return tmp_path


def test_table_instance_has_its_rows_loss_and_draws_its_rows(folder):
    (folder / "v.csv").write_text("Payment;DOSE;age\n0;4;100\n1;0;0\n")
    keys = {"table": folder / "patients.csv", "target": "outcome", "standardize": False, "price": 2}
    instance = make_instance(**keys, noise={"profile": "measured", "table": folder / "v.csv"})
    rows = np.loadtxt(keys["table"], delimiter=",", skiprows=1)
    rows -= rows.mean(axis=0)
    error = np.mean((rows @ [0.2, 3, -1]) ** 2)
    assert instance.loss(0.5, [0.2, 3]) == pytest.approx(error + 50 * 0.2**2 + 2 * 3**2 + 1)
    trace = next(play(Run(instance, 0), BUILT_IN["fixed-payment"].adjusted(payment=1), 50))
    drawn = np.column_stack([trace.x_hat, trace.y])
    assert np.abs(drawn[:, None] - rows).max(axis=2).min(axis=1).max() < 1e-9
    assert instance.broken_assumptions() == []  # the paper's Remark 3 allows noise in the target


def test_table_instance_warns_of_what_it_leaves_out(tmp_path):
    (tmp_path / "t.csv").write_text("a,site,y\n1,u,2\n2,v,4\n4,w,8\n")
    with pytest.warns(UserWarning, match="left out column 'site'"):
        instance = make_instance(table=tmp_path / "t.csv", target="y", price=0.5, noise="averaging")
    assert (instance.optimal_loss, instance.broken_assumptions()) == (pytest.approx(0.375), [])


def test_rows_subgaussian_constant_is_valid_and_tight_for_a_rare_value():
    x = np.append(np.zeros(49), 1.0) - 0.02
    slopes = np.linspace(0.01, 30, 3000)
    least = np.sqrt(np.max(2 * np.log(np.exp(np.outer(slopes, x)).mean(axis=1)) / slopes**2))
    assert least <= Rows(x[:, None], x).subgaussian <= 1.001 * least


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"prise": 1}, "prise: unknown key"),
        ({"price": True}, "price: True is not a finite number"),
        ({"price": 0}, "price: must be greater than 0"),
        ({"theta": None}, "theta is missing"),
        ({"theta": [1, np.nan]}, "theta: nan is not a finite number"),
        ({"mean": [1, 2, 3]}, "mean must have shape (2,)"),
        ({"covariance": [[1, 2], [2, 1]]}, "covariance must be positive semi-definite"),
        ({"covariance": [[1, 2], [2]]}, "covariance: the value must be a regular array"),
        ({"covariance": [[1, 1], [1, 1]], "mean": None, "noise": "step"}, "positive definite at every payment"),
        ({"table": "t.csv"}, "give one kind"),
        ({"noise": "lapalce"}, "noise: profile must be one of step, averaging"),
        ({"noise": {"profile": "step", "clip": 1}}, "noise: 'clip' is not a parameter of step"),
        ({"noise": {"profile": "step", "law": "cauchy"}}, "noise: law must be one of"),
        ({"noise": {"profile": "laplace", "epsilon": [2, 1]}}, "noise: epsilon must be"),
        ({"noise": {"profile": "laplace", "clip": -1}}, "noise: clip must be"),
        ({"noise": {"profile": "gaussian", "delta": float("inf")}}, "noise: delta: inf is not a finite number"),
        ({"noise": "measured"}, "noise: give either payments and variances, or table"),
        ({"noise": MEASURED | {"payments": [0, 0.2, 0.9]}}, "noise: payments must run from 0 to 1"),
        ({"noise": "absent.py:f"}, "noise: there is no file absent.py"),
        ({"noise": lambda c: 1 / c}, "noise(0.0) raised ZeroDivisionError"),
    ],
)
def test_fault_is_one_line_that_names_its_key(change, message):
    with pytest.raises(ValueError) as caught:
        make_instance(**PAIR | {"noise": "averaging"} | change)
    assert message in str(caught.value)
    assert "\n" not in str(caught.value)


def test_manuals_configurations_build_and_survive_json(folder):
    blocks = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)
    defined = {name: keys for block in blocks for name, keys in yaml.safe_load(block)["instances"].items()}
    specs = {name: InstanceSpec(**keys).anchored(folder) for name, keys in defined.items()}
    assert {spec.profile["profile"] for spec in specs.values()} == set(PROFILES)
    for spec in specs.values():
        keys = json.loads(json.dumps(spec.model_dump(mode="json")))
        assert InstanceSpec(**keys) == spec
        instance = make_instance(**keys)
        assert 0 < instance.optimal_payment < 1
    assert specs["clinic"].files() == [folder / "patients.csv", folder / "variances.csv"]
    assert specs["fading"].files() == [folder / "my_noise.py"]


def test_manuals_python_example_prints_what_it_says(capsys):
    code, printed = re.search(r"```python\n(import numpy.*?)```\s*```text\n(.*?)```", MANUAL, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == printed


def test_defining_a_gaussian_instance_loads_no_heavy_library():
    code = (
        "import sys, paidreg; paidreg.make_instance(covariance=1, theta=1, price=1, noise='step');"
        "print({'pandas', 'scipy', 'numba', 'pyarrow'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
