"""`paidreg run` itself, through an edit to a database, a forced run and a crash, in a folder that is in use."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

from tests.agenda.test_own_learners import study, write
from tests.studies import write_config

READ = "sqlite3.connect('c.db').execute('select early, late from t').fetchone()"


def test_no_stale_number_is_shown_and_no_file_is_lost(tmp_path):
    def run(*options, status=0, out="out"):
        command = [sys.executable, "-m", "paidreg", "run", "--config", "study.yaml", "--out", out, *options]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout

    def put(early, late):
        with closing(sqlite3.connect(tmp_path / "c.db")) as database:
            database.executescript(f"drop table if exists t; create table t as select {early} early, {late} late")

    def ranking(out="out"):
        return (tmp_path / out / "paper_figs" / "ranking.tex").read_text()

    parts = {"top": "import sqlite3, ctypes", "init": f"self.c = {READ}", "pay": "self.c[self.n > 200]"}
    write(tmp_path / "own.py", **parts, update="self.c[0] == 1 and ctypes.string_at(0)")
    write_config(tmp_path, study(mine="own.py:Own"))
    (tmp_path / "out" / "paper_figs").mkdir(parents=True)
    (tmp_path / "out" / "paper_figs" / "macros.tex").write_text("the user's")
    put(0.1, 0.1)
    assert run("-C", "seeds=2").count("paidreg_kept") == 1
    assert (tmp_path / "out" / "paidreg_kept" / "1" / "paper_figs" / "macros.tex").read_text() == "the user's"
    assert "mine ran alone" in run("-C", "seeds=2")
    first = ranking()

    put(0.9, 0.1)  # a replay sees this
    assert "paidreg_kept" not in run("-C", "seeds=2") and ranking() != first
    run()
    put(0.9, 0.9)  # and cannot see this
    run("--forceall", "-C", "seeds=2")
    run()
    run(out="clean")
    assert ranking() == ranking("clean")
    put(0.9, 0.5)
    run("--rerun", "mine")
    assert ranking() != ranking("clean")

    # One experiment is built twice, so that its job takes a retired name. A copy then forgets the files' times.
    for early in (0.3, 0.7):
        put(early, 0.5)
        run("experiment_e")
    shutil.copytree(tmp_path / "out", tmp_path / "copy", copy_function=shutil.copy)
    for path in (tmp_path / "copy").rglob("*"):
        os.utime(path, (10**9, 10**9))
    run(out="copy")
    run(out="clean")
    assert ranking("copy") == ranking("clean") != ranking()

    put(1, 1)
    assert run("--dry-run").count("'mine' fails in round 1: crashed") == 1
    assert run(status=1).count("round 1, in e at T = 64: crashed") == 1 and "mine" not in ranking()
