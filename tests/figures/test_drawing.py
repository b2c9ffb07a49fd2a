"""Figures of studies other than the presets."""

from importlib import import_module

import pytest

from paidreg.pipeline import outputs, stages
from paidreg.store.results import Results
from tests.studies import agenda_for, build, tiny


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
    agenda, layout = agenda_for(tmp_path, config)
    names = set(outputs.applicable(outputs.FIGURES, agenda)) - {"instances"}
    assert names
    for name in names:
        figure = import_module(f"paidreg.figures.{name}").draw(Results(layout.results))
        figure.draw_without_rendering()
        assert any(axis.lines for axis in figure.axes)


def test_figures_have_identical_bytes(built, monkeypatch):
    agenda, layout = agenda_for(built, tiny())
    drawn = []
    for epoch in ("0", "1000000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", epoch)
        stages.draw(agenda, layout, "known_regret")
        drawn.append([(layout.figures / f"known_regret.{kind}").read_bytes() for kind in ("pdf", "png")])
    assert drawn[0] == drawn[1]
    assert b"Type3" not in drawn[0][0]
