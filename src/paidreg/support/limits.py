"""Size limits, checked before any work starts."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

MAX_DIMENSION = 256
MAX_SEEDS = 10**6
MAX_JOBS = 50_000
MAX_SETTINGS = 10_000  # instances that one experiment's sweep and ladder make together
MAX_LADDER = 1000
MAX_POINT_ROWS = 10**7  # seeds times rungs, times checkpoints if they are kept
MAX_PLANS = 200_000  # in one run on the block engine
MAX_CONFIG_BYTES = 2**20

# What one run may hold for its payment grid. Working copies keep a job under 1 GB.
MAX_GRID_BYTES = 2 * 10**8


class LimitWarning(UserWarning):
    """A run met a limit and went on within it. A study keeps the message with the run's results."""


@contextmanager
def noting() -> Iterator[list[str]]:
    """Collect each distinct ``LimitWarning`` as text. Other warnings are shown as usual."""
    notes, show = list[str](), warnings.showwarning

    def keep(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if not issubclass(category, LimitWarning):
            show(message, category, *place)
        elif str(message) not in notes:
            notes.append(str(message))

    with warnings.catch_warnings(action="always", category=LimitWarning):
        warnings.showwarning = keep  # type: ignore[assignment]
        yield notes


def check_grid_memory(horizon: int, payments: int, floats_each: int, remedy: str) -> None:
    needed = 8 * payments * floats_each
    if needed > MAX_GRID_BYTES:
        raise ValueError(
            f"horizon {horizon:.3g} needs {needed / 1e6:.3g} MB of memory for its {payments:.3g} payments, "
            f"above the limit of {MAX_GRID_BYTES / 1e6:.0f} MB: {remedy}"
        )
