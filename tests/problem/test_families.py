"""Families of instances."""

import numpy as np

from paidreg.problem.families import cell_for, cell_ladder, epsilon_ladder


def test_ladders_end_at_the_papers_instance_and_seeds_spread_evenly():
    assert epsilon_ladder(1) == [0.5]
    assert epsilon_ladder(64) == [1 / 2, 1 / 4, 1 / 8, 1 / 16]
    assert epsilon_ladder(100) == [1 / 2, 1 / 4, 1 / 8, 1 / 16, 1 / 20]
    assert (cell_ladder(1000), cell_ladder(512)) == ([1, 2, 4, 8, 16, 20], [1, 2, 4, 8, 16])
    for cells in (1, 8, 20, 64):
        counts = np.bincount([cell_for(seed, cells) for seed in range(64)], minlength=cells + 1)[1:]
        assert (len(counts), counts.max() - counts.min() <= 1) == (cells, True)
