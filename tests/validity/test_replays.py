"""After a change to anything that users' code reads, a study gives the numbers of a clean build."""

import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from paidreg.analysis.samples import gather
from paidreg.pipeline import preparing, stages
from paidreg.support import users_files
from tests.agenda.test_own_learners import study, write
from tests.studies import agenda_for, pending, simulate

TOP = "import glob, os, sqlite3, pyarrow.parquet as pq"
EARLY = {
    "memory map": "float(np.memmap('c' + '.bin', float)[0])",
    "parquet": "pq.read_table('c.parquet')['c'][0].as_py()",
    "sqlite": "sqlite3.connect('c.db').execute('select c from t').fetchone()[0]",
    "glob": "1 / (1 + len(glob.glob('*.extra')))",
    "new file": "0.9 if os.path.exists('0.9.extra') else 0.1",
    "environment": "float(os.environ['PAYMENT'])",
    "reinstalled package": "__import__('installed_constant').C",
}
LATE = "self.c if self.n > 200 else 0.5"


@pytest.fixture
def put(tmp_path, monkeypatch):
    """Sets one payment in every kind of input."""
    site = tmp_path / "site"
    (tmp_path / "data").mkdir(), site.mkdir()
    monkeypatch.syspath_prepend(site)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    installed = (*users_files._not_users(), str(site))
    monkeypatch.setattr(users_files, "_not_users", lambda: installed)

    def put(payment):
        np.array([payment]).tofile(tmp_path / "c.bin")
        for folder in (tmp_path, tmp_path / "data"):
            pd.DataFrame({"c": [payment]}).to_parquet(folder / "c.parquet")
        with closing(sqlite3.connect(tmp_path / "c.db")) as database:
            database.executescript(f"drop table if exists t; create table t as select {payment} as c")
        (tmp_path / f"{payment}.extra").touch()
        (tmp_path / "c.txt").write_text(str(payment))
        (site / "installed_constant.py").write_text(f"C = {payment}")
        monkeypatch.setenv("PAYMENT", str(payment))

    return put


def regret(folder, config, **overrides):
    """At each horizon of each learner, as the analysis gathers it."""
    agenda, layout = simulate(folder, config | overrides)
    return [one.final("regret", at).mean() for one in gather(agenda, layout.jobs) for at in range(len(one.points))]


def follows_the_change(folder, put, config):
    put(0.1)
    before = regret(folder, config)
    assert pending(agenda_for(folder, config)[0]) == set()
    put(0.9)
    after = regret(folder, config)
    (folder / "results").rename(folder / "used")
    return before != after == regret(folder, config)


@pytest.mark.parametrize("source", EARLY)
def test_a_replay_sees_an_input_that_acts_early(tmp_path, put, source):
    write(tmp_path / "own.py", top=TOP, init=f"self.c = {EARLY[source]}", pay="self.c")
    assert follows_the_change(tmp_path, put, study(mine="own.py:Own"))


@pytest.mark.parametrize("when", ["self.n > 0.9 * self.T", "self.T == 1024"])
def test_it_sees_a_phase_that_scales_with_the_horizon_and_a_value_for_one_horizon(tmp_path, put, when):
    init = f"self.c, self.T = {EARLY['environment']}, horizon"
    write(tmp_path / "own.py", top=TOP, arguments="horizon", init=init, pay=f"self.c if {when} else 0.5")
    assert follows_the_change(tmp_path, put, study(mine="own.py:Own") | {"horizons": [256, 1024]})


def test_a_change_that_shows_at_one_horizon_reruns_the_others_and_is_announced(tmp_path, put):
    init = f"self.c, self.T = {EARLY['sqlite']}, horizon"
    pay = "self.c if self.T >= 256 and self.n > self.T / 4 else 0.5"
    write(tmp_path / "own.py", top=TOP, arguments="horizon", init=init, pay=pay)
    assert follows_the_change(tmp_path, put, config := study(mine="own.py:Own") | {"horizons": [256, 1024]})
    put(0.5)
    assert "'mine' now decides differently" in agenda_for(tmp_path, config)[0].notes[0]


@pytest.mark.parametrize(
    ("source", "spec"),
    [
        ("float(open('c' + '.txt').read())", {}),
        (EARLY["memory map"], {}),
        ("pq.read_table(path)['c'][0].as_py()", {"parameters": {"path": "c.parquet"}}),
        ("pq.read_table(path)['c'][0].as_py()", {"parameters": {"path": "data"}}),
        (EARLY["sqlite"], {"watch": "*.db"}),
    ],
)
def test_hashes_see_one_that_acts_late(tmp_path, put, source, spec):
    write(tmp_path / "own.py", top=TOP, arguments="path=None", init=f"self.c = {source}", pay=LATE)
    assert follows_the_change(tmp_path, put, study(mine={"use": "own.py:Own", **spec}))


def test_a_learners_own_output_is_no_input(tmp_path):
    (tmp_path / "logs").mkdir()
    init = "print(np.random.rand(), file=open(f'{logs}/log', 'a'))"
    write(tmp_path / "own.py", arguments="logs, here, mark", init=init)
    simulate(
        tmp_path, config := study(mine={"use": "own.py:Own", "parameters": {"logs": "logs", "here": ".", "mark": "/"}})
    )
    assert pending(agenda_for(tmp_path, config)[0]) == set()


@pytest.mark.parametrize("source", ["float(open('c.txt').read())", EARLY["parquet"]])
def test_a_noise_function_finds_its_data_beside_the_configuration_and_follows_it(tmp_path, put, source):
    (tmp_path / "noise.py").write_text(
        f"{TOP}\nimport functools\nlevel = functools.cache(lambda: {source})\ndef noise(c): return level() / (1 + c)"
    )
    instance = {"covariance": 1, "theta": [1], "price": 0.5, "noise": "noise.py:noise"}
    assert follows_the_change(tmp_path, put, study(["round-robin"], "mine") | {"instances": {"mine": instance}})


def test_results_without_a_digest_are_reused_with_a_warning(tmp_path):
    write(tmp_path / "own.py")
    simulate(tmp_path, config := study(mine="own.py:Own"))
    assert agenda_for(tmp_path, config)[0].warnings == []
    for path in (tmp_path / "results" / "jobs").rglob("*.parquet"):
        table = pq.read_table(path)
        footer = json.loads(table.schema.metadata[b"paidreg"])
        assert all(point.pop("replay") for point in footer["points"].values())
        pq.write_table(table.replace_schema_metadata({"paidreg": json.dumps(footer)}), path)
    agenda, _ = agenda_for(tmp_path, config)
    assert pending(agenda) == set() and "--rerun mine" in agenda.warnings[0]
    simulate(tmp_path, renamed := study(copy="own.py:Own"))
    assert "--rerun copy" in agenda_for(tmp_path, renamed)[0].warnings[0]


def test_one_learner_is_rerun_alone_and_none_of_its_old_seeds_returns(tmp_path, put):
    write(tmp_path / "own.py", top=TOP, init=f"self.c = {EARLY['environment']}", pay=LATE)
    write(tmp_path / "other.py")
    config = study(["round-robin"], mine="own.py:Own", other="other.py:Own")
    put(0.1)
    regret(tmp_path, config, seeds=2)
    before = regret(tmp_path, config)
    put(0.9)
    assert regret(tmp_path, config) == before  # what the docs say cannot be seen
    agenda, _ = agenda_for(tmp_path, config, rerun="mine", seeds=2)
    assert {job.learner for job in agenda.jobs.values() if not job.done} == {"mine"}
    regret(tmp_path, config, rerun="mine", seeds=2)
    after = regret(tmp_path, config)
    (tmp_path / "results").rename(tmp_path / "used")
    assert before != after == regret(tmp_path, config)
    with pytest.raises(ValueError, match=r"rerun: 'nobody' is not one of"):
        agenda_for(tmp_path, config, rerun="nobody")


@pytest.mark.parametrize("on_cluster", [False, True])
def test_an_edit_while_the_study_runs_stops_it_and_leaves_no_result(tmp_path, put, on_cluster):
    write(tmp_path / "own.py", top=TOP, init=f"self.c = {EARLY['sqlite']}", pay="self.c")
    put(0.1)
    agenda, layout = agenda_for(tmp_path, config := study(mine="own.py:Own"))
    preparing.begin(agenda := replace(agenda, on_cluster=on_cluster), layout)
    put(0.9)
    if on_cluster:
        stages.simulate(agenda, layout, *agenda.jobs)
    with pytest.raises(ValueError, match="changed after this run began"):
        stages.verdict(agenda, layout) if on_cluster else stages.simulate(agenda, layout, *agenda.jobs)
    put(0.1)
    assert pending(agenda_for(tmp_path, config)[0])


def test_a_forced_run_retires_its_points_other_seeds_and_keeps_other_horizons(tmp_path, put):
    write(tmp_path / "own.py", top=TOP, init=f"self.c = {EARLY['environment']}", pay=LATE)
    config = study(mine="own.py:Own") | {"horizons": [256, 300, 400]}
    put(0.1)
    regret(tmp_path, config, seeds=2)
    longest = regret(tmp_path, config)[-1]
    put(0.9)
    agenda, layout = agenda_for(tmp_path, config, seeds=2, horizons=[256, 300])
    agenda.jobs.update({name: replace(job, done=False) for name, job in agenda.jobs.items()})
    preparing.begin(agenda, layout, forced=agenda.jobs)
    assert {unit[1:] for unit in pending(agenda_for(tmp_path, config)[0])} == {(256, 0, 4), (300, 0, 4)}
    assert regret(tmp_path, config)[-1] == longest


def test_a_rerun_retires_the_horizons_that_it_does_not_run_too(tmp_path):
    write(tmp_path / "own.py")
    simulate(tmp_path, config := study(mine="own.py:Own") | {"horizons": [64, 128, 256]})
    simulate(tmp_path, config | {"horizons": [64, 128], "rerun": "mine"})
    assert {unit[1:] for unit in pending(agenda_for(tmp_path, config)[0])} == {(256, 0, 4)}


@pytest.mark.parametrize("then", ["__import__('ctypes').string_at(0)", "np.random.default_rng().random()"])
def test_stored_results_are_not_shown_for_a_learner_that_now_crashes_or_is_random(tmp_path, monkeypatch, then):
    write(tmp_path / "own.py", top=TOP, pay=f"{then} if 'BROKEN' in os.environ else 0.5")
    simulate(tmp_path, config := study(mine="own.py:Own"))
    monkeypatch.setenv("BROKEN", "1")
    assert not any(job.done for job in agenda_for(tmp_path, config)[0].jobs.values())
