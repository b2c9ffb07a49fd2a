"""Job files that the releases wrote are reused, for as long as this source gives their numbers."""

import json
import shutil

import numpy as np
import pytest

from paidreg.agenda import releases
from paidreg.pipeline import release_samples
from paidreg.store.jobfiles import read_footer, read_job, write_job
from tests.studies import ROOT, agenda_for, build, pending, table_bytes, tiny

RELEASES = ["133f6fc", "027d2e5"]
PAIR = {"instances": "two_arm", "learners": "known-greedy", "horizons": [300, 5000]}
STUDY = tiny(seeds=2, experiments={"pair": PAIR}, claims={})


@pytest.fixture(params=RELEASES)
def stored(request, tmp_path, monkeypatch):
    """A release's job file where it left it, and a record that vouches for this source."""
    (jobs := tmp_path / "results" / "jobs").mkdir(parents=True)
    record = json.loads(releases.RECORD.read_bytes()) | {"source": release_samples.source()}
    monkeypatch.setattr(releases, "RECORD", tmp_path / "releases.json")
    releases.RECORD.write_text(json.dumps(record))
    return shutil.move(dict(release_samples.samples(ROOT, tmp_path))[request.param], jobs / "short_pair_0a.parquet")


def test_this_source_is_vouched_for():
    record = json.loads(releases.RECORD.read_bytes())
    assert record["source"] == release_samples.source(), "run `make docs`"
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
    [{"seed": 1}, {"experiments": {"pair": PAIR | {"engine": "leap"}}}],
    ids=["seed", "engine"],
)
def test_another_setting_is_not_taken_for_a_stored_one(stored, tmp_path, change):
    assert len(pending(agenda_for(tmp_path, STUDY | change)[0])) == 2


def test_an_edited_source_reuses_nothing(stored, tmp_path):
    releases.RECORD.write_text(json.dumps(json.loads(releases.RECORD.read_bytes()) | {"source": ["another"]}))
    assert len(pending(agenda_for(tmp_path, STUDY)[0])) == 2


def test_vouching_sees_a_number_that_has_moved(tmp_path):
    sample = dict(release_samples.samples(ROOT, tmp_path))[RELEASES[-1]]
    footer, (units, columns) = read_footer(sample), read_job(sample)
    kept = [number for number, unit in enumerate(units) if footer.points[unit.point]["engine"] == "fluid"]
    columns = {name: values[np.isin(columns["unit"], kept)] for name, values in columns.items()}
    columns["unit"] = np.searchsorted(kept, columns["unit"])
    columns["payment_regret"][-1] *= 1.0001
    write_job(sample, [units[number] for number in kept], footer.points, columns)
    moved = release_samples.moved(sample)
    assert [point.horizon for point in moved] == [footer.points[units[kept[-1]].point]["horizon"]]
