"""The figures of the printed algorithms draw both ends of each bracket."""

import numpy as np
import pytest

from paidreg.figures import headline, parts, sharpness
from paidreg.pipeline import outputs
from tests.studies import agenda_for, build, tiny

DIPS = {"instances": "k_profile_ladder", "learners": ["unknown-paper"]}
STUDY = tiny(
    learners={},
    claims={},
    experiments={
        "played": DIPS | {"seeds": 2},
        "proved": DIPS | {"engine": "bracket", "horizons": [64, 10**6, 10**20]},
        "by-scale": DIPS | {"engine": "bracket", "horizons": [10**12], "sweep": {"scale": [1, 2]}},
    },
)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("printed")
    assert {"headline", "long_approach", "sharpness"} <= set(
        outputs.applicable(outputs.FIGURES, agenda_for(folder, STUDY)[0])
    )
    parts.use_style()
    return build(folder, STUDY)


def is_drawn(axis, values):
    heights = (np.asarray(line.get_ydata(), float) for line in axis.lines)
    return any(len(line) == len(values) and np.allclose(line, values) for line in heights)


def test_the_headline_has_both_ends_the_exact_runs_the_floor_and_the_ceiling(results):
    (axis,), table = headline.draw(results).axes, results.table("regret").astype({"horizon": float})
    proved, played = (table[table.experiment == name] for name in ("proved", "played"))
    ends = proved.groupby("horizon")[["low", "high", "bound"]].max()
    assert all(is_drawn(axis, ends[column] / ends.index ** (2 / 3)) for column in ends)
    assert is_drawn(axis, (played.regret / played.horizon ** (2 / 3))[played.worst])
    assert is_drawn(axis, [1 / 256] * 2)
    assert any("(proved)" in line.get_label() and "[" not in line.get_label() for line in axis.lines)


def test_sharpness_has_a_panel_for_each_variable_that_varies(results):
    axes = sharpness.draw(results).axes
    assert [axis.get_xlabel() for axis in axes] == ["horizon $T$", "scale $R$"]
    ends = results.table("regret").query("experiment == 'by-scale'").groupby("scale")[["low", "high", "bound"]].max()
    assert is_drawn(axes[1], ends.low / ends.bound)
    assert is_drawn(axes[1], ends.high / ends.bound)
