"""Time and peak memory of ``paidreg advise`` on a million rows by 20 columns, and on a tenth of them.

Run ``python benchmarks/advise.py``. The target is under 15 s and 2 GB, with ten times the rows taking at most
about ten times as long. Each figure is the median of three runs of the whole command, start-up included.
"""

import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROWS, COLUMNS, REPEATS = 10**6, 20, 3
FORMS = {
    "CSV": "plain.csv",
    "CSV, semicolons and decimal commas": "european.csv",
    "TSV, UTF-16": "unicode.tsv",
    "Parquet": "plain.parquet",
}


def write_tables(folder: Path, rows: int) -> None:
    """Normal features and a noisy linear target, with all 17 digits."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv, parquet

    rng = np.random.default_rng(0)
    features = rng.standard_normal((COLUMNS - 1, rows))
    target = features.mean(axis=0) + 0.1 * rng.standard_normal(rows)
    table = pa.table({f"x{number}": column for number, column in enumerate(features)} | {"y": target})
    parquet.write_table(table, folder / "plain.parquet")
    csv.write_csv(table, folder / "plain.csv")
    text = (folder / "plain.csv").read_bytes()
    (folder / "european.csv").write_bytes(text.translate(bytes.maketrans(b",.", b";,")))
    (folder / "unicode.tsv").write_bytes(text.replace(b",", b"\t").decode().encode("utf-16"))


def measure(table: Path) -> tuple[float, float]:
    """Seconds of wall time, and peak resident gigabytes."""
    options = ["--target", "y", "--noise", "averaging", "--price", "0.5", "--json"]
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "paidreg", "advise", table, *options], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"paidreg advise failed on {table.name}")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9


def measure_forms(rows: int) -> dict[str, tuple[float, ...]]:
    """For each form: megabytes on disk, seconds, gigabytes."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, figures = Path(scratch), {}
        # A child's peak memory starts from its parent's, so this process must stay small.
        writer = multiprocessing.Process(target=write_tables, args=(folder, rows))
        writer.start()
        writer.join()
        for form, name in FORMS.items():
            runs = [measure(folder / name) for _ in range(REPEATS)]
            figures[form] = ((folder / name).stat().st_size / 1e6, *map(statistics.median, zip(*runs, strict=True)))
        return figures


def main() -> None:
    tenth, whole = measure_forms(ROWS // 10), measure_forms(ROWS)
    print(f"| {ROWS:,} rows by {COLUMNS} columns | file | time | peak memory | time for a tenth | ratio |")
    print("|---|---|---|---|---|---|")
    for form, (size, seconds, memory) in whole.items():
        short = tenth[form][1]
        print(f"| {form} | {size:.0f} MB | {seconds:.1f} s | {memory:.2f} GB | {short:.1f} s | {seconds / short:.1f} |")


if __name__ == "__main__":
    main()
