"""Learners that crash, hang or cheat by accident: each is named, and the others are measured."""

import pytest

from paidreg.commands.cli import main
from paidreg.pipeline import stages
from tests.agenda.test_own_learners import last_run, report, study, write
from tests.studies import agenda_for, build

SEGFAULT = "__import__('ctypes').string_at(0)"
HANG = "__import__('time').sleep(1000)"
PLANNER = """
class Own:
    n = 0
    def plan(self): return [0.5], [[0.0]], [10]
    def observe(self, blocks):
        self.n += 1
        if self.n == 3: {}
"""


def failures(folder, **more):
    write(folder / "good.py")
    results = build(folder, study(good="good.py:Own", bad="bad.py:Own") | {"horizons": [64, 1024]} | more)
    assert list(results.table("ranking").learner) == ["good"]
    (failure,) = results.table("failures").itertuples()
    assert failure.learner == "bad"
    return failure


@pytest.mark.parametrize(("fault", "said"), [(SEGFAULT, "segmentation fault"), (HANG, "no answer in 1 s")])
@pytest.mark.parametrize("when", [10, 1000])
def test_a_crash_or_a_hang_is_named_with_its_round_and_line(tmp_path, fault, said, when):
    write(tmp_path / "bad.py", update=f"self.n == {when} and {fault}")
    failure = failures(tmp_path, time_limit=1)
    assert (failure.seed, failure.round) == (0, when)
    assert said in failure.reason and "bad.py, line 12, in update" in failure.reason


def test_a_crash_on_a_later_seed_is_met_by_the_job(tmp_path):
    seed = "self.seed = rng.bit_generator.seed_seq.spawn_key[0]"
    write(tmp_path / "bad.py", arguments="rng", init=seed, update=f"(self.seed, self.n) == (2, 700) and {SEGFAULT}")
    failure = failures(tmp_path)
    assert (failure.horizon, failure.seed, failure.round) == (1024, 2, 700)


@pytest.mark.parametrize("parts", [{"top": SEGFAULT}, {"top": HANG}, {"init": "__import__('os')._exit(0)"}])
def test_so_is_one_before_the_first_round(tmp_path, parts):
    write(tmp_path / "bad.py", **parts)
    assert failures(tmp_path, time_limit=1).round == 0


def test_a_planners_crash_has_its_plans_first_round(tmp_path):
    (tmp_path / "bad.py").write_text(PLANNER.format(SEGFAULT))
    assert failures(tmp_path).round == 21


@pytest.mark.parametrize(
    "parts",
    [
        {
            "arguments": "seen=[]",
            "init": "self.seen = seen",
            "update": "self.seen.append(y)",
            "pay": "0.0 if len(self.seen) > 40 else 1.0",
        },
        # No replay reaches round 1,000, and what it keeps is the same after one run as after many.
        {
            "shared": "best = {}",
            "update": "self.n == 1000 and self.best.update(c=0.25)",
            "pay": "self.best.get('c', 1.0)",
        },
        {"top": "RNG = np.random.default_rng(0)", "pay": "RNG.random()"},
    ],
)
def test_a_learner_that_keeps_state_is_never_ranked(tmp_path, parts):
    write(tmp_path / "bad.py", **parts)
    for _ in range(2):
        assert "keeps state between runs" in failures(tmp_path).reason


def test_a_harmless_cache_and_a_draw_on_loading_are_no_state(tmp_path):
    top = "import functools\nC = np.random.rand()\ngrid = functools.cache(lambda dim: C / dim)"
    write(tmp_path / "own.py", top=top, init="self.c = grid(dim)", pay="self.c")
    assert build(tmp_path, config := study(mine="own.py:Own")).table("failures").empty
    assert all(job.done for job in agenda_for(tmp_path, config)[0].jobs.values())


@pytest.mark.parametrize(
    ("parts", "question"),
    [
        ({"pay": "np.random.default_rng().random()"}, "repeats on a seed"),
        ({"predict": "self.n += 1; return 0.0"}, "leaves its state alone"),
    ],
)
def test_a_warning_is_given_on_every_run(tmp_path, parts, question):
    write(tmp_path / "own.py", **parts)
    for _ in range(2):
        text = report(tmp_path, study(mine="own.py:Own"))
        assert text.count(question) == 1 and "mine ran alone" in text


@pytest.mark.parametrize(("command", "status"), [(["check"], 1), (["simulate", "two_arm"], 2)])
@pytest.mark.parametrize(("fault", "said"), [(SEGFAULT, "crashed"), (HANG, "hung")])
def test_the_commands_survive_it_too(tmp_path, capsys, command, status, fault, said):
    write(tmp_path / "own.py", update=f"self.n == 2 and {fault}")
    assert main([command[0], f"{tmp_path / 'own.py'}:Own", *command[1:], "--time-limit", "1"]) == status
    assert "".join(capsys.readouterr()).count(f"seed 0, round 2: {said}") == 1


def test_a_noise_function_that_crashes_is_named(tmp_path):
    (tmp_path / "noise.py").write_text(f"def noise(c): {SEGFAULT}")
    instance = {"covariance": 1, "theta": [1], "price": 0.5, "noise": "noise.py:noise"}
    with pytest.raises(ValueError, match=r"instances.mine: its noise function crashed \(noise.py, line 1"):
        agenda_for(tmp_path, study(["round-robin"], "mine") | {"instances": {"mine": instance}})


def test_the_only_learner_fails_with_its_own_error(tmp_path):
    write(tmp_path / "own.py", update="1 / 0")
    assert "round 1, in e at T = 64: raised ZeroDivisionError" in report(tmp_path, study(mine="own.py:Own"))
    stages.draw_experiments(*last_run(tmp_path))
    stages.tabulate(*last_run(tmp_path), "ranking", "macros", "slopes", "comparisons")
    assert "mine" not in (tmp_path / "paper_figs" / "ranking.tex").read_text()
