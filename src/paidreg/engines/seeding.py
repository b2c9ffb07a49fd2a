"""The global generators, which a user's learner or a library under it may draw from."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from paidreg.engines.runs import GLOBALS


@contextmanager
def seeded_globals(study_seed: int, seed: int) -> Iterator[None]:
    """Seed ``np.random`` and ``random`` for one run, and then give the caller's states back."""
    numpy_state, python_state = np.random.get_state(legacy=False), random.getstate()
    words = np.random.SeedSequence(study_seed, spawn_key=(seed, GLOBALS)).generate_state(8)
    # Both are Mersenne Twisters, so the same words would give them the same stream.
    np.random.seed(words[:4])
    random.seed(words[4:].astype("<u4").tobytes())
    try:
        yield
    finally:
        np.random.set_state(numpy_state)
        random.setstate(python_state)
