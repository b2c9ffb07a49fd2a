"""A researcher's second hour: edits, helpers, faults, sweeps and rankings."""

import json
import shutil

import numpy as np
import pytest

from paidreg.agenda.agenda import Agenda
from paidreg.agenda.failures import failures_in
from paidreg.commands.cli import main
from paidreg.figures.parts.looks import looks_for
from paidreg.pipeline import preparing, stages
from paidreg.pipeline.steps import Steps
from paidreg.publish.console import summary
from paidreg.store.layout import Layout
from tests.studies import ROOT, agenda_for, build, pending, table_bytes, tiny, write_config

LEARNER = """
import random
import numpy as np
{top}
class Own:
    {shared}
    def __init__(self, dim, {arguments}):
        self.n = 0
        {init}
    def pay(self): return {pay}
    def predict(self, x): {predict}
    def update(self, x, y): self.n += 1; {update}
"""
PLAIN = {"top": "", "shared": "", "arguments": "", "init": "", "pay": "0.5", "predict": "return 0.0", "update": ""}


def write(path, **parts):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(LEARNER.format(**PLAIN | parts))


def study(rivals=(), instances="averaging", **learners):
    experiment = {"instances": instances, "learners": [*learners, *rivals]}
    return tiny(learners=learners, experiments={"e": experiment}, claims={})


def last_run(folder):
    return Agenda.read(Layout(folder).agenda), Layout(folder)


def report(folder, config):
    results = build(folder, config)
    agenda, layout = last_run(folder)
    return summary(agenda, results, failures_in(agenda, layout.jobs))


@pytest.mark.parametrize(
    ("parts", "spec", "edited"),
    [
        ({"top": "import helper", "pay": "helper.deep.C"}, {}, "deep.py"),
        ({"init": "import deep; self.c = deep.C", "pay": "self.c"}, {}, "deep.py"),
        (
            {"arguments": "path", "pay": "float(open(self.p).read()[4:])", "init": "self.p = path"},
            {"parameters": {"path": "c.txt"}},
            "c.txt",
        ),
        ({"pay": "float(open('c' + '.txt').read()[4:])"}, {"watch": "*.txt"}, "c.txt"),
    ],
)
def test_an_edit_to_what_a_learner_uses_gives_a_clean_builds_results(tmp_path, parts, spec, edited):
    used, clean = tmp_path / "used", tmp_path / "clean"
    config = study(["round-robin"], mine={"use": "own.py:Own", **spec})
    for folder in (used, clean):
        write(folder / "own.py", **parts)
        for name, text in {"helper.py": "import deep", "deep.py": "C = 0.1", "c.txt": "C = 0.1"}.items():
            (folder / name).write_text(text)
    build(used, config)
    before = table_bytes(used)
    for folder in (used, clean):
        (folder / edited).write_text("C = 0.9")
    assert {learner.rpartition(":")[2] for learner, *_ in pending(agenda_for(used, config)[0])} == {"Own"}
    build(used, config), build(clean, config)
    assert before != table_bytes(used) == table_bytes(clean)


def test_each_learner_gets_its_own_neighbours_even_over_an_installed_package(tmp_path):
    for name, payment in {"a": 0.0, "b": 1.0}.items():
        write(tmp_path / name / "own.py", top="import tabulate", pay="tabulate.C")
        (tmp_path / name / "tabulate.py").write_text(f"C = {payment}")
    regret = build(tmp_path, study(a="a/own.py:Own", b="b/own.py:Own")).table("regret")
    assert regret.groupby("learner").payment_regret.max().nunique() == 2
    assert not hasattr(__import__("tabulate"), "C")


def test_moving_the_folder_reruns_nothing(tmp_path):
    write(tmp_path / "here" / "own.py", top="import helper")
    (tmp_path / "here" / "helper.py").write_text("")
    build(tmp_path / "here", config := study(["round-robin"], mine="own.py:Own"))
    stamp = Steps(*agenda_for(tmp_path / "here", config))["summarise_experiment.e"]()
    shutil.move(tmp_path / "here", tmp_path / "there")
    agenda, layout = agenda_for(tmp_path / "there", config)
    assert (pending(agenda), Steps(agenda, layout)["summarise_experiment.e"]()) == (set(), stamp)


def test_global_generators_make_results_independent_of_chunking(tmp_path):
    for name, seconds in {"one": 100, "many": 1e-6}.items():
        write(tmp_path / name / "own.py", pay="np.random.rand() * random.random()")
        build(tmp_path / name, study(mine="own.py:Own") | {"job_seconds": seconds})
    assert table_bytes(tmp_path / "one") == table_bytes(tmp_path / "many")


@pytest.mark.parametrize(
    ("parts", "question", "detail"),
    [
        ({"predict": "self.n += 1; return 0.0"}, "leaves its state alone", "self.n"),
        ({"shared": "seen = []", "update": "self.seen.append(y)", "pay": "1 / (1 + len(self.seen))"}, "shares no", ""),
        ({"pay": "np.random.default_rng().random()"}, "repeats on a seed", ""),
        ({"predict": "return 0.3 + x[0]"}, "is linear", "intercept"),
        ({"predict": "return float(np.clip(x[0], -1, 1))"}, "is linear", "clip"),
        ({"update": "1 / (5 - self.n)"}, "runs without a fault", "round 5"),
    ],
)
def test_the_check_names_the_one_rule_that_a_learner_breaks(tmp_path, capsys, parts, question, detail):
    write(tmp_path / "own.py", **parts)
    assert main(["check", f"{tmp_path / 'own.py'}:Own"]) == 1
    (line,) = (line for line in capsys.readouterr().out.splitlines() if "NO:" in line)
    assert question in line and detail in line


def test_the_check_sees_a_planners_later_plans(tmp_path, capsys):
    source = (ROOT / "examples" / "elimination.py").read_text()
    (tmp_path / "own.py").write_text(source + "        assert self.pulls < 400, 'boom'\n")
    assert main(["check", f"{tmp_path / 'own.py'}:Elimination"]) == 1
    assert "boom" in capsys.readouterr().out


def test_twelve_learners_have_twelve_colours():
    looks = looks_for(names := [f"mine {number}" for number in range(12)])
    assert len({looks[name].colour for name in names}) == 12


@pytest.mark.parametrize("example", ["elimination.py:Elimination", "explore_then_commit.py:ExploreThenCommit"])
def test_the_examples_pass_the_check(capsys, example):
    assert main(["check", str(ROOT / "examples" / example)]) == 0
    assert capsys.readouterr().out.count(" yes") == 5


def test_a_slow_learner_is_priced_by_its_own_timing(tmp_path):
    write(tmp_path / "own.py", top="import time", update="time.sleep(0.004)")
    agenda, _ = agenda_for(tmp_path, study(mine="own.py:Own"))
    assert sum(job.seconds for job in agenda.jobs.values()) > 0.8 * 0.004 * 4 * (64 + 256)  # no sleep ends early


@pytest.mark.parametrize(
    "fault",
    [
        {"update": "1 / (100 - self.n)"},
        {"pay": "0.5 if self.n < 99 else np.nan"},
        {"predict": "return x[0] * 40.0 ** self.n"},
    ],
)
def test_one_bad_learner_spoils_nothing_else(tmp_path, fault):
    write(tmp_path / "good.py"), write(tmp_path / "bad.py", **fault)
    config = study(["round-robin"], good="good.py:Own", bad="bad.py:Own")
    assert "learner 'bad', seed 0, round " in report(tmp_path, config)
    results = build(tmp_path, config)
    assert set(results.table("regret").learner) == {"good", "round-robin"}
    assert np.isfinite(results.table("regret").regret).all()
    agenda, layout = last_run(tmp_path)
    stages.draw_experiments(agenda, layout)
    stages.manifest(agenda, layout)
    with pytest.raises(SystemExit, match="1"):
        stages.verdict(agenda, layout)
    write(tmp_path / "bad.py", pay="0.25")
    assert {learner.rpartition("/")[2] for learner, *_ in pending(agenda_for(tmp_path, config)[0])} == {"bad.py:Own"}


def test_a_sweep_is_ranked_and_its_winner_is_called_flattered(tmp_path):
    write(tmp_path / "own.py", arguments="c, tag", init="self.c = c", pay="self.c")
    config = study(mine={"use": "own.py:Own", "sweep": {"c": [1, 0, 0.5], "tag": ["$a_b/..", "%"]}})
    text, ranking = report(tmp_path, config), build(tmp_path, config).table("ranking")
    assert list(ranking.learner[::2]) == [f"mine[c={c},tag=$a_b/..]" for c in (0, 0.5, 1)]
    assert (list(ranking["rank"]), list(ranking.tied_with_next)) == ([1, 1, 3, 3, 5, 5], [True, False] * 3)
    assert "the seeds cannot tell it from mine[c=0,tag=%]" in text
    assert "flatters it" in text and "-C seed=" in text
    stages.draw_experiments(*agenda_for(tmp_path, config))
    assert {path.name for path in (tmp_path / "paper_figs" / "experiments").iterdir()} == {
        "e.png",
        "e.pdf",
        "fig_e.tex",
    }


def test_a_sweep_past_the_job_limit_is_refused(tmp_path):
    with pytest.raises(ValueError, match="combinations need a job each"):
        agenda_for(tmp_path, study(mine={"use": "own.py:Own", "sweep": {key: list(range(100)) for key in "abcd"}}))


def test_the_summary_does_not_praise_a_learner_that_learns_nothing(tmp_path):
    write(tmp_path / "own.py", arguments="noise")
    config = tiny(
        learners={"idle": {"use": "own.py:Own", "parameters": {"noise": 0.1}}},
        experiments={
            "unknown-cells": {"instances": "k_profile", "learners": "idle"},
            "e": {"instances": "averaging", "learners": "idle"},
        },
    )
    del config["claims"]
    text = report(tmp_path, config)
    assert "floor-unknown" in text  # a parameter called noise does not make it told
    assert "no merit" in text and "That is linear" in text and "only a ladder measures its rate" in text


def test_the_manifest_has_the_versions_of_a_learners_packages(tmp_path):
    write(tmp_path / "own.py", top="import openpyxl")
    build(tmp_path, config := study(mine="own.py:Own"))
    stages.manifest(*agenda_for(tmp_path, config))
    assert "openpyxl" in json.loads((tmp_path / "results" / "manifest.json").read_text())["packages"]


def test_parameters_and_overrides_are_read_as_the_file_reads_them(tmp_path):
    write(tmp_path / "own.py")
    path = tmp_path / "study.yaml"
    text = "# Größe\nlearners: {mine: {use: 'own.py:Own', parameters: {a: 2/3, b: 2^4, c: '2/3', d: true}}}\n"
    path.write_text(text + "experiments: {e: {instances: Averaging, learners: mine}}\n", encoding="cp1252")
    entries = ["learners.mine.parameters.d=False", "learners.mine.parameters.e=null", "seeds=5"]
    loaded = preparing.load_config([path], entries=entries).study
    assert loaded.learners["mine"].parameters == {"a": 2 / 3, "b": 16, "c": "2/3", "d": False, "e": None}
    assert (loaded.seeds, loaded.experiments["e"].instances) == (5, "averaging")


def test_an_unknown_key_on_the_command_line_is_one_line(tmp_path, capsys):
    config = str(write_config(tmp_path, tiny()))
    assert main(["run", "--config", config, "--out", str(tmp_path), "-C", "seeds=3", "-C", "T=3"]) == 2
    assert capsys.readouterr().err.count("\n") == 1
