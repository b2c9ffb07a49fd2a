"""The presets, and how studies are cut into jobs."""

import pytest

from paidreg.config import loading
from paidreg.pipeline import outputs, preparing
from tests.studies import ROOT, agenda_for, tiny


@pytest.fixture(scope="module")
def presets(tmp_path_factory):
    outdir = str(tmp_path_factory.mktemp("presets"))
    return {name: preparing.make_agenda([], {"extends": name, "outdir": outdir})[0] for name in loading.PRESETS}


@pytest.mark.parametrize("name", loading.PRESETS)
def test_every_preset_has_every_claim_and_figure(presets, name):
    agenda, declared = presets[name], preparing.load_config().study
    moved = ["bracket-agrees", "separation-adaptive", "separation-tuned"]
    superseded = [] if name == "cluster" else moved
    assert list(agenda.config["claims"]) == [claim for claim in declared.claims if claim not in superseded]
    assert list(agenda.config["audits"]) == list(declared.audits)
    assert outputs.applicable(outputs.FIGURES, agenda) == list(outputs.FIGURES)
    for experiment in ("dimension-told", "dimension-untold"):
        dimensions = {series.dimension for series in agenda.series if series.experiment == experiment}
        assert (min(dimensions), max(dimensions) >= (16 if name == "ci" else 32)) == (1, True)


def test_the_small_study_writes_beside_the_committed_results():
    assert preparing.load_config([ROOT / "config" / "ci.yaml"]).study.outdir == "out/ci"


def test_the_cluster_study_is_over_a_hundred_times_the_default_in_jobs_of_minutes(presets):
    default, cluster = (sorted(job.seconds for job in presets[name].jobs.values()) for name in ("default", "cluster"))
    assert 100 < sum(cluster) / sum(default) < 200
    assert 60 < cluster[len(cluster) // 2] <= cluster[-1] < 1200


def test_a_sweep_of_many_runs_is_a_few_jobs(tmp_path):
    agenda, _ = agenda_for(tmp_path, tiny(seeds=10**5))
    assert len(agenda.jobs) < 30
    assert sum(unit.stop - unit.first for job in agenda.jobs.values() for unit in job.units) == 6 * 10**5


def test_resources_grow_with_the_job_and_with_each_retry(presets):
    jobs = sorted(presets["cluster"].jobs.values(), key=lambda job: job.seconds)
    assert jobs[0].runtime(1) < jobs[-1].runtime(1) < jobs[-1].runtime(2)
    assert jobs[-1].runtime(1) * 60 > 2 * jobs[-1].seconds
    assert min(job.memory(1) for job in jobs) < max(job.memory(1) for job in jobs) < jobs[0].memory(2)
