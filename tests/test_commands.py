"""The command line, but for ``advise``."""

import io
import os
import re
import shutil
import signal
import subprocess
import sys

import pandas as pd
import pytest
from matplotlib.figure import Figure

import paidreg
from paidreg import cli, scheduler
from paidreg.analysis.results import Results, write_table
from paidreg.figures import style
from paidreg.publish import latex
from paidreg.publish.reader import Reader
from tests.studies import ROOT, build, tiny


def run(capsys, *arguments):
    try:
        status = cli.main([str(argument) for argument in arguments])
    except SystemExit as stop:
        status = stop.code
    return status, *capsys.readouterr()


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_help_has_examples(capsys, command):
    status, out, _ = run(capsys, command, "--help")
    assert status == 0
    assert f"  paidreg {command}" in out.partition("examples:")[2]


def test_help_loads_nothing_heavy():
    code = (
        "import sys, paidreg.cli as cli; cli.build_parser(); print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_list_names_everything(capsys):
    _, out, _ = run(capsys, "list")
    assert {"known-paper", "round-robin", "smooth_curved_ladder", "laplace", "measured", "leap"} <= set(out.split())


def test_simulate_prints_the_regret_and_the_bounds(capsys):
    status, out, _ = run(capsys, "simulate", "known-paper", "two_arm", "--horizon", "2^10", "--seeds", 5)
    runs = paidreg.simulate(paidreg.two_arm(-1 / 64), "known-paper", 1024, 5)
    assert status == 0
    assert f"two_arm(epsilon=-0.015625): regret {runs[runs.t == 1024].regret.mean():.4g} (95% interval" in out
    assert "floor sqrt(T)/240 = 0.1333" in out
    assert f"{paidreg.theory.known_bound(1024, 1, 1, 1, (1 + 1 / 64) ** 0.5):.4g}, more than any policy" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("simulate nobody two_arm", "learner 'nobody' is unknown"),
        ("simulate known-paper nowhere", "instance 'nowhere' is unknown"),
        ("simulate known-paper two_arm --horizon 1e12", "use leap"),
        ("simulate known-paper two_arm --horizon soon", "--horizon"),
        ("simulate known-paper two_arm --dim 3", "dimension 1"),
        ("simulate known-paper averaging --dim 0", "dim must"),
        ("simulate known-paper averaging --cells 3", "'cells' is not a parameter"),
        ("compare nowhere else", "holds no finished study"),
        ("run --config missing.yaml --out unused", "No such file"),
        ("list --what", "unrecognized"),
    ],
)
def test_an_error_is_one_line(capsys, arguments, message):
    status, _, err = run(capsys, *arguments.split())
    assert (status, err.count("\n")) == (2, 1)
    assert message in err


def test_negative_exponents_and_repeated_features_are_read():
    parse = cli.build_parser().parse_args
    assert parse("simulate known-paper two_arm --epsilon -1e-3".split()).epsilon == -1e-3
    repeated = parse("advise t.csv --target y --noise step --price 1 --features a b --features c".split())
    assert repeated.features == ["a", "b", "c"]


def test_a_misspelt_flag_for_snakemake_is_one_line(capsys, tmp_path):
    status, out, _ = run(capsys, "run", "--preset", "ci", "--out", tmp_path, "--dryrn")
    assert (status, out.splitlines()[-1]) == (2, "snakemake: error: unrecognized arguments: --dryrn")
    assert "usage" not in out


def test_an_ascii_terminal_still_gets_the_answer(tmp_path):
    (tmp_path / "t.csv").write_text("größe,y\n1,2\n2,3\n3,7\n4,8\n", encoding="utf-8")
    command = [sys.executable, "-m", "paidreg", *"advise t.csv --target y --noise averaging --price 0.5".split()]
    out = subprocess.check_output(command, cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert rb"gr\xf6\xdfe" in out


def test_ctrl_c_stops_a_long_simulation():
    arguments = ["simulate", "known-greedy", "two_arm", "--horizon", "1e10", "--seeds", "1000"]
    with subprocess.Popen([sys.executable, "-m", "paidreg", *arguments], stderr=subprocess.PIPE) as process:
        seen = b""
        while seen.count(b"%|") < 3 and process.poll() is None:  # the bar is moving, so the kernel is running
            seen += process.stderr.read1()
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1].endswith(b"paidreg simulate: interrupted\n")
    assert process.returncode == 130


def test_compare_tells_its_three_outcomes_apart(capsys, tmp_path):
    pricier = tiny(seeds=32)
    pricier["experiments"]["smooth"]["learners"].append("fixed-payment")
    for name, config in {
        "a": tiny(seeds=32),
        "same": tiny(seeds=32),
        "reseeded": tiny(seeds=32, seed=1),
        "more": pricier,
    }.items():
        build(tmp_path / name, config)
    assert run(capsys, "compare", tmp_path / "a", tmp_path / "same" / "results")[:2] == (0, "identical\n")
    status, out, _ = run(capsys, "compare", tmp_path / "a", tmp_path / "reseeded")
    assert (status, out.splitlines()[0]) == (0, "within sampling error")
    assert run(capsys, "compare", tmp_path / "a", tmp_path / "reseeded", "--identical")[0] == 3
    status, out, _ = run(capsys, "compare", tmp_path / "a", tmp_path / "more")
    assert (status, "fixed-payment, averaging, exact, 1, 64: only in the second" in out) == (1, True)

    path = tmp_path / "same" / "results" / "regret.csv"
    table = pd.read_csv(path)
    table.loc[3, "regret"] += 12 * table.regret_se[3]
    table.to_csv(path, index=False)
    status, out, _ = run(capsys, "compare", tmp_path / "a", tmp_path / "same")
    assert (status, out.splitlines()[0], out.count(" against ")) == (1, "different", 1)
    assert "known-greedy, two_arm(epsilon=+0.03125), exact, 1, 256" in out


@pytest.mark.parametrize(
    ("table", "rows", "columns", "factor", "outcome"),
    [
        ("claims", "learner == ''", ["measured"], 1 + 1e-7, "within sampling error"),
        ("concentration", "t > 0", ["observed"], 1 + 1e-7, "within sampling error"),
        ("concentration", "t > 0", ["observed"], 2, "different"),
        ("slopes", "experiment == 'known-ladder' and learner == 'known-greedy'", ["slope"], 1.5, "different"),
        ("regret", "experiment == 'unknown-long'", ["regret", "regret_se"], 2, "different"),
        ("regret", "experiment == 'known-pair'", ["prediction_regret"], 1.2, "different"),
    ],
)
def test_compare_on_edited_copies_of_the_committed_results(capsys, tmp_path, table, rows, columns, factor, outcome):
    for path in (ROOT / "results").glob("*.*"):
        shutil.copy(path, tmp_path)
    (tmp_path / "left_behind.csv").write_text("a\n1\n")
    edited = Results(tmp_path).table(table)
    edited.loc[edited.eval(rows), columns] *= factor
    write_table(edited, tmp_path / f"{table}.csv")
    assert run(capsys, "compare", ROOT, tmp_path)[1].splitlines()[0] == outcome


def test_names_stay_text_in_latex_figures_and_html(tmp_path, monkeypatch):
    line = latex.booktabs(pd.DataFrame({"name": [r"[1] \input{x} ~ #<|>"]})).splitlines()[4]
    assert line == r"{[}1{]} \textbackslash{}input\{x\} \textasciitilde{} \#\textless{}\textbar{}\textgreater{} \\"
    figure = Figure()
    figure.suptitle(style.literal(r"$\notacommand$"))
    figure.savefig(io.BytesIO())  # read as mathematics, this would raise
    shown = []
    monkeypatch.setattr("paidreg.publish.reader.display", lambda page: shown.append(page.data))
    build(tmp_path, tiny(claims={"<b>&": {"rule": "floor", "experiments": "known-pair"}}))
    Reader(tmp_path).verdicts()
    Reader(tmp_path).tell("<b>&", "known-greedy", "{value}")
    assert ["&lt;b&gt;&amp;" in page for page in shown] == [True, True]


@pytest.mark.parametrize(
    ("name", "answer", "expected"),
    [
        ("slurm", "77;cluster", "--mem=900 --time=90 .* --account a b --partition quick"),
        ("pbs", "77.server", "mem=900mb -l walltime=1:30:00 -A a b -q quick"),
        ("sge", "77", "mem_free=900M,h_rt=1:30:00 -A a b -q quick"),
        ("lsf", "Job <77> is submitted to queue <q1>.", r"rusage\[mem=900MB\] -W 90 .* -P a b -q quick"),
    ],
)
def test_submit_lines_against_stand_in_schedulers(tmp_path, monkeypatch, name, answer, expected):
    chosen = scheduler.SCHEDULERS[name]
    for template, body in ((chosen.submit, f'echo "$*" > line; echo "{answer}"'), (chosen.queue, "cat queue")):
        (tmp_path / template.split()[0]).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / template.split()[0]).chmod(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    monkeypatch.setenv("PAIDREG_ACCOUNT", "a b")
    monkeypatch.setenv("PAIDREG_PARTITION", "quick")
    assert scheduler.submit(chosen, "1", "900", "90", "job.sh") == "77"
    assert re.search(f"{expected} job.sh$", (tmp_path / "line").read_text())
    assert scheduler.status(chosen, "77") == "running"  # the queue cannot be read
    (tmp_path / "queue").write_text("Job ID\n 770 R\n78.server Q\n")
    assert (scheduler.status(chosen, "77"), scheduler.status(chosen, "78")) == ("success", "running")
