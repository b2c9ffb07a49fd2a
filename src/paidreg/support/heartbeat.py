"""The seed and round that a user's code has reached. A parent process reads it to place a crash or to see a hang."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

TIME_LIMIT = 60.0  # seconds that it may stay in one place, unless the user sets another limit
SLOTS = 5
# The round is FIRST + ROW, so that a loop over rounds stores only its own index.
INSIDE, VISITS, SEED, FIRST, ROW = range(SLOTS)


def view(memory: Any) -> memoryview:
    return memoryview(memory).cast("B").cast("q")


place = view(bytearray(8 * SLOTS))


def enter(seed: int, round: int) -> None:
    """A learner is about to be called, and the time limit runs. Round 0 is its making."""
    place[SEED], place[FIRST], place[ROW], place[INSIDE] = seed, round, 0, 1
    place[VISITS] += 1


def leave() -> None:
    """What follows is paidreg's own work, which may take as long as it needs."""
    place[INSIDE] = 0


@contextmanager
def users_code() -> Iterator[None]:
    """Around loading a file or calling a noise function. A learner's own call of one is no sign of progress."""
    inside = place[INSIDE]
    place[VISITS] += not inside
    place[INSIDE] = 1
    try:
        yield
    finally:
        place[INSIDE] = inside


def seed_and_round(seen: memoryview) -> tuple[int, int]:
    return seen[SEED], seen[FIRST] + seen[ROW]
