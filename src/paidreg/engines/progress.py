"""A progress bar for the engines."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from paidreg.engines.runs import Progress


@contextmanager
def progress_bar(runs: int, name: str, shown: bool = True) -> Iterator[Progress]:
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    # The total has a little room, because rounding can carry the sum of fractions past the number of runs.
    total, pause = runs * (1 + 1e-6), 0.1 if sys.stderr.isatty() else 10  # a log keeps every frame
    with tqdm(total=total, desc=name, bar_format=layout, disable=not shown, leave=False, mininterval=pause) as bar:
        yield bar.update
