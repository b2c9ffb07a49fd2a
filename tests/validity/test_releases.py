"""Job files that the releases wrote are reused, for as long as this source gives their numbers."""

import base64
import json
import shutil

import pytest

from paidreg.pipeline import preparing
from paidreg.store.jobfiles import read_footer, read_units, write_job
from paidreg.validity import release_samples, releases
from tests.studies import OWN, ROOT, agenda_for, build, pending, table_bytes, tiny

RELEASES = ["133f6fc", "027d2e5", "dd85a84"]
PAIR = {"instances": "two_arm", "learners": "known-greedy", "horizons": [300, 5000]}
STUDY = tiny(seeds=2, experiments={"pair": PAIR}, claims={})


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    return dict(release_samples.samples(ROOT, tmp_path_factory.mktemp("samples")))


@pytest.fixture(scope="module")
def record(samples):
    codes = {
        name: sorted({point["code"] for point in read_footer(path).points.values()}) for name, path in samples.items()
    }
    return {"parts": release_samples.parts(), "gives_the_numbers_of": codes}


@pytest.fixture
def jobs(record, tmp_path, monkeypatch):
    """The folder of job files, under a record which says that this source gives the releases' numbers."""
    monkeypatch.setattr(releases, "RECORD", tmp_path / "releases.json")
    releases.RECORD.write_text(json.dumps(record))
    (tmp_path / "results" / "jobs").mkdir(parents=True)
    return tmp_path / "results" / "jobs"


@pytest.fixture(params=RELEASES)
def stored(request, samples, jobs):
    return shutil.copy(samples[request.param], jobs / "short_pair_0a.parquet")


def test_the_record_covers_the_default_study(tmp_path):
    record, agenda = json.loads(releases.RECORD.read_bytes()), preparing.make_agenda([], {"outdir": str(tmp_path)})[0]
    assert all(point.parts.items() <= record["parts"].items() for point in agenda.points.values()), "run `make docs`"
    assert sorted(record["gives_the_numbers_of"]) == sorted(RELEASES)


def test_only_what_a_release_lacks_is_simulated_and_the_tables_are_a_clean_runs(stored, tmp_path):
    before, more = stored.read_bytes(), STUDY | {"seeds": 3}
    assert pending(agenda_for(tmp_path, STUDY)[0]) == set()
    assert pending(agenda_for(tmp_path, more)[0]) == {("known-greedy", horizon, 2, 3) for horizon in (300, 5000)}
    build(tmp_path, more)
    build(tmp_path / "clean", more)
    for name, table in table_bytes(tmp_path).items():
        assert numbers(table) == pytest.approx(numbers(table_bytes(tmp_path / "clean")[name]), rel=1e-6, abs=1e-9)
    assert stored.read_bytes() == before
    assert all(job.done for job in agenda_for(tmp_path, more)[0].jobs.values())


def numbers(table):
    """Another processor wrote the samples, so the last digits may differ."""
    cells = table.decode().replace("\n", ",").split(",")
    return [float(cell) for cell in cells if cell.lstrip("-")[:1].isdigit()]


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 1},
        *({"experiments": {"pair": PAIR | one}} for one in ({"engine": "leap"}, {"ladder": {"epsilon": [0.1, 0.2]}})),
    ],
    ids=["seed", "engine", "ladder"],
)
def test_another_setting_is_not_taken_for_a_stored_one(stored, tmp_path, change):
    assert len(pending(agenda_for(tmp_path, STUDY | change)[0])) == 2


def test_an_edited_part_reuses_nothing_that_runs_it(stored, record, tmp_path):
    for part, lacking in {"known-greedy": 2, "unknown-tuned": 0}.items():
        releases.RECORD.write_text(json.dumps(record | {"parts": record["parts"] | {part: "another"}}))
        assert len(pending(agenda_for(tmp_path, STUDY)[0])) == lacking


def test_a_job_of_a_users_learner_is_reused_in_another_folder_until_its_input_changes(jobs, tmp_path):
    path = jobs / "e/mine/d1/T64-256/seeds0-1.short-44ce72ec8d8a.parquet"
    path.parent.mkdir(parents=True)
    path.write_bytes(base64.b64decode((ROOT / "tests/stored/own_learner_dd85a84.parquet.b64").read_bytes()))
    (tmp_path / "own.py").write_text(OWN.format("float(open('c.txt').read())"))
    experiment = {"instances": "averaging", "learners": "mine"}
    config = tiny(seeds=2, learners={"mine": "own.py:Own"}, experiments={"e": experiment}, claims={})
    for payment, lacking in {"0.25": 0, "0.5": 2}.items():
        (tmp_path / "c.txt").write_text(payment)
        assert len(pending(agenda_for(tmp_path, config)[0])) == lacking


def test_the_renewal_sees_a_number_that_has_moved(samples, tmp_path):
    points = read_footer(samples["dd85a84"]).points
    rows = {
        unit: held for unit, held in read_units(samples["dd85a84"]).items() if points[unit.point]["engine"] == "fluid"
    }
    *_, last = rows
    rows[last]["payment_regret"][-1] *= 1.0001
    write_job(tmp_path / "sample.parquet", rows, points)
    moved = release_samples.moved(tmp_path / "sample.parquet")
    assert [(one.learner, one.horizon) for one in moved] == [(points[last.point]["learner"], 10**30)]
