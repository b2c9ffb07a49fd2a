"""Advice from noisy rows: what it costs beside the best purchase, and how often its intervals cover.

Run ``python benchmarks/advise_history.py [TABLES [buying|paying]]``. Tables are drawn from a population whose moments
are known, so the best purchase, and the true error of following each advice, are known too. *Noise* is the standard
deviation of the error in the rows, over the feature's. *Excess* is the mean total of cost and priced error, over that
of the best purchase with its best predictor. The targets: an excess of at most 2% with three normal features, noise 1
and 1,000 rows, and a coverage of at least 90% from 200 rows up.
"""

import os

os.environ["OMP_NUM_THREADS"] = "1"

import sys
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from paidreg import advise
from paidreg.advice import optimum
from paidreg.advice.advise import work_out
from paidreg.advice.history import bought_at
from paidreg.problem.profiles import FeatureList, make_mechanism
from paidreg.tables.dataset import Dataset

POPULATION = 200_000
ERROR_COST = 5
MENU = {"strip": (1, 1.0), "lab": (10, 0.1)}  # cost and error


class Case(NamedTuple):
    population: str
    dim: int
    noise: float
    rows: int
    budget: float | None = None  # in place of the price on errors


BUYING = [
    *(Case("normal", 3, noise, rows) for noise in (1, 0.5) for rows in (200, 1000)),
    Case("normal", 3, 1, 4000),
    Case("normal", 3, 0, 200),
    *(Case("normal", 3, noise, 200, budget=21) for noise in (1, 0.5)),
    *(Case("normal", 8, noise, 200) for noise in (1, 0.5)),
    *(Case("skewed", 3, noise, 200) for noise in (1, 0.5, 0)),
]
PAYING = [Case("normal", 3, noise, rows) for noise in (1, 0.5) for rows in (200, 1000)]


@cache
def population_of(name: str, dim: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows of (features, target) with mean 0, and their covariance. Features have variance 1, and three matter most."""
    rng = np.random.default_rng(0)
    neighbours = np.diag(np.resize([0.4, 0.3], dim - 1), 1)
    x = rng.multivariate_normal(np.zeros(dim), np.eye(dim) + neighbours + neighbours.T, POPULATION)
    error = 0.5 * rng.standard_normal(POPULATION)
    if name == "skewed":  # lognormal features, and errors that grow with the first
        x = np.exp(0.5 * x)
        error *= np.sqrt(x[:, 0] / x[:, 0].mean())
    x = (x - x.mean(axis=0)) / x.std(axis=0)
    rows = np.column_stack([x, x @ np.r_[2, 1.2, 0.3, np.resize([0.5, 0], dim - 3)] + error - error.mean()])
    return rows, rows.T @ rows / POPULATION


def drawn(case: Case, rng: np.random.Generator) -> pd.DataFrame:
    rows = population_of(case.population, case.dim)[0][rng.integers(POPULATION, size=case.rows)]
    rows[:, :-1] += case.noise * rng.standard_normal((case.rows, case.dim))
    return pd.DataFrame(rows, columns=[*(f"x{place}" for place in range(case.dim)), "y"])


def least_total(case: Case) -> float:
    """By brute force over nothing, the strip, the lab and both, for each feature."""
    (strip, rough), (lab, fine) = MENU.values()
    kits = [(0, 1e12), (strip, rough**2), (lab, fine**2), (strip + lab, 1 / (rough**-2 + fine**-2))]
    costs, variances = np.array(list(product(kits, repeat=case.dim))).transpose(2, 0, 1)
    moments = population_of(case.population, case.dim)[1]
    fits = np.linalg.solve(moments[:-1, :-1] + variances[..., None] * np.eye(case.dim), moments[:-1, -1:])[..., 0]
    totals = costs.sum(axis=1) + ERROR_COST * (errors := moments[-1, -1] - fits @ moments[-1, :-1])
    return (
        totals.min()
        if case.budget is None
        else totals[np.where(costs.sum(axis=1) <= case.budget, errors, np.inf).argmin()]
    )


def followed(advice, moments: np.ndarray) -> tuple[float, float]:
    """The true error of the advised predictor on the advised purchase, and the total cost."""
    slopes, purchase = advice.coefficients, advice.purchase
    residual = np.array([*slopes.values(), -1])
    squared = residual @ moments @ residual + advice.intercept**2
    squared += sum((slopes[name] * bought["error"]) ** 2 for name, bought in purchase["by_feature"].items())
    return squared**0.5, purchase["cost"] + ERROR_COST * squared


def buying(case: Case, tables: int, seed: int = 1, also_as_clean: int = 0) -> dict[str, float]:
    """``also_as_clean`` of the tables are advised on a second time, with no word of their noise."""
    rng, moments = np.random.default_rng([seed, case.rows, case.dim]), population_of(case.population, case.dim)[1]
    menu = MENU | {"old": (10**4, case.noise)}  # too dear ever to be bought again
    offers = [(f"x{place}", name, *terms) for place in range(case.dim) for name, terms in menu.items()]
    asked = {"target": "y", "sources": pd.DataFrame(offers, columns=["feature", "source", "cost", "error"])}
    asked |= {"error_cost": ERROR_COST} if case.budget is None else {"budget": case.budget}
    runs, naive = [], []
    for number in range(tables):
        table = drawn(case, rng)
        advice = advise(table, **asked, measured_with="old" if case.noise else None)
        runs.append((*advice.purchase["rmse_interval"], *followed(advice, moments)))
        naive += [followed(advise(table, **asked), moments)[1]] if number < also_as_clean else []
    (low, high, true, total), least = np.transpose(runs), least_total(case)
    return {
        "excess": total.mean() / least - 1,
        "its standard error": total.std() / least / tables**0.5,
        "excess if taken as clean": np.mean(naive) / least - 1 if naive else np.nan,
        "covered": np.mean((low <= true) & (true <= high)),
        "too hopeful": np.mean(true > high),
        "median width over the error": np.median((high - low) / true),
    }


def paying(case: Case, tables: int, seed: int = 1) -> dict[str, float]:
    """The same for ``paid``, whose interval is for the best payment."""
    rng, moments = np.random.default_rng([seed, case.rows, case.dim]), population_of(case.population, case.dim)[1]
    mechanism, price = make_mechanism({"profile": "averaging"}, FeatureList(case.dim)), 0.5
    unit = np.sqrt(np.diag(moments))
    truth, runs = optimum.best_payment(moments / np.outer(unit, unit), mechanism.noise, price), []
    for _ in range(tables):
        table = drawn(case, rng)
        data = Dataset(tuple(table.columns[:-1]), table.to_numpy()[:, :-1], "y", table.y.to_numpy())
        advice = work_out(bought_at(data, mechanism, True, (case.noise**-2 - 1) / 8), mechanism, price, samples=300)
        runs.append(advice.interval)
    low, high = np.transpose(runs)
    return {"covered": np.mean((low <= truth) & (truth <= high)), "median width": np.median(high - low)}


def main() -> None:
    tables = int(sys.argv[1]) if sys.argv[1:] else 200
    parts = {"buying": (BUYING, lambda case: buying(case, tables, also_as_clean=tables // 10))}
    parts["paying"] = PAYING, lambda case: paying(case, tables)
    for cases, study in (parts[name] for name in sys.argv[2:] or parts):
        for case in cases:
            found = study(case)
            if case is cases[0]:
                print("\n|", " | ".join([*Case._fields, *found]), "|\n" + "|---" * (len(case) + len(found)) + "|")
            print("|", " | ".join([*map(str, case), *(f"{value:.1%}" for value in found.values())]), "|", flush=True)


if __name__ == "__main__":
    main()
