"""What is simulated again after a change, and what stays byte for byte the same."""

import pytest

import paidreg
from paidreg.pipeline import stages
from tests.studies import OWN, agenda_for, build, own_study, pending, table_bytes, tiny

LEARNERS = ("known-greedy", "unknown-tuned", "round-robin")


def test_a_study_reports_what_simulate_does(built):
    table = build(built, tiny()).table("regret").query("learner == 'known-greedy' and horizon == 256")
    runs = paidreg.simulate(paidreg.two_arm(-1 / 32), "known-greedy", 256, seeds=4, study_seed=2026)
    final = runs[runs.t == 256].regret
    assert (table.regret.iloc[0], table.regret_se.iloc[0]) == pytest.approx((final.mean(), final.sem()))


def test_more_horizons_or_seeds_simulate_only_what_is_new(built, tmp_path_factory):
    assert pending(agenda_for(built, tiny())[0]) == pending(agenda_for(built, tiny(seeds=3))[0]) == set()
    assert pending(agenda_for(built, tiny(horizons=[64, 128, 256]))[0]) == {(name, 128, 0, 4) for name in LEARNERS}
    assert pending(agenda_for(built, tiny(seeds=7))[0]) == {(name, T, 4, 7) for name in LEARNERS for T in (64, 256)}
    for larger in (tiny(seeds=7, horizons=[64, 128, 256]), tiny(seeds=3)):
        clean = tmp_path_factory.mktemp("clean")
        build(built, larger)
        build(clean, larger)
        assert table_bytes(built) == table_bytes(clean)


def test_a_changed_setting_rebuilds_exactly_what_it_affects(built):
    def rebuilt(config):
        return {learner for learner, *_ in pending(agenda_for(built, config)[0])}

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
    assert {learner.rpartition("/")[2] for learner, *_ in pending(agenda_for(tmp_path, config)[0])} == {"own.py:Own"}
    after = build(tmp_path, config).table("regret").query("learner == 'bold'")
    assert list(after.regret - before) == pytest.approx(list(0.8 * after.horizon))


def test_a_job_refuses_a_file_that_changed_while_it_was_queued(tmp_path):
    agenda, layout = agenda_for(tmp_path, own_study(tmp_path, OWN.format(0.1)))
    (tmp_path / "own.py").write_text(OWN.format(0.9))
    with pytest.raises(ValueError, match=r"own\.py changed after this run began"):
        stages.simulate(agenda, layout, next(iter(agenda.jobs)))


def test_a_learner_is_watched_in_the_file_that_defines_it(tmp_path):
    (tmp_path / "defines_own.py").write_text(OWN.format(0.1))
    agenda, _ = agenda_for(tmp_path, own_study(tmp_path, "from defines_own import Own"))
    assert set(next(iter(agenda.points.values())).files) == {
        str(tmp_path / name) for name in ("own.py", "defines_own.py")
    }


def test_any_cut_into_jobs_gives_identical_tables(built, tmp_path_factory):
    finely = tmp_path_factory.mktemp("finely")
    assert len(agenda_for(finely, tiny(job_seconds=1e-9))[0].jobs) == 24
    build(finely, tiny(job_seconds=1e-9))
    assert table_bytes(finely) == table_bytes(built)


def test_horizons_beyond_int64_reach_the_tables_whole(tmp_path):
    horizons = [1000, 10**24 + 1]
    experiment = {"instances": "k_profile", "learners": "unknown-paper", "engine": "fluid", "trajectories": True}
    results = build(tmp_path, tiny(horizons=horizons, experiments={"far": experiment}, claims={}))
    assert list(results.table("regret").horizon) == horizons
    assert set(results.table("slopes").last_horizon) == {results.table("payments").t.iloc[-1]} == {10**24 + 1}
