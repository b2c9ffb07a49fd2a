"""What the guard of ``paidreg run`` does besides ending its processes."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from paidreg.pipeline import guard
from paidreg.pipeline.cluster import RUN


def guard_run(folder: Path) -> None:
    """Returns in the process that is to do the run's work."""
    os.environ[RUN] = run = os.urandom(8).hex()

    @contextmanager
    def while_stopping() -> Iterator[None]:
        from paidreg.pipeline import live_runs
        from paidreg.pipeline.cluster.jobs import cancel_queued

        with live_runs.stopping(folder):
            yield
            cancel_queued(folder, run)

    guard.fork_under_guard(while_stopping)
