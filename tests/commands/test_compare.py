"""``paidreg compare``."""

import shutil

import pandas as pd
import pytest

from paidreg.store.results import Results, write_table
from tests.commands.calling import run
from tests.studies import ROOT, build, tiny


def test_compare_tells_its_three_outcomes_apart(capsys, tmp_path):
    pricier = tiny(seeds=32)
    pricier["experiments"]["smooth"]["learners"].append("fixed-payment")
    for name, config in {
        "a": tiny(seeds=32),
        "same": tiny(seeds=32),
        "reseeded": tiny(seeds=32, seed=1),
        "more": pricier,
    }.items():
        build(tmp_path / name, config)
    assert run(capsys, "compare", tmp_path / "a", tmp_path / "same" / "results")[:2] == (0, "identical\n")
    status, out, _ = run(capsys, "compare", tmp_path / "a", tmp_path / "reseeded")
    assert (status, out.splitlines()[0]) == (0, "within sampling error")
    assert run(capsys, "compare", tmp_path / "a", tmp_path / "reseeded", "--identical")[0] == 3
    status, out, _ = run(capsys, "compare", tmp_path / "a", tmp_path / "more")
    assert (status, "fixed-payment, averaging, exact, 1, 64: only in the second" in out) == (1, True)

    path = tmp_path / "same" / "results" / "regret.csv"
    table = pd.read_csv(path)
    table.loc[3, "regret"] += 12 * table.regret_se[3]
    table.to_csv(path, index=False)
    status, out, _ = run(capsys, "compare", tmp_path / "a", tmp_path / "same")
    assert (status, out.splitlines()[0], out.count(" against ")) == (1, "different", 1)
    assert "known-greedy, two_arm(epsilon=+0.03125), exact, 1, 256" in out


@pytest.mark.parametrize(
    ("table", "rows", "columns", "factor", "outcome"),
    [
        ("claims", "learner == ''", ["measured"], 1 + 1e-7, "within sampling error"),
        ("concentration", "t > 0", ["observed"], 1 + 1e-7, "within sampling error"),
        ("concentration", "t > 0", ["observed"], 2, "different"),
        ("slopes", "experiment == 'known-ladder' and learner == 'known-greedy'", ["slope"], 1.5, "different"),
        ("regret", "experiment == 'unknown-long'", ["regret", "regret_se"], 2, "different"),
        ("regret", "experiment == 'known-pair'", ["prediction_regret"], 1.2, "different"),
    ],
)
def test_compare_on_edited_copies_of_the_committed_results(capsys, tmp_path, table, rows, columns, factor, outcome):
    for path in (ROOT / "results").glob("*.*"):
        shutil.copy(path, tmp_path)
    (tmp_path / "left_behind.csv").write_text("a\n1\n")
    edited = Results(tmp_path).table(table)
    edited.loc[edited.eval(rows), columns] *= factor
    write_table(edited, tmp_path / f"{table}.csv")
    assert run(capsys, "compare", ROOT, tmp_path)[1].splitlines()[0] == outcome
