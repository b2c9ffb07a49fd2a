"""Time and peak memory of ``paidreg advise``, beside the first release. Run by `make bench`.

The targets: a million rows by 20 columns in at most 1.3 times the release's time and memory; ``--per-feature`` with
100 features in at most twice the time without it; and ``--sources`` with 20 features of 3 sources each in less than 5
times the time without it; and a million rows with ``--measured-with`` in at most twice the time and memory of
``--sources`` in the last release without it. Each figure is the least of three runs of the whole command. The arguments
``reading``, ``per-feature``, ``sources`` and ``history`` choose among these parts.
"""

import multiprocessing
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import released

ROWS, COLUMNS, REPEATS = 10**6, 20, 3
BEFORE_HISTORIES = "dd85a84"  # the last release that took every table as clean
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


def write_shop(folder: Path, features: int, correlation: float, seed: int = 0) -> float:
    """2,000 rows of features that all matter, and a rough, a fair and a fine source for each. Returns the cost of all.

    Features that can stand in for each other are what makes the search hard.
    """
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(seed)
    x = rng.multivariate_normal(np.zeros(features), correlation + (1 - correlation) * np.eye(features), 2000)
    target = x @ rng.standard_normal(features) + rng.standard_normal(len(x))
    pd.DataFrame(x).add_prefix("x").assign(y=target).to_csv(folder / "shop.csv", index=False)
    grades = {"rough": (1, 1.5), "fair": (4, 0.6), "fine": (15, 0.15)}
    offers = [
        (f"x{feature}", grade, *np.round(typical * rng.uniform(0.5, 1.5, 2), 2))
        for feature in range(features)
        for grade, typical in grades.items()
    ]
    sources = pd.DataFrame(offers, columns=["feature", "source", "cost", "error"])
    sources.to_csv(folder / "sources.csv", index=False)
    return float(sources.cost.sum())


def write_history(folder: Path, rows: int, features: int) -> None:
    """Noisy rows, and a price list. Each row has one column that names the source of all its features."""
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv, parquet

    rng = np.random.default_rng(0)
    clean, is_fine = rng.standard_normal((features, rows)), rng.random(rows) < 0.2
    target = np.linspace(0, 2, features) @ clean / features + 0.1 * rng.standard_normal(rows)
    noisy = (column + np.where(is_fine, 0.1, 1) * rng.standard_normal(rows) for column in clean)
    columns = {f"x{number}": column for number, column in enumerate(noisy)}
    table = pa.table(columns | {"y": target, "method": np.where(is_fine, "fine", "rough")})
    parquet.write_table(table, folder / "history.parquet")
    csv.write_csv(table, folder / "history.csv")
    offers = "".join(f"{name},rough,1,1\n{name},fine,8,0.1\n" for name in columns)
    (folder / "sources.csv").write_text("feature,source,cost,error\n" + offers)


def measure(table: Path, environment: dict[str, str], *more: str) -> tuple[float, float]:
    """CPU seconds, and peak resident gigabytes."""
    paying = [] if "--sources" in more else ["--noise", "averaging", "--price", "0.5"]
    command = [sys.executable, "-m", "paidreg", "advise", str(table), "--target", "y", *paying, "--json", *more]
    seconds, megabytes = released.measure(command, table.parent, environment | {"OMP_NUM_THREADS": "1"})
    return seconds, megabytes / 1000


def compare(title: str, ours: tuple, theirs: tuple) -> None:
    runs = [(*measure(*ours), *measure(*theirs)) for _ in range(REPEATS)]
    seconds, memory, their_seconds, their_memory = map(min, zip(*runs, strict=True))
    cells = f"{seconds:.1f} s | {seconds / their_seconds:.2f} | {memory:.2f} GB | {memory / their_memory:.2f}"
    print(f"| {title} | {cells} |", flush=True)


def apart(write: Callable[..., Any], *arguments: Any) -> Any:
    """A child's peak memory starts from its parent's, so this process must stay small."""
    with multiprocessing.Pool(1) as pool:
        return pool.apply(write, arguments)


def reading(folder: Path, now: dict[str, str]) -> None:
    release = released.unpack(released.RELEASE, folder / "release")
    apart(write_tables, folder, ROWS, COLUMNS)
    for form, name in FORMS.items():
        compare(form, (folder / name, now), (folder / name, release))


def per_feature(folder: Path, now: dict[str, str]) -> None:
    apart(write_tables, folder, 20_000, 101)
    wide = folder / "plain.csv"
    compare("`--per-feature`, 20,000 rows by 100 features, against none", (wide, now, "--per-feature"), (wide, now))


def sources(folder: Path, now: dict[str, str]) -> None:
    for correlation in (0.0, 0.5, 0.9):
        budget, plain = apart(write_shop, folder, 20, correlation) / 4, (folder / "shop.csv", now)
        buying = (*plain, "--sources", str(folder / "sources.csv"), "--budget", str(budget))
        compare(f"`--sources`, 20 features of correlation {correlation}, against none", buying, plain)


def history(folder: Path, now: dict[str, str]) -> None:
    release = released.unpack(BEFORE_HISTORIES, folder / "release")
    apart(write_history, folder, ROWS, COLUMNS - 1)
    buying = ("--sources", str(folder / "sources.csv"), "--budget", "40")
    for form, table in (("CSV", folder / "history.csv"), ("Parquet", folder / "history.parquet")):
        ours = (table, now, *buying, "--measured-with", "method")
        compare(
            f"`--measured-with` a column, {form}, against the release's `--sources`", ours, (table, release, *buying)
        )


def main() -> None:
    parts = {"reading": reading, "per-feature": per_feature, "sources": sources, "history": history}
    print("| table | CPU time | ratio | peak memory | ratio |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch), dict(os.environ))


if __name__ == "__main__":
    main()
