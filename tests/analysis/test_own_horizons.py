"""A slow learner with an engine and horizons of its own."""

import pytest

from tests.agenda.test_own_learners import report, study, write
from tests.studies import agenda_for, build


def mixed(folder, **keys):
    write(folder / "own.py", pay="1.0")
    config = study(["unknown-adaptive", "fast"], slow="own.py:Own")
    (folder / "fast.py").write_text(
        "class Own:\n def plan(self): return [0.25], [[0.2]], [64]\n def observe(self, b): pass"
    )
    config["learners"]["fast"] = "fast.py:Own"
    config["experiments"]["e"] |= {"engine": "block", "horizons": [64, 256, 4096], **keys}
    return config


def test_it_is_ranked_where_it_overlaps_and_the_others_at_their_longest_too(tmp_path):
    config = mixed(tmp_path, engine_for={"Slow": "Step"}, horizons_for={"slow": [64, 256, 300]})
    results = build(tmp_path, config)
    ranking, regret = results.table("ranking"), results.table("regret").set_index(["learner", "horizon"]).regret
    assert ranking.groupby("horizon").learner.agg(set).to_dict() == {
        4096: {"unknown-adaptive", "fast"},
        256: {"unknown-adaptive", "fast", "slow"},
    }
    assert list(ranking.regret) == [regret[row.learner, row.horizon] for row in ranking.itertuples()]
    assert list(ranking.iloc[-1][["learner", "rank", "engine"]]) == ["slow", 3, "step"]
    pairs = {(row.learner, row.other): row.horizon for row in results.table("comparisons").itertuples()}
    assert pairs == {("fast", "unknown-adaptive"): 4096, ("slow", "fast"): 256, ("slow", "unknown-adaptive"): 256}
    text = report(tmp_path, config)
    assert "e, T = 2^12: " in text and "e, T = 256: " in text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "engine_for and horizons_for"),
        ({"engine_for": {"nobody": "step"}}, "engine_for.nobody: this learner is not in the experiment"),
        ({"engine_for": {"slow": "step"}, "horizons_for": {"slow": 64}}, "horizons_for.slow: a slope needs two"),
    ],
)
def test_what_cannot_run_is_refused(tmp_path, keys, message):
    with pytest.raises(ValueError, match=message):
        agenda_for(tmp_path, mixed(tmp_path, **keys))
