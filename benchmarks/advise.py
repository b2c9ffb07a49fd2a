"""Time and peak memory of ``paidreg advise``, beside the first release. Run by `make bench`.

The targets: a million rows by 20 columns in at most 1.3 times the release's time and memory, and ``--per-feature``
with 100 features in at most twice the time without it. Each figure is the least of three runs of the whole command.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from released import RELEASE, unpack

ROWS, COLUMNS, REPEATS = 10**6, 20, 3
FORMS = {
    "CSV": "plain.csv",
    "CSV, semicolons and decimal commas": "european.csv",
    "TSV, UTF-16": "unicode.tsv",
    "Parquet": "plain.parquet",
}


def write_tables(folder: Path, rows: int, columns: int) -> None:
    """Normal features and a noisy linear target, with all 17 digits."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv, parquet

    rng = np.random.default_rng(0)
    features = rng.standard_normal((columns - 1, rows))
    target = np.linspace(0, 2, columns - 1) @ features / (columns - 1) + 0.1 * rng.standard_normal(rows)
    table = pa.table({f"x{number}": column for number, column in enumerate(features)} | {"y": target})
    parquet.write_table(table, folder / "plain.parquet")
    csv.write_csv(table, folder / "plain.csv")
    text = (folder / "plain.csv").read_bytes()
    (folder / "european.csv").write_bytes(text.translate(bytes.maketrans(b",.", b";,")))
    (folder / "unicode.tsv").write_bytes(text.replace(b",", b"\t").decode().encode("utf-16"))


def measure(table: Path, environment: dict[str, str], *more: str) -> tuple[float, float]:
    """Seconds of wall time, and peak resident gigabytes."""
    options = ["--target", "y", "--noise", "averaging", "--price", "0.5", "--json", *more]
    command, start = [sys.executable, "-m", "paidreg", "advise", table, *options], time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"paidreg advise failed on {table.name}")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def compare(title: str, ours: tuple, theirs: tuple) -> None:
    runs = [(*measure(*ours), *measure(*theirs)) for _ in range(REPEATS)]
    seconds, memory, their_seconds, their_memory = map(min, zip(*runs, strict=True))
    cells = f"{seconds:.1f} s | {seconds / their_seconds:.2f} | {memory:.2f} GB | {memory / their_memory:.2f}"
    print(f"| {title} | {cells} |", flush=True)


def write_apart(folder: Path, rows: int, columns: int) -> None:
    """A child's peak memory starts from its parent's, so this process must stay small."""
    writer = multiprocessing.Process(target=write_tables, args=(folder, rows, columns))
    writer.start()
    writer.join()


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, now = Path(scratch), dict(os.environ)
        release = unpack(RELEASE, folder / "release")
        print("| table | time | ratio | peak memory | ratio |\n|---|---|---|---|---|")
        write_apart(folder, ROWS, COLUMNS)
        for form, name in FORMS.items():
            compare(form, (folder / name, now), (folder / name, release))
        write_apart(folder, 20_000, 101)
        wide = folder / "plain.csv"
        compare("`--per-feature`, 20,000 rows by 100 features, against none", (wide, now, "--per-feature"), (wide, now))


if __name__ == "__main__":
    main()
