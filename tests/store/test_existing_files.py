"""Nothing in the output folder that paidreg did not write is lost."""

import pytest

from paidreg.pipeline import stages
from paidreg.store import existing_files
from tests.studies import agenda_for, build, tiny

STUDY = tiny(experiments={"e": {"instances": "two_arm", "learners": ["round-robin", "bold"]}}, claims={})


def run(folder):
    agenda, layout = agenda_for(folder, STUDY)
    tables = [*layout.results.rglob("*.csv"), layout.results / "manifest.json", layout.figures / "macros.tex"]
    notes = existing_files.keep_users_files(layout, tables)
    build(folder, STUDY)
    stages.tabulate(agenda, layout, "macros")
    return notes


def kept(folder):
    return sorted(path.read_text() for path in (folder / existing_files.KEPT).rglob("*") if path.is_file())


def test_the_users_files_are_kept_once_and_ours_never(tmp_path):
    names = ["paper_figs/macros.tex", "results/regret.csv", "results/experiments/e/slopes.csv", "results/logs/fit.log"]
    for name in (names := [*names, "results/manifest.json", "results/work/plan.json", "results/slopes.csv/a"]):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(name)
    assert "results/regret.csv" in run(tmp_path)[0]
    assert run(tmp_path) == [] and kept(tmp_path) == sorted(names)


def test_an_edited_output_is_kept_even_if_the_manifest_lists_it(tmp_path):
    run(tmp_path)
    (edited := tmp_path / "paper_figs" / "macros.tex").write_text("edited")
    stages.manifest(*agenda_for(tmp_path, STUDY), str(edited))
    assert "paper_figs/macros.tex" in run(tmp_path)[0]
    assert kept(tmp_path) == ["edited"]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"seeds": 8, "horizons": [64, 512]}, None),
        ({"experiments": {"f": STUDY["experiments"]["e"]}}, "the experiment 'e'"),
        ({"learners": {"bold": "known-greedy"}}, "unknown-tuned as 'bold'"),
        ({"seed": 1}, "the seed"),
    ],
)
def test_replacing_another_study_is_announced_and_extending_one_is_not(tmp_path, changes, said):
    build(tmp_path, STUDY)
    agenda, layout = agenda_for(tmp_path, STUDY | changes)
    assert [said in note for note in existing_files.replaced_study(layout, agenda.config)] == [True] * bool(said)
