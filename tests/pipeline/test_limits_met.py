"""A grid that reaches its cap says so wherever its numbers are shown."""

import pytest

from paidreg.commands.cli import main
from paidreg.learners.adaptive import cell_bytes
from paidreg.publish.console import summary
from paidreg.support import limits
from tests.studies import agenda_for, build, tiny

SAID = "reached its limit of 5 cells at d = 1"


@pytest.fixture(autouse=True)
def little_memory(monkeypatch):
    monkeypatch.setattr(limits, "MAX_GRID_BYTES", 5 * cell_bytes(1))


def study(name):
    experiment = {"instances": "k_profile", "learners": "unknown-zooming", "engine": "block", "horizons": [4, 2**20]}
    return tiny(learners={}, claims={}, experiments={name: experiment})


@pytest.mark.parametrize("names", [["first"], ["first", "renamed"]])
def test_the_results_and_the_summary_name_the_horizons_that_were_capped(tmp_path, names):
    for name in names:  # a renamed experiment is copied from the stored job
        results = build(tmp_path, study(name))
    short, long = results.table("regret").note
    assert (short, SAID in long) == ("", True)
    assert summary(agenda_for(tmp_path, study(name))[0], results, []).count(SAID) == 1


def test_the_command_says_it_once(capsys):
    assert main(["simulate", "unknown-zooming", "k_profile", "--horizon", "2^20", "--engine", "block"]) == 0
    assert capsys.readouterr().err.count(f"paidreg simulate: note: ZoomingGrid {SAID}") == 1
