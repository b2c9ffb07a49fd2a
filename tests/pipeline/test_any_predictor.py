"""A study of a learner that is not linear, on a table that a function returns."""

import numpy as np
import pytest

from paidreg.commands.cli import main
from paidreg.figures import experiment, parts
from paidreg.publish import macros, views
from paidreg.publish.console import summary
from tests.studies import ROOT, agenda_for, build, pending, tiny

SOURCE = """
import os, numpy as np, pandas as pd

def rows():
    x = np.random.choice([-1.0, 1.0], 200)
    return pd.DataFrame({"x": x, "y": x + float(os.environ["SPREAD"]) * np.random.normal(size=200)})

class Curve:
    linear = False
    def pay(self): return 0.25
    def predict(self, x_hat): return np.tanh(3 * x_hat)
    def update(self, x_hat, y): pass
"""
STUDY = tiny(
    horizons=[200, 800],
    learners={"curve": "own.py:Curve"},
    instances={"mine": {"table": "own.py:rows", "target": "y", "price": 0.5, "noise": "averaging"}},
    experiments={"e": {"instances": "mine", "learners": ["curve", "fixed-payment"], "engine": "step"}},
    claims={},
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "own.py").write_text(SOURCE)
    return folder


@pytest.fixture(scope="module")
def results(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPREAD", "0.1")
        yield build(folder, STUDY)


def test_every_output_shows_the_negative_regret_and_refuses_its_slope(folder, results):
    best = next(results.table("ranking").itertuples())
    assert (best.learner, best.low < best.regret < best.high < 0) == ("curve", True)
    shown = views.with_interval(best.regret, best.low, best.high)
    assert views.ranking_view(results)["regret [95%]"][0] == shown
    text = summary(agenda_for(folder, STUDY)[0], results, [])
    assert shown in text
    assert "curve has no rate in e: no power fits, since the regret is negative at T = 200" in text
    assert "In e, for curve, from T = 800: the learner runs for more rounds than the table's 200 rows" in text
    written = macros.macros(results.table("claims"), results)
    assert f"{{RegretInterval}}{{e}}{{curve}}{{{{[}}$-${views.rounded(-best.low)}, " in written
    assert "{Slope}{e}{curve}{none: negative regret}" in written

    parts.use_style()
    curves, ranks = experiment.draw(results, "e").axes
    assert curves.get_ylim()[0] < best.low
    assert np.isfinite(curves.transData.transform((800, best.regret))).all()
    assert list(ranks.lines[0].get_xdata()) == [best.low, best.high]


def test_the_study_reruns_when_the_rows_change_and_not_otherwise(folder, results, monkeypatch):
    assert not pending(agenda_for(folder, STUDY)[0])
    monkeypatch.setenv("SPREAD", "0.2")
    assert len(pending(agenda_for(folder, STUDY)[0])) == 4


def test_rows_that_differ_from_call_to_call_are_refused(tmp_path, monkeypatch):
    monkeypatch.setenv("SPREAD", "0.1")
    (tmp_path / "own.py").write_text(SOURCE.replace("np.random.normal", "np.random.default_rng().normal"))
    with pytest.raises(ValueError, match="other rows at each call"):
        agenda_for(tmp_path, STUDY)


def test_the_check_asks_of_it_only_what_binds_it(folder, capsys):
    assert main(["check", f"{folder}/own.py:Curve", "--dim", "1", "--horizon", "64"]) == 0
    assert capsys.readouterr().out.count("need not: it has linear = False") == 2


def test_the_command_notes_a_line_that_left_the_ball(capsys):
    example = f"{ROOT}/examples/explore_then_commit.py:ExploreThenCommit"
    assert main(["simulate", example, "correlated", "--horizon", "600", "--seeds", "1"]) == 0
    assert capsys.readouterr().err.count("note: the learner's predictor left the ball") == 1
