import ast
import subprocess
import sys
from pathlib import Path

import pytest

import paidreg
from paidreg.engines import catalog
from paidreg.learners.catalog import BUILT_IN

NEW_CARD = """
from paidreg.engines.card import EngineCard, MethodLook

class Guess(EngineCard):
    def runs(self, learner):
        return learner.printed

CARD = Guess(name="guess", summary="one a round", rank=99, most_rounds=10**40, kind="forecast", caveat="rough",
             look=MethodLook("a guess", "x", 3.0))
"""
NEW_ENGINE = """
import numpy as np
from paidreg.engines.runs import checkpoints

def run(task):
    return np.array([[[t, 0, 0] for t in checkpoints(task.horizon)] for _ in task.runs], dtype=float)
"""
USES_IT = """
import sys
import paidreg.engines.cards
paidreg.engines.__path__.append("engines")
paidreg.engines.cards.__path__.append("cards")
from paidreg.config.schema import Experiment
from paidreg.publish.views import method_label
Experiment(instances="two_arm", learners=["known-paper"], engine="guess", horizons=[10**40])
assert method_label("guess") == "guess (rough)"
assert not {"numba", "paidreg.engines.guess"} & set(sys.modules)
assert paidreg.simulate(paidreg.two_arm(0.1), "known-paper", 10**40, engine="guess").regret.iloc[-1] == 1e40
"""


def test_a_card_is_all_that_a_new_engine_needs(tmp_path):
    for folder, text in (("cards", NEW_CARD), ("engines", NEW_ENGINE)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "guess.py").write_text(text)
    subprocess.run([sys.executable, "-c", USES_IT], cwd=tmp_path, check=True)


def test_no_source_compares_with_the_name_of_an_engine():
    found = [
        f"{file.name}:{node.lineno}"
        for file in Path(paidreg.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.Compare) and any(word in ast.unparse(node) for word in ("engine", "method"))
        if any(isinstance(part, ast.Constant) and part.value in catalog.ENGINES for part in ast.walk(node))
    ]
    assert not found


@pytest.mark.parametrize(
    ("learner", "engines"),
    [
        ("known-greedy", ["exact", "step", "leap"]),
        ("unknown-tuned", ["exact", "step", "leap"]),
        ("unknown-width-300", ["exact", "step", "leap", "fluid"]),
        ("unknown-zooming", ["exact", "step", "block"]),
    ],
)
def test_which_engines_run_a_learner(learner, engines):
    assert catalog.that_run(BUILT_IN[learner]) == engines


@pytest.mark.parametrize(
    ("learner", "horizon", "engine", "remedy"),
    [
        ("known-greedy", 10**9, "step", "use exact or leap for known-greedy$"),
        ("commit-pair", 10**12, "exact", "use block for commit-pair$"),
        ("known-greedy", 10**30, "leap", "rounding error: no engine runs known-greedy"),
    ],
)
def test_a_refusal_names_only_engines_that_would_do(learner, horizon, engine, remedy):
    with pytest.raises(ValueError, match=remedy):
        paidreg.simulate(paidreg.two_arm(0.1), learner, horizon, engine=engine)
