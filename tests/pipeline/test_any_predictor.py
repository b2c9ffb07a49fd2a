"""A study of a learner that is not linear, on a table that a function returns."""

import numpy as np
import pytest

from paidreg.figures import experiment, parts
from paidreg.publish import macros, views
from paidreg.publish.console import summary
from tests.studies import agenda_for, build, tiny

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
