"""The gap between the forecast and leap is leap's, so the study that measures it must use a fine leap."""

import yaml

from benchmarks.forecast import gaps
from tests.studies import ROOT


def test_the_gap_shrinks_with_leaps_fraction_and_the_cluster_study_leaves_room_for_it():
    study = yaml.safe_load((ROOT / "config" / "cluster.yaml").read_text())
    fraction = study["experiments"]["fluid-late"]["leap_fraction"]
    coarse, fine = gaps("unknown-width-300", 10**10, (0.05, fraction))
    assert coarse < -0.015
    assert -fraction < fine < 0
    assert fraction <= 0.01
