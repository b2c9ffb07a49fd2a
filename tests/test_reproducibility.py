"""What is simulated again after a change, and what stays byte for byte the same."""

import base64
import json
import os
import resource
import subprocess
import sys
from importlib import import_module

import pyarrow.parquet as pq
import pytest

import paidreg
from paidreg.analysis import samples
from paidreg.analysis.results import Results
from paidreg.study import outputs, planning, stages, storage
from tests.studies import ROOT, build, pending, plan_for, table_bytes, tiny

LEARNERS = ("known-greedy", "unknown-tuned", "round-robin")
OWN = (
    "class Own:\n    def pay(self): return {}\n    def predict(self, x): return 0.0\n    def update(self, x, y): pass\n"
)


@pytest.fixture
def built(tmp_path):
    build(tmp_path, tiny())
    return tmp_path


def test_a_study_reports_what_simulate_does(built):
    table = build(built, tiny()).table("regret").query("learner == 'known-greedy' and horizon == 256")
    runs = paidreg.simulate(paidreg.two_arm(-1 / 32), "known-greedy", 256, seeds=4, study_seed=2026)
    final = runs[runs.t == 256].regret
    assert (table.regret.iloc[0], table.regret_se.iloc[0]) == pytest.approx((final.mean(), final.sem()))


def test_more_horizons_or_seeds_simulate_only_what_is_new(built, tmp_path_factory):
    assert pending(plan_for(built, tiny())[0]) == pending(plan_for(built, tiny(seeds=3))[0]) == set()
    assert pending(plan_for(built, tiny(horizons=[64, 128, 256]))[0]) == {(name, 128, 0, 4) for name in LEARNERS}
    assert pending(plan_for(built, tiny(seeds=7))[0]) == {(name, T, 4, 7) for name in LEARNERS for T in (64, 256)}
    for larger in (tiny(seeds=7, horizons=[64, 128, 256]), tiny(seeds=3)):
        clean = tmp_path_factory.mktemp("clean")
        build(built, larger)
        build(clean, larger)
        assert table_bytes(built) == table_bytes(clean)


def test_a_changed_setting_rebuilds_exactly_what_it_affects(built):
    def rebuilt(config):
        return {learner for learner, *_ in pending(plan_for(built, config)[0])}

    price, bonus = tiny(), tiny()
    price["experiments"]["smooth"]["parameters"]["price"] = 0.3
    bonus["learners"]["bold"]["parameters"]["bonus"] = 0.2
    assert (rebuilt(price), rebuilt(bonus), rebuilt(tiny(seed=1))) == (
        {"round-robin"},
        {"unknown-tuned"},
        set(LEARNERS),
    )
    before = table_bytes(built)
    build(built, tiny(seed=1))
    assert table_bytes(built)["regret.csv"] != before["regret.csv"]


def test_editing_a_users_learner_reruns_only_its_jobs(tmp_path):
    config = tiny(learners={"bold": "own.py:Own"})
    (tmp_path / "own.py").write_text(OWN.format(0.1))
    before = build(tmp_path, config).table("regret").query("learner == 'bold'").regret
    (tmp_path / "own.py").write_text(OWN.format(0.9))
    assert {learner.rpartition("/")[2] for learner, *_ in pending(plan_for(tmp_path, config)[0])} == {"own.py:Own"}
    after = build(tmp_path, config).table("regret").query("learner == 'bold'")
    assert list(after.regret - before) == pytest.approx(list(0.8 * after.horizon))


def test_a_job_refuses_a_file_that_changed_while_it_was_queued(tmp_path):
    plan, layout = plan_for(tmp_path, own_study(tmp_path, OWN.format(0.1)))
    (tmp_path / "own.py").write_text(OWN.format(0.9))
    with pytest.raises(ValueError, match=r"own\.py changed after this run began"):
        stages.simulate(plan, layout, next(iter(plan.jobs)))


def test_a_learner_is_watched_in_the_file_that_defines_it(tmp_path):
    (tmp_path / "defines_own.py").write_text(OWN.format(0.1))
    plan, _ = plan_for(tmp_path, own_study(tmp_path, "from defines_own import Own"))
    assert set(next(iter(plan.points.values())).files) == {
        str(tmp_path / name) for name in ("own.py", "defines_own.py")
    }


@pytest.mark.parametrize(
    "experiment",
    [
        {"instances": "k_profile", "learners": "known-greedy"},  # no floor applies
        {"instances": "k_profile_ladder", "learners": "known-greedy"},
        {"instances": "averaging", "parameters": {"price": 0.01}, "learners": "unknown-paper", "engine": "fluid"},
        {"instances": "averaging", "dimensions": [1, 2], "learners": "None", "trajectories": True},
        {"instances": "smooth_flat", "learners": "None"},
    ],
)
def test_unusual_studies_get_their_figures(tmp_path, experiment):
    claims = {"NA": {"rule": "rate", "experiments": "null", "band": [0, 1]}}
    config = tiny(seeds=2, learners={"None": "round-robin"}, experiments={"null": experiment}, claims=claims)
    assert set(build(tmp_path, config).table("claims").claim) == {"NA"}
    plan, layout = plan_for(tmp_path, config)
    names = set(outputs.applicable(outputs.FIGURES, plan)) - {"instances"}
    assert names
    for name in names:
        figure = import_module(f"paidreg.figures.{name}").draw(Results(layout.results))
        figure.draw_without_rendering()
        assert any(axis.lines for axis in figure.axes)


def test_any_cut_into_jobs_gives_identical_tables(built, tmp_path_factory):
    finely = tmp_path_factory.mktemp("finely")
    assert len(plan_for(finely, tiny(job_seconds=1e-9))[0].jobs) == 24
    build(finely, tiny(job_seconds=1e-9))
    assert table_bytes(finely) == table_bytes(built)


def test_figures_have_identical_bytes(built, monkeypatch):
    plan, layout = plan_for(built, tiny())
    drawn = []
    for epoch in ("0", "1000000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", epoch)
        stages.draw(plan, layout, "known_regret")
        drawn.append([(layout.figures / f"known_regret.{kind}").read_bytes() for kind in ("pdf", "png")])
    assert drawn[0] == drawn[1]
    assert b"Type3" not in drawn[0][0]


def from_the_future(path):
    table = pq.read_table(path)
    footer = json.loads(table.schema.metadata[b"paidreg"]) | {"format_version": 99}
    pq.write_table(table.replace_schema_metadata({"paidreg": json.dumps(footer)}), path)


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda path: os.truncate(path, 500), "truncated"),
        (lambda path: os.truncate(path, 0), "truncated"),
        (from_the_future, "format version 99"),
    ],
)
def test_an_unreadable_job_is_named_kept_and_rebuilt(built, damage, reason):
    before, path = table_bytes(built), next((built / "results" / "jobs").glob("*smooth*"))
    damage(path)
    plan, _ = plan_for(built, tiny())
    assert {learner for learner, *_ in pending(plan)} == {"round-robin"}
    assert path.name in (message := planning.announce(plan, 1))
    assert reason in message
    build(built, tiny())
    assert table_bytes(built) == before
    assert path.with_suffix(".parquet.unreadable").exists()


def test_a_flipped_bit_is_refused(built):
    path = next((built / "results" / "jobs").glob("*smooth*"))
    column = pq.read_metadata(path).row_group(0).column(storage.COLUMNS.index("prediction_regret"))
    content = bytearray(path.read_bytes())
    content[column.data_page_offset - 3] ^= 1
    path.write_bytes(content)
    with pytest.raises(ValueError, match=f"{path.name} is damaged"):
        samples.gather(plan_for(built, tiny())[0], path.parent)


def test_a_job_file_of_format_1_opens(tmp_path):
    path = tmp_path / "job.parquet"
    path.write_bytes(base64.b64decode((ROOT / "tests" / "stored" / "job_v1.parquet.b64").read_bytes()))
    units, columns = storage.read_job(path)
    assert [(unit.first, unit.stop) for unit in units] == [(0, 4), (0, 4)]
    assert list(columns["seed"]) == [0, 1, 2, 3] * 2
    assert columns["paid"][-1] == pytest.approx(192)  # 256 rounds of paying 1/2 and 1 in turn


def run_first_job(folder, config, **options):
    plan, layout = plan_for(folder, config)
    planning.begin(plan, layout)
    command = [sys.executable, "-m", "paidreg.study.stages", str(folder), "simulate", next(iter(plan.jobs))]
    return subprocess.run(command, capture_output=True, text=True, **options), layout


def own_study(folder, source):
    (folder / "own.py").write_text(source)
    return tiny(
        learners={"mine": "own.py:Own"}, experiments={"e": {"instances": "two_arm", "learners": "mine"}}, claims={}
    )


def test_a_full_disk_leaves_no_half_written_file(tmp_path):
    def fill_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    config = own_study(tmp_path, OWN.format(0.5))
    done, layout = run_first_job(
        tmp_path, config, preexec_fn=fill_disk, env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    )
    assert (done.returncode, "File too large" in done.stdout) == (1, True)
    assert list(layout.jobs.iterdir()) == []


def test_a_job_has_one_thread(tmp_path):
    threads = "[int(os.environ[f'{n}_NUM_THREADS']) for n in ('OPENBLAS', 'OMP', 'MKL')] + [numba.get_num_threads()]"
    config = own_study(tmp_path, "import numba, os\n" + OWN.format(f"max({threads})"))
    done, _ = run_first_job(tmp_path, config, env=os.environ | {"NUMBA_NUM_THREADS": "8", "OPENBLAS_NUM_THREADS": "8"})
    assert done.returncode == 0, done.stdout  # a second thread would make it pay more than 1


def test_a_users_fault_reaches_the_terminal_in_one_line(tmp_path):
    done, _ = run_first_job(tmp_path, own_study(tmp_path, OWN.format(2)))
    assert done.stdout == "paidreg: error: simulate: learner 'mine', seed 0, round 1: paid 2.0, outside [0, 1]\n"


def test_no_writable_home_changes_nothing():
    code = "import paidreg; print(paidreg.simulate(paidreg.two_arm(0.1), 'known-greedy', 99).regret.iloc[-1].hex())"
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), f"{os.devnull}/nowhere")
    printed = subprocess.check_output([sys.executable, "-c", code], env=os.environ | nowhere, text=True)
    assert float.fromhex(printed) == paidreg.simulate(paidreg.two_arm(0.1), "known-greedy", 99).regret.iloc[-1]


def test_horizons_beyond_int64_reach_the_tables_whole(tmp_path):
    horizons = [1000, 10**24 + 1]
    experiment = {"instances": "k_profile", "learners": "unknown-paper", "engine": "fluid", "trajectories": True}
    results = build(tmp_path, tiny(horizons=horizons, experiments={"far": experiment}, claims={}))
    assert list(results.table("regret").horizon) == horizons
    assert set(results.table("slopes").last_horizon) == {results.table("payments").t.iloc[-1]} == {10**24 + 1}
