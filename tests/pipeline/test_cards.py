"""Cards are cheap to read, and they are the only place that knows a learner by name."""

import ast
import subprocess
import sys

from paidreg.learners.catalog import BUILT_IN
from paidreg.support.fingerprint import PACKAGE, source_files


def test_reading_every_card_loads_no_heavy_library():
    code = (
        "import sys, paidreg.pipeline.preparing; print({'pandas', 'matplotlib', 'scipy', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def spells_a_learner(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    texts = [str(node.value) for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings]
    return any(name in texts for name in BUILT_IN)


def test_outside_learners_only_the_readmes_headlines_spell_a_learners_name():
    outside = set(source_files()) - set(source_files("learners"))
    assert [path.partition("/")[0] for path in outside if spells_a_learner(PACKAGE / path)] == ["publish"]
