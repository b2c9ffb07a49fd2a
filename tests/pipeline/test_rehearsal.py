"""`seeds_at_most`: the whole study on fewer seeds, which says so and is of use to the full run."""

import pytest

from paidreg.pipeline import preparing, stages
from paidreg.pipeline.steps import Steps
from tests.studies import ROOT, agenda_for, build, pending, table_bytes, tiny

FORECAST = {"instances": "k_profile", "learners": "unknown-paper", "engine": "fluid"}  # it compiles nothing
STUDY = tiny(
    experiments={
        "many": FORECAST | {"seeds_for": {"unknown-paper": 6}},
        "few": FORECAST | {"seeds": 2, "horizons": [99, 999]},
    },
    claims={
        "wrong": {"rule": "slope", "experiments": "many", "target": 0.1, "tolerance": 0.01},
        "whole": {"rule": "floor", "experiments": "few"},
    },
)
REHEARSAL = STUDY | {"seeds_at_most": 2}
WORDS = "Rehearsal with at most 2 seeds"


def publish(folder, config):
    """All that says whether it is a rehearsal."""
    results = build(folder, config)
    agenda, layout = agenda_for(folder, config)
    stages.tabulate(agenda, layout, "claims", "macros")
    stages.draw_experiments(agenda, layout, "many")
    stages.manifest(agenda, layout)
    marked = [*layout.figures.rglob("*.tex"), layout.results / "manifest.json"]
    assert len(marked) == 4
    return results, [WORDS in path.read_text() for path in marked] + [(layout.results / "REHEARSAL.txt").exists()]


def test_a_rehearsal_says_so_and_the_full_run_builds_on_it(tmp_path, capsys):
    results, marks = publish(tmp_path, REHEARSAL)
    assert set(marks) == {True}
    claims = results.table("claims").set_index("claim")
    assert claims.verdict.to_dict() == {"wrong": "not judged", "whole": "holds"}
    assert "2 of 6 seeds" in claims.note["wrong"]
    stages.verdict(*agenda_for(tmp_path, REHEARSAL))
    said = capsys.readouterr().out
    assert WORDS in said and "1 of 2 required claims are not judged" in said and "All 2" not in said

    assert pending(agenda_for(tmp_path, STUDY)[0]) == {("unknown-paper", horizon, 2, 6) for horizon in (64, 256)}
    results, marks = publish(tmp_path, STUDY)
    assert set(marks) == {False}
    assert list(results.table("claims").verdict) == ["fails", "holds"]
    build(tmp_path / "clean", STUDY)
    assert table_bytes(tmp_path) == table_bytes(tmp_path / "clean")

    build(tmp_path, REHEARSAL)  # nor does one afterwards cost the full run anything
    assert pending(agenda_for(tmp_path, STUDY)[0]) == set()


def test_a_cap_that_takes_nothing_away_makes_no_rehearsal(tmp_path):
    build(tmp_path, STUDY | {"seeds_at_most": 6})
    assert agenda_for(tmp_path, STUDY | {"seeds_at_most": 6})[0].rehearsal == ""
    assert "not judged" not in (tmp_path / "results" / "claims.csv").read_text()


def test_one_seed_is_refused(tmp_path):
    with pytest.raises(ValueError, match="seeds_at_most"):
        agenda_for(tmp_path, STUDY | {"seeds_at_most": 1})


def test_a_rehearsal_of_a_preset_makes_all_of_its_files_and_each_figure_anew(tmp_path):
    made = [
        preparing.make_agenda([ROOT / "config" / "ci.yaml"], {"outdir": str(tmp_path), **cap})
        for cap in ({}, {"seeds_at_most": 2})
    ]
    full, rehearsal = (Steps(*one) for one in made)
    assert full.keys() == rehearsal.keys()
    assert all(full[name]() != rehearsal[name]() for name in full if name.startswith(("draw", "notebook")))
    assert made[0][0].points == made[1][0].points
    assert max(one.seeds for one in made[1][0].series) == 2
