"""How users' learners look, and what paidreg's are called beside them."""

import pytest

from paidreg.figures import parts
from paidreg.pipeline import stages
from tests.studies import agenda_for, build, tiny


@pytest.mark.parametrize("values", [[1, 2, 4, 8], [0.1, 0.2, 0.3, 0.4], [0.01, 0.1, 1, 10], [0, -1, "soft", "inf"]])
def test_a_sweeps_values_keep_their_looks_when_one_is_dropped(values):
    names = [*(f"mine[k={value}]" for value in values), "other"]
    looks = parts.looks_for(names)
    assert len({looks[name][1:] for name in names[:-1]}) == len(values)
    for dropped in names[:-1]:
        assert parts.looks_for(set(names) - {dropped}) == {name: looks[name] for name in looks if name != dropped}


def test_nothing_is_ours_in_a_users_study_without_a_learner_of_theirs(tmp_path, monkeypatch):
    dips = {"instances": "k_profile_ladder", "learners": ["unknown-zooming", "unknown-tuned"], "engine": "step"}
    config = tiny(seeds=2, horizons=[8, 16], learners={}, claims={}, experiments={"mine": dips})
    build(tmp_path, config)
    agenda, layout = agenda_for(tmp_path, config)
    drawn = []
    monkeypatch.setattr(parts.style, "save", lambda figure, _: drawn.append(figure))
    stages.draw(agenda, layout, "adaptive_grid")
    words = " ".join(line.get_label() for axis in drawn[0].axes for line in axis.lines)
    for text in (words, (layout.figures / "fig_adaptive_grid.tex").read_text()):
        assert "paidreg's" in text
        assert "ours" not in text
