"""How often ``paidreg advise`` takes a real row for a total, and how often it names rows of a clean table.

Run ``python benchmarks/advise_guesses.py [TABLES]``. The target is that fewer than 0.1% of the tables of each law lose
a row. No table has a total. Each is tried as it is drawn, and sorted by its target, which puts its largest row last.
"""

import os

os.environ["OMP_NUM_THREADS"] = "1"

import sys

import numpy as np

from paidreg.advice.advise import payments_for
from paidreg.advice.influence import deciding_notes
from paidreg.problem.profiles import FeatureList, make_mechanism
from paidreg.tables import totals
from paidreg.tables.dataset import Dataset
from paidreg.tables.scaling import scale

LAWS = {
    "normal": lambda rng, size: rng.normal(50, 10, size).round(1),
    "uniform": lambda rng, size: rng.uniform(0, 100, size).round(),
    "exponential": lambda rng, size: rng.exponential(20, size).round(1),
    "lognormal": lambda rng, size: rng.lognormal(3, 2, size).round(1),
    "Pareto": lambda rng, size: (10 * rng.pareto(1, size)).round(),
    "counts": lambda rng, size: rng.poisson(1, size) * 1.0,
}
SIZES = (5, 8, 12, 20, 45, 100, 400)


def drawn(law: str, rng: np.random.Generator) -> np.ndarray:
    """[column, row]: two to five columns that vary, and that in half of the tables grow together."""
    while True:
        rows, width = rng.choice(SIZES), rng.integers(2, 6)
        columns = LAWS[law](rng, (width, rows)) + rng.integers(2) * LAWS[law](rng, rows)
        if np.ptp(columns, axis=1).all():
            return columns.round(1)


def loses_a_row(columns: np.ndarray) -> bool:
    unlabelled = totals.Labelled(np.empty(0, int), np.empty(0, int))
    orders = columns, columns[:, np.argsort(columns[-1])]
    return any(len(totals.summary_rows(list(order), unlabelled)) for order in orders)


def names_rows(columns: np.ndarray) -> bool:
    data = Dataset(tuple(map(str, range(len(columns) - 1))), columns[:-1].T, "y", columns[-1])
    mechanism = make_mechanism({"profile": "averaging"}, FeatureList(len(data.names)))
    return bool(deciding_notes(data, lambda rows: payments_for(scale(rows, True, None), mechanism, 0.1, None)))


def main() -> None:
    tables, rng = int(sys.argv[1]) if sys.argv[1:] else 2000, np.random.default_rng(7)
    print("| law | tables | lose a row | have rows named, of a tenth of them |\n|---|---|---|---|")
    for law in LAWS:
        lost = sum(loses_a_row(drawn(law, rng)) for _ in range(tables))
        named = np.mean([names_rows(drawn(law, rng)) for _ in range(tables // 10)])
        print(f"| {law} | {tables:,} | {lost} | {named:.1%} |", flush=True)


if __name__ == "__main__":
    main()
