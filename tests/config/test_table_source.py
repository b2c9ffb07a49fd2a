"""A table may be a file, a DataFrame, or a function that returns one."""

from contextlib import chdir

import numpy as np
import pandas as pd
import pytest

from paidreg import make_instance, simulate
from paidreg.config.instances import InstanceSpec

KEYS = {"target": "y", "price": 0.5, "noise": "averaging"}
SOURCE = """
import numpy as np, pandas as pd
def rows():
    x = np.random.normal(size=(40, 2))
    return pd.DataFrame({"a": x[:, 0], "b": x[:, 1], "y": x[:, 0] + abs(x[:, 1])})
"""


def test_every_form_gives_the_same_instance(tmp_path):
    (tmp_path / "my.py").write_text(SOURCE)
    exec(SOURCE, names := {})
    by_function = make_instance(table=names["rows"], **KEYS)
    frame = pd.DataFrame(by_function.population.features, columns=["a", "b"]).assign(y=by_function.population.target)
    frame.to_csv(tmp_path / "odd:name", index=False)
    untouched = frame.copy()
    with chdir(tmp_path):
        others = [make_instance(table=table, **KEYS) for table in (frame, lambda: frame, "my.py:rows", "odd:name")]
    expected = simulate(by_function, "unknown-tuned", 20, engine="step").regret.iloc[-1]
    for other in others:
        assert other.population.digest == by_function.population.digest
        assert simulate(other, "unknown-tuned", 20, engine="step").regret.iloc[-1] == pytest.approx(expected)
    assert frame.equals(untouched)
    frame.loc[7, "y"] += 1e-4
    assert make_instance(table=frame, **KEYS).population.digest != by_function.population.digest


def test_a_configuration_finds_the_function_beside_it(tmp_path):
    (tmp_path / "my.py").write_text(SOURCE)
    spec = InstanceSpec(table="my.py:rows", **KEYS).anchored(tmp_path)
    assert (spec.functions, spec.files()) == ([f"{tmp_path}/my.py:rows"], [tmp_path / "my.py"])


def test_rows_that_a_frame_loses_are_named():
    frame = pd.DataFrame({"x": [1, 2, 4, np.nan, 3, 9], "y": [1, 3, 4, 4, 2, 7]})
    with pytest.warns(UserWarning, match="^table: .*1 "):
        assert len(make_instance(table=frame, **KEYS).population.features) == 5


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (np.eye(3), "table: must be a file's name, a pandas DataFrame or a function"),
        ("", "table: must be a file's name"),
        (lambda: [[1, 2]], "must return a pandas DataFrame, not a list"),
        (lambda: 1 / 0, "raised ZeroDivisionError"),
        (lambda count: None, "raised TypeError.*count"),
        ("nowhere.py:rows", "there is no file nowhere.py"),
        ("math:pi", "must be a function that returns a DataFrame, not a float"),
        (pd.DataFrame({"x": [1, 2, 4], "z": [3, 1, 2]}), "table: .*'y'"),
    ],
)
def test_a_table_that_cannot_be_had_is_refused_with_the_cause(table, message):
    with pytest.raises(ValueError, match=message):
        make_instance(table=table, **KEYS)
