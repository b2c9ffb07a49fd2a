"""The command line, but for ``advise`` and ``compare``."""

import os
import signal
import subprocess
import sys

import pytest

import paidreg
from paidreg.commands import cli
from tests.commands.calling import run


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_help_has_examples(capsys, command):
    status, out, _ = run(capsys, command, "--help")
    assert status == 0
    assert f"  paidreg {command}" in out.partition("examples:")[2]


def test_help_loads_nothing_heavy():
    code = "import sys, paidreg.commands.cli as cli; cli.build_parser(); "
    code += "print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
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
        ("simulate known-paper two_arm --horizon 1e12", "use bracket or leap"),
        ("simulate known-paper two_arm --horizon soon", "--horizon"),
        ("simulate known-paper two_arm --dim 0", "dim"),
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
    with subprocess.Popen(
        [sys.executable, "-m", "paidreg", *arguments],
        stderr=subprocess.PIPE,
        # As at a terminal, even if pytest is a background job, which ignores SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            seen = b""
            while seen.count(b"%|") < 3 and process.poll() is None:  # the bar is moving, so the kernel is running
                seen += process.stderr.read1()
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=120)[1].endswith(b"paidreg simulate: interrupted\n")
        finally:
            process.kill()
    assert process.returncode == 130
