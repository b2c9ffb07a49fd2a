"""A failure after an upgrade of numba means that an undocumented name changed: mend support/numba_internals.py."""

import ast
import math
import re
from contextlib import contextmanager
from pathlib import Path

import numba
import numpy as np
import pytest

import paidreg
from paidreg.engines.kernels.normals import normal
from paidreg.support import numba_internals


def test_no_other_module_reaches_into_numba():
    private = re.compile(r"(from|import) numba\.(?!extending\b)|\b_nrt\b|no_c(python|func)_wrapper")
    files = Path(paidreg.__file__).parent.rglob("*.py")
    assert [file.name for file in files if private.search(file.read_text(encoding="utf-8"))] == ["numba_internals.py"]


def test_the_tables_and_raw_draws_still_give_numpys_normals():
    @numba.njit
    def fill(rng, out):
        for i in range(len(out)):
            out[i] = normal(rng)

    drawn = np.empty(100_000)
    fill(np.random.default_rng(1), drawn)
    np.testing.assert_allclose(drawn, np.random.default_rng(1).standard_normal(len(drawn)), rtol=1e-14)


def test_the_options_still_turn_off_allocation():
    options = numba_internals.jit_options(counts_references=False, called_from_python=True)
    with pytest.raises(Exception, match="NRT"):
        numba.njit(**options)(lambda: [1])()


def test_a_first_call_still_compiles_through_the_dispatchers_method():
    events = []

    @contextmanager
    def noting():
        events.append(len(function.signatures))
        yield
        events.append(len(function.signatures))

    function = numba.njit(lambda: 1)
    numba_internals.around_compiling(function, noting)
    assert (function(), function(), events) == (1, 1, [0, 1])


@pytest.mark.parametrize(("module", "files"), [("uncached_example", 0), (__name__, 1)])
def test_the_cache_can_still_be_turned_off_by_module(tmp_path, monkeypatch, module, files):
    def one():
        return 1

    one.__module__ = module
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    numba_internals.never_cache("uncached_")
    numba.njit(cache=True)(one)()
    assert len(list(tmp_path.rglob("*.nbc"))) == files


def test_a_helper_still_gets_machine_code_only_as_part_of_its_caller():
    def options(called_from_python):
        return numba_internals.jit_options(counts_references=False, called_from_python=called_from_python)

    root = numba.njit(**options(False))(lambda x: math.sqrt(x))
    ours, plain = numba.njit(**options(True))(lambda x: root(x)), numba.njit(lambda x: root(x))
    assert ours(9.0) == plain(9.0) == 3.0
    assert "sqrt" in ours.inspect_asm(ours.signatures[0])
    assert "sqrt" not in root.inspect_asm(root.signatures[0])


def test_kernels_square_without_a_loop():
    kernels = Path(paidreg.__file__).parent.joinpath("engines", "kernels").glob("*.py")
    powers = [
        f"{file.name}:{node.lineno}"
        for file in kernels
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow) and not isinstance(node.left, ast.Constant)
        if ast.unparse(node.right).isdigit()
    ]
    assert not powers, "write x**2.0: kernels/jit.py says why"
