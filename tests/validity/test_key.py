"""An edit to paidreg reruns the jobs that use what was edited, and no others.

What a job uses is not read from a list, nor from the source as the key reads it. Small jobs are run under a profiler,
and the functions that they call are looked into for the constants and compiled kernels that those use.
"""

import ast
import dis
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from dataclasses import replace
from functools import cache
from types import CodeType, ModuleType
from unittest.mock import patch

import pytest

from paidreg.engines.catalog import ENGINES
from paidreg.learners.catalog import BUILT_IN
from paidreg.simulation.units import simulate_unit
from paidreg.store.jobfiles import Unit
from paidreg.support.fingerprint import PACKAGE
from paidreg.validity import key
from paidreg.validity.definitions import definitions
from paidreg.validity.reach import Source
from tests.studies import OWN, ROOT, agenda_for, own_study, tiny

TABLE = {
    "table": str(ROOT / "examples/shopping/grain.csv"),
    "target": "flour",
    "features": ["husk"],
    "price": 0.1,
    "noise": "averaging",
}
BORROWER = "import paidreg\nclass Own(paidreg.UnknownNoise): pass\n"


def every_kind_of_job():
    """Each learner on each engine that runs it, a table, and a user's learner that is made from one of ours."""
    experiments = {
        "table": {"instances": "table", "learners": ["mine"]},
    }
    for name, card in BUILT_IN.items():
        for engine in (one for one in ENGINES.values() if one.runs(card)):
            family = "per_feature_dips" if card.role == "per-feature" else "two_arm" if card.told_noise else "k_profile"
            experiments[f"{name} {engine.name}"] = {"instances": family, "learners": name, "engine": engine.name}
    return tiny(
        horizons=[8, 16],
        learners={"mine": "own.py:Own"},
        instances={"table": TABLE},
        experiments=experiments,
        claims={},
    )


def used_by(point):
    """File -> the top-level names in it that a run of this point calls or reads."""
    called, used = {}, defaultdict(set)

    def note(frame, event, _):
        if event == "call":
            called[frame.f_code] = frame.f_globals

    simulate_unit(point, Unit("", 0, 1))  # so that imports and compilation are over
    for module in [one for name, one in sys.modules.items() if name.startswith("paidreg.") and "loading" not in name]:
        for value in vars(module).values():
            if inspect.isfunction(getattr(value, "__wrapped__", None)) and hasattr(value, "cache_clear"):
                value.cache_clear()
    sys.setprofile(note)
    try:
        simulate_unit(point, Unit("", 0, 1))
    finally:
        sys.setprofile(None)
    waiting = [(code, names) for code, names in called.items() if code.co_filename.startswith(str(PACKAGE))]
    for code, names in waiting:  # the list grows as it is read
        used[os.path.relpath(code.co_filename, PACKAGE)].add(code.co_qualname.partition(".")[0])
        for module, name, value in globals_of(code, names):
            if kernel := getattr(value, "py_func", None):
                waiting += [(kernel.__code__, kernel.__globals__)] * (kernel.__code__ not in called)
                called[kernel.__code__] = None
            elif isinstance(value, int | float):
                used[os.path.relpath(module["__file__"], PACKAGE)].add(name)
    return used


def globals_of(code, names):
    value = None
    for step in dis.get_instructions(code):
        owner = names if step.opname == "LOAD_GLOBAL" else vars(value) if isinstance(value, ModuleType) else {}
        value = owner.get(step.argval) if step.opname in ("LOAD_GLOBAL", "LOAD_ATTR", "LOAD_METHOD") else None
        if value is not None and owner["__name__"].startswith("paidreg"):
            yield owner, step.argval, value
    for inner in (one for one in code.co_consts if isinstance(one, CodeType)):
        yield from globals_of(inner, names)


def edited(source, names):
    """With a change in each of these definitions."""
    tree = ast.parse(source)
    for node in tree.body:
        if getattr(node, "name", None) in names:
            node.body.append(ast.Pass())
        elif isinstance(node, ast.Assign | ast.AnnAssign) and names & set(re.findall(r"\w+", ast.unparse(node))):
            node.value = ast.UnaryOp(ast.USub(), node.value)
    return ast.unparse(tree)


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    (folder / "own.py").write_text(BORROWER)
    shutil.copytree(PACKAGE, folder / "paidreg", copy_function=shutil.copy2)
    return folder


@cache
def covered_by(part):
    """The definitions that a part's hash is made of."""
    source, covered = Source(), set()
    source.hash = lambda names, ends: covered.update(source.reach(names, ends)) or key.code().source.hash(names, ends)
    key.Code(source).part(part)
    return covered


def test_an_edit_to_any_file_reruns_every_job_that_uses_it(copy):
    points = [point for point in agenda_for(copy, every_kind_of_job())[0].points.values() if point.horizon == 16]
    used, tried = [used_by(point) for point in points], set()
    for module, name in key.code().source.files.items():
        users = {point.key: (point, found) for point, one in zip(points, used, strict=True) if (found := one[name])}
        own = {name for name, one in key.code().source.module(module).items() if not one.is_alias}
        for point, names in users.values():
            for one in names & own:
                assert any(f"{module}.{one}" in covered_by(part) for part in point.parts), (module, one, point)
        if names := own & {one for _, names in users.values() for one in names}:
            text = (file := copy / "paidreg" / name).read_bytes()
            file.write_text(edited(text, names))
            after = key.Code(Source(copy / "paidreg"))
            for point in (point for point, its_names in users.values() if its_names & own):
                assert any(after.part(part) != then for part, then in point.parts.items()), (module, point)
            file.write_bytes(text)
            tried.add(module.removeprefix("paidreg."))
    assert tried > {"support.limits", "engines.kernels.linalg", "tables.scaling", "learners.cards.arms"}


KEYS = """
import json, sys
from paidreg.pipeline import preparing, steps
agenda, layout = preparing.make_agenda([], {"extends": "ci", "outdir": sys.argv[1]})
found = {f"{one.experiment}/{one.learner}/{one.engine}": one.points for one in agenda.series}
print(json.dumps(found | {name: recipe() for name, recipe in steps.Steps(agenda, layout).items()}))
"""
NEW_CARD = """
from paidreg.learners.unknown import RoundRobin
CARDS = (*CARDS, Card(name="new", summary="", build=lambda **setting: RoundRobin(**setting)))
"""


@pytest.fixture
def reruns(copy, capsys):
    """The series and steps of the small study that some edits give another key. An edit is (file, pattern, text)."""
    shutil.copytree(ROOT / "config", copy / "paidreg/_workflow/config", dirs_exist_ok=True)
    shutil.copytree(ROOT / "workflow", copy / "paidreg/_workflow/workflow", dirs_exist_ok=True)
    shutil.copy(ROOT / "Snakefile", copy / "paidreg/_workflow")

    def reruns(*edits):
        texts = {copy / "paidreg" / name: (PACKAGE / name).read_text() for name, *_ in edits}
        for name, pattern, text in edits:
            new, count = re.subn(pattern, text, (file := copy / "paidreg" / name).read_text())
            assert count, (name, pattern)
            file.write_text(new)
        command = [sys.executable, "-B", "-c", KEYS, copy]
        after = json.loads(subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(copy)}))
        for file, text in texts.items():
            file.write_text(text)
        with patch("sys.argv", ["", str(copy)]):
            exec(KEYS, {})
        return {name for name, was in json.loads(capsys.readouterr().out).items() if after[name] != was}

    return reruns


def test_looks_and_comments_rerun_no_simulation_analysis_or_audit(reruns):
    changed = reruns(
        ("support/palette.py", "#[0-9a-f]{6}", "#123456"),
        ("learners/cards/known.py", r'(label|summary)="', r'\1="New '),
        ("learners/cards/arms.py", r"palette\.RED", "palette.BLUE"),
        ("figures/headline.py", r"\Z", "print()"),
        ("engines/step.py", r'(?m)^def (.*):\n    """', r'# A comment.\ndef \1:\n    """More words. '),
    )
    assert "draw.headline" in changed
    assert {name.partition(".")[0] for name in changed} <= {"draw", "tabulate", "manifest", "verdict", "notebook"}


def test_a_new_learner_or_family_reruns_nothing_and_nor_does_a_limit_that_no_run_meets(reruns):
    changed = reruns(
        ("learners/cards/known.py", r"\Z", NEW_CARD),
        ("problem/families.py", r"FAMILIES = \{", 'FAMILIES = {"new": Family("", _two_arm),'),
        ("theory/widths.py", r"\Z", "def new_width(): return 1"),
        ("support/limits.py", r"MAX_JOBS = ", "MAX_JOBS = 2 * "),
    )
    assert [name for name in changed if "/" in name] == []


def test_the_cap_on_a_grids_cells_is_in_the_key_of_the_learner_that_has_it(copy):
    text = (file := copy / "paidreg/support/limits.py").read_text()
    file.write_text(text.replace("MAX_GRID_BYTES = ", "MAX_GRID_BYTES = 2 * "))
    after = key.Code(Source(copy / "paidreg")).part("unknown-zooming")
    file.write_text(text)
    assert after != key.code().part("unknown-zooming")


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("from math import sqrt\ndef f(): return sqrt(2)", "from cmath import sqrt\ndef f(): return sqrt(2)"),
        ("def f():\n from a import g\n return g()", "def f():\n from b import g\n return g()"),
        ("f = [1]", "f = [1]\nf.append(2)"),
        ("f, g = 1, 2", "f, g = 1.0, 2"),
        ("@a\ndef f(x=1): pass", "@b\ndef f(x=1): pass"),
        ("def f(x): return x[1:]", "def f(x): return x[:1]"),
        ("def f(*, a=1, b): pass", "def f(*, a, b=1): pass"),
    ],
)
def test_a_definitions_hash_sees_an_edit_that_is_easy_to_miss(before, after):
    assert len({definitions(text.encode(), "m", "")["f"].hash for text in (before, after)}) == 2


def test_what_a_module_does_on_import_counts_for_those_that_import_it(tmp_path):
    (tmp_path / "a.py").write_text("from paidreg.b import other\ndef f(): pass")
    reached = []
    for effect in ("", "numpy.seterr(all='raise')", "@overload(g)\ndef _g(): pass"):
        (tmp_path / "b.py").write_text(f"other = 1\n{effect}")
        reached.append(str(Source(tmp_path).reach(["paidreg.a.f"])))
    assert len(set(reached)) == 3


def test_a_queued_job_refuses_an_edit_to_its_own_code_and_no_other(tmp_path):
    agenda, _ = agenda_for(tmp_path, own_study(tmp_path, OWN.format(0.5)))
    point = next(iter(agenda.points.values()))
    key.refuse_edited_code(point, "before some edit")
    with pytest.raises(ValueError, match="paidreg changed after this run began"):
        key.refuse_edited_code(replace(point, parts=point.parts | {key.EVERY_JOB: "old"}), "before some edit")
