"""``paidreg advise`` and the worked example."""

import json
import re
import runpy
import shlex
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar
from statsmodels.datasets import randhie

from paidreg import make_instance
from paidreg.advice import bootstrap, example
from paidreg.advice.advise import work_out
from paidreg.commands.cli import main
from paidreg.figures import privacy_example
from paidreg.figures.parts import style
from paidreg.problem.profiles import FeatureList, make_mechanism
from paidreg.store.results import Results, write_table
from paidreg.tables.dataset import Dataset
from paidreg.tables.scaling import scale
from tests.studies import ROOT

MANUAL = (ROOT / "docs" / "practitioners.md").read_text(encoding="utf-8")
AVERAGING = "--noise averaging --price 0.5"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with mpl.rc_context():
        yield


@pytest.fixture
def ask(capsys, few_resamples):
    def ask(frame, options=AVERAGING):
        frame.to_csv("t.csv", index=False)
        assert main(["advise", "t.csv", "--target", "y", "--json", *options.split()]) == 0
        return json.loads(capsys.readouterr().out)

    return ask


@pytest.fixture
def curved():
    """Correlated features in very different units, and a target that is not linear in them."""
    a, b = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], 400).T
    return pd.DataFrame({"a": 5000 + 900 * a, "b": 0.002 * b - 1, "y": 40 + 3 * a + b + a**2})


def ridge_fit(x, y, noise_variances):
    """Error, intercept and coefficients. Feature noise acts as a ridge penalty, here as extra rows."""
    design = np.vstack([x - x.mean(axis=0), np.diag(np.sqrt(len(y) * noise_variances))])
    wanted = np.append(y - y.mean(), np.zeros(x.shape[1]))
    coefficients = np.linalg.lstsq(design, wanted)[0]
    error = np.sum((design @ coefficients - wanted) ** 2) / len(y)
    return error, y.mean() - coefficients @ x.mean(axis=0), coefficients


def test_linear_target_gives_the_closed_form(ask):
    answer = ask(pd.DataFrame({"x": np.arange(20), "y": 7 + 3 * np.arange(20)}))
    assert [answer["best_payment"], *answer["interval"]] == pytest.approx([0.25] * 3)
    assert answer["loss"] == pytest.approx(3 / 8)
    assert (answer["saving_over_nothing"], answer["saving_over_full"]) == pytest.approx((1 / 2 - 3 / 8, 0.6 - 3 / 8))
    assert (answer["coefficients"], answer["intercept"]) == (pytest.approx({"x": 2.25}), pytest.approx(7 + 0.75 * 9.5))
    assert (answer["standardized"], answer["notes"], answer["broken_assumptions"]) == (True, [], [])


@pytest.mark.parametrize("standardize", [True, False])
def test_advice_matches_ridge_regression_in_the_tables_units(ask, curved, standardize):
    x, y = curved[["a", "b"]].to_numpy(), curved.y.to_numpy()
    own = f"--no-standardize --noise averaging --set variance=[{x[:, 0].var()},{x[:, 1].var()}] --price {y.var() / 2}"
    answer = ask(curved, AVERAGING if standardize else own)
    best = minimize_scalar(
        lambda c: ridge_fit(x, y, x.var(axis=0) / (1 + 8 * c))[0] + y.var() / 2 * c,
        bounds=(0, 1),
        options={"xatol": 1e-9},
    )
    _, intercept, coefficients = ridge_fit(x, y, x.var(axis=0) / (1 + 8 * best.x))
    assert answer["best_payment"] == pytest.approx(best.x, abs=1e-6)
    assert answer["interval"][0] < best.x < answer["interval"][1]
    assert answer["loss"] == pytest.approx(best.fun / (y.var() if standardize else 1))
    assert [answer["intercept"], *answer["coefficients"].values()] == pytest.approx(
        [intercept, *coefficients], rel=1e-5
    )


def test_private_advice_clips_the_rows_and_agrees_with_the_instance(ask, curved):
    answer = ask(curved, "--noise laplace --set clip=1 --set epsilon=[1,30] --price 0.3")
    x, y = curved[["a", "b"]].to_numpy(), curved.y.to_numpy()
    ranges = x.mean(axis=0) + np.outer([-1, 1], x.std(axis=0))
    epsilon = 1 + 29 * answer["best_payment"]
    error, intercept, _ = ridge_fit(np.clip(x, *ranges), y, 2 * (2 * np.ptp(ranges, axis=0) / epsilon) ** 2)
    assert answer["privacy"]["epsilon"] == pytest.approx(epsilon)
    assert answer["privacy"]["ranges"]["a"] == pytest.approx(ranges[:, 0])
    assert answer["loss"] == pytest.approx(error / y.var() + 0.3 * answer["best_payment"])
    assert answer["intercept"] == pytest.approx(intercept)
    with pytest.warns(UserWarning, match="clipping changes"):
        instance = make_instance(table="t.csv", target="y", price=0.3, noise=answer["noise"])
    assert instance.optimal_payment == pytest.approx(answer["best_payment"], abs=1e-6)


def test_a_jump_is_found_exactly_even_with_collinear_columns(ask, curved):
    answer = ask(curved.assign(twin=2 * curved.a), "--noise step --set threshold=0.3 --price 0.1")
    assert answer["best_payment"] == 0.3
    assert answer["loss"] == pytest.approx(ask(curved, "--noise step --set threshold=0.3 --price 0.1")["loss"])
    assert "'a', 'twin' are collinear" in answer["notes"][0]
    assert "singular" in answer["broken_assumptions"][0]


@pytest.mark.parametrize("groups", [2000, 100])
def test_interval_is_as_wide_as_the_estimate_varies_between_tables(monkeypatch, groups):
    monkeypatch.setattr(bootstrap, "GROUPS", groups)
    rng, mechanism = np.random.default_rng(0), make_mechanism({"profile": "averaging"}, FeatureList(1))
    widths = []
    for _ in range(12):
        x = np.sort(rng.standard_normal((1000, 1)), axis=0)  # groups must not be runs of neighbours
        table = scale(Dataset(("x",), x, "y", x[:, 0] + 0.5 * rng.standard_normal(1000)), True, None)
        widths.append(np.ptp(work_out(table, mechanism, 0.5, samples=400).interval))
    # With correlation r the best payment is (2 r - 1) / 4, and r has the standard error (1 - r^2) / sqrt(n).
    assert np.mean(widths) == pytest.approx(2 * 1.96 * 0.2 / np.sqrt(1000) / 2, rel=0.1)


def test_resamples_that_miss_a_rare_value_find_nothing_worth_paying_for(ask, curved):
    answer = ask(pd.DataFrame({"rare": np.arange(400) == 7, "y": curved.y}), "--noise step --price 0.5")
    assert answer["interval"] == [0, 0]


def test_replay_charges_a_learner_that_must_pay_in_full_the_saving(ask, curved):
    answer = ask(curved, "--noise averaging --price 0.1 --horizon 2e2 --plot plots/replay.svg")
    runs = {run["learner"]: run for run in answer["replay"]["learners"]}
    assert "can only pay in full" in answer["notes"][-1]
    assert runs["unknown-paper"]["payment_regret"] == pytest.approx(200 * answer["saving_over_full"])
    assert runs["known-greedy"]["interval"][1] < runs["known-paper"]["interval"][0]
    assert "ours" in runs["unknown-tuned"]["description"]
    assert list(runs)[-2:] == ["unknown-adaptive", "unknown-zooming"]
    assert 0 < runs["unknown-zooming"]["regret"] != runs["unknown-adaptive"]["regret"]
    figure = Path("plots/replay.svg").read_text()
    assert "Cost of learning over 200 rows" in figure and "Zooming grid" in figure


def test_names_stay_text_in_the_plot(curved, capsys, few_resamples):
    curved.rename(columns={"y": r"$\cost$"}).to_csv("t.csv", index=False)
    assert main(["advise", "t.csv", "--target", r"$\cost$", *AVERAGING.split(), "--plot", "p.png"]) == 0
    assert r"Predictor of $\cost$" in capsys.readouterr().out
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--target z", "t.csv: there is no column 'z'"),
        ("--price nan", "price: nan is not a finite number"),
        ("--noise loud", "profile must be one of"),
        ("--set repeats", "--set needs a parameter"),
        ("--set variance=[1,", "is not a list"),
        ("--set variance=[1,2,3]", "noise: variance must have shape"),
        ("--horizon 1.5", "--horizon: '1.5' is not a whole number"),
        ("--horizon 1e11", "--horizon must be a whole number from 1 to"),
        ("--plot p.doc", "--plot must end in"),
        ("--sheet one", "not a workbook"),
        ("--encoding klingon", "encoding 'klingon' is unknown"),
        ("--noise laplace --no-standardize", "clip to [-3, 3] leaves column 'a' constant"),
        ("--noise laplace --set clip=[20,80]", "use --no-standardize"),
    ],
)
def test_bad_option_is_one_line_and_status_2(curved, capsys, options, message):
    curved.to_csv("t.csv", index=False)
    assert main(["advise", "t.csv", "--target", "y", *AVERAGING.split(), *options.split()]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_manuals_commands_run_and_print_what_it_shows(capsys):
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], {})
    blocks = re.findall(r"```sh\n(paidreg .*?)```(?:\s*```text\n(.*?)```)?", MANUAL, re.DOTALL)
    assert len(blocks) == MANUAL.count("```sh") == 10
    for command, shown in blocks:
        assert main(shlex.split(command.replace("\\\n", ""))[1:]) == 0
        assert shown in capsys.readouterr().out
    price_lists = re.findall(r"`(examples/\S+)`(?:, begins)?:\s*```text\n(.*?)```", MANUAL, re.DOTALL)
    assert [Path(name).read_text().startswith(shown) for name, shown in price_lists] == [True] * 3


def test_the_example_tables_are_those_that_their_script_writes():
    folder = ROOT / "examples" / "shopping"
    for name, table in runpy.run_path(str(folder / "make_tables.py"))["tables"]().items():
        pd.testing.assert_frame_equal(pd.read_csv(folder / f"{name}.csv"), table)


def test_copying_the_examples_again_keeps_an_edit():
    assert main(["examples", "my folder"]) == 0
    Path("my folder/shopping/sources.csv").write_text("mine")
    Path("my folder/shopping/grain.csv").unlink()
    assert main(["examples", "my folder"]) == 0
    assert (
        Path("my folder/shopping/sources.csv").read_text() == "mine" and Path("my folder/shopping/grain.csv").exists()
    )


def test_worked_example_agrees_with_ridge_regression_and_is_drawn():
    table, claims = example.run(seed=0, samples=40)
    data = randhie.load_pandas().data
    ranges = np.transpose(list(example.RANGES.values()))
    x, y = np.clip(data[list(example.RANGES)].to_numpy(), *ranges), data.mdvis.to_numpy()
    nothing, full = (ridge_fit(x, y, 2 * (3 * ranges[1] / epsilon) ** 2)[0] for epsilon in example.EPSILON)
    savings = table.query("mechanism == 'laplace' and quantity == 'saving'").set_index("epsilon").value
    assert savings.iloc[-1] == pytest.approx(nothing - full - example.PRICE)
    best = table.query("mechanism == 'laplace' and quantity == 'best_epsilon'").set_index("price").value
    assert best[example.PRICE] == pytest.approx(savings.idxmax(), abs=0.5)
    assert claims == []

    write_table(table, Path("privacy_example.csv"))
    style.use_style()
    figure = privacy_example.draw(Results(Path()))
    assert figure.axes[0].lines[0].get_ydata() == pytest.approx(savings.to_numpy())
    assert "RAND Health Insurance Experiment" in figure.get_supxlabel()
