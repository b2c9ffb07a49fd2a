"""How often the interval of ``paidreg advise`` covers the best payment, and how near the losses are to the truth.

Run ``python benchmarks/advise_coverage.py [TABLES [POPULATION ...]]``. Tables are drawn from a large population, so
the true best payment and the true loss of each advice are known. The target is that in every row, at least 90% of the
intervals cover or come with the warning about tails. *Needed* is the range that holds the best payment and 95% of its
estimates. *True* is what following the advice costs on the population.
"""

import os

os.environ["OMP_NUM_THREADS"] = "1"

import sys
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from paidreg.advice import optimum
from paidreg.advice.advise import work_out
from paidreg.advice.bootstrap import covariance_of
from paidreg.problem.profiles import FeatureList, make_mechanism
from paidreg.tables.dataset import Dataset
from paidreg.tables.scaling import scale

POPULATION = 200_000
PROFILES = {
    "averaging": {"profile": "averaging"},
    "step": {"profile": "step"},
    "laplace": {"profile": "laplace", "epsilon": [1, 300], "clip": 2},
    "gaussian": {"profile": "gaussian", "epsilon": [1, 300], "clip": 2},
}


class Case(NamedTuple):
    population: str
    profile: str
    dim: int
    rows: int
    price: float = 0.1


SIZES = ((3, 100), (20, 100), (12, 1000))
CASES = [
    *(Case("normal", profile, *size) for profile in ("averaging", "step", "laplace") for size in SIZES),
    Case("normal", "gaussian", 12, 130),
    *(Case("no signal", profile, dim, 100, 0.02) for profile, dim in (("averaging", 12), ("step", 20), ("laplace", 3))),
    *(Case("skewed", "averaging", *size) for size in SIZES),
    Case("skewed", "step", 20, 100),
    *(Case("RAND", "averaging", dim, rows, 0.02) for dim, rows in ((3, 100), (9, 100), (9, 400), (9, 1000))),
    *(Case(name, "averaging", 3, rows) for name in ("lognormal", "Student", "counts") for rows in (100, 400)),
]


@lru_cache(maxsize=1)
def population_of(name: str, dim: int) -> Dataset:
    """Features with correlation 0.4 between neighbours, four of which matter; or real doctor visits."""
    names = tuple(map(str, range(dim)))
    if name == "RAND":
        from statsmodels.datasets import randhie

        data = randhie.load_pandas().data
        columns = ["disea", "physlm", "lncoins", "idp", "lpi", "fmde", "hlthg", "hlthf", "hlthp"][:dim]
        return Dataset(names, data[columns].to_numpy(float), "y", data.mdvis.to_numpy(float))
    rng = np.random.default_rng(0)
    x = rng.multivariate_normal(np.zeros(dim), 0.4 ** np.abs(np.subtract.outer(range(dim), range(dim))), POPULATION)
    error = 0.9 * rng.standard_normal(POPULATION)
    if name == "skewed":  # lognormal features, and errors that grow with the first
        x = np.exp(0.6 * x) / 0.79
        error *= np.sqrt(x[:, 0] / x[:, 0].mean())
    theta = np.r_[0.35, -0.25, 0.2, 0.15, np.zeros(dim)][:dim] * (name != "no signal")
    target = x @ theta + error
    if name == "lognormal":  # as prices and wages are
        target = np.exp(x @ theta + 0.5 * error)
    if name == "Student":  # with 5 degrees of freedom, in features and errors alike
        stretch = np.sqrt(5 / rng.chisquare(5, POPULATION))
        x, target = x * stretch[:, None], target * stretch
    if name == "counts":  # mostly zeros
        target = rng.poisson(np.exp(2 * x @ theta + 0.6 * error - 1)) * 1.0
    return Dataset(names, x, "y", target)


def study(case: Case, tables: int, samples: int = 1000, population: Dataset | None = None) -> dict[str, float]:
    population, rng = population or population_of(case.population, case.dim), np.random.default_rng(1)
    mechanism = make_mechanism(PROFILES[case.profile], FeatureList(case.dim))
    covariance, price = covariance_of(scale(population, True, mechanism.clip)), case.price
    if case.profile == "step" and case.population != "no signal":
        # The hardest price for a step: paying wins, but only just.
        price = 0.99 * -np.diff(optimum.error_curve(covariance, mechanism.noise, np.array([0, 0.5])))[0] / 0.5
    truth, runs = optimum.best_payment(covariance, mechanism.noise, price), []
    while len(runs) < tables:
        rows = rng.integers(len(population.target), size=case.rows)
        drawn = population._replace(features=population.features[rows], target=population.target[rows])
        if not np.ptp(drawn.features, axis=0).all():  # the command would leave out a constant column
            continue
        advice = work_out(scale(drawn, True, mechanism.clip), mechanism, price, samples)
        best, is_warned = advice.best_payment, any("may cover less" in note for note in advice.notes)
        losses = advice.loss(best), advice.held_out_loss, true_loss(advice, population)
        runs.append((*advice.interval, best, is_warned, *losses))
    low, high, best, warned, loss, held_out, true = np.transpose(runs)
    covered = (low <= truth) & (truth <= high)
    return {
        "best": truth,
        "covered": covered.mean(),
        "warned": warned.mean(),
        "either": np.mean(covered | (warned > 0)),
        "width": np.mean(high - low),
        "needed": np.ptp([truth, *np.quantile(best, [0.025, 0.975])]),
        "loss": loss.mean(),
        "held out": held_out.mean(),
        "true": true.mean(),
    }


def true_loss(advice, population: Dataset) -> float:
    """What following the advice costs on 20,000 rows of the population, in the units of the advice."""
    table, (intercept, coefficients) = advice.table, advice.predictor
    x, y, slopes = population.features[:20_000], population.target[:20_000], np.array([*coefficients.values()])
    seen, nu = x if table.ranges is None else np.clip(x, *table.ranges.T), slopes * table.unit
    error = np.mean((y - intercept - seen @ slopes) ** 2) + nu @ advice.mechanism.noise(advice.best_payment) @ nu
    return error / population.target.var() + advice.price * advice.best_payment


def main() -> None:
    tables = int(sys.argv[1]) if sys.argv[1:] else 300
    shares = ("covered", "warned", "either")
    columns = [*Case._fields[:4], "best", *shares, "width", "needed", "loss", "held out", "true"]
    print("|", " | ".join(columns), "|\n" + "|---" * len(columns) + "|")
    for case in (case for case in CASES if case.population in (sys.argv[2:] or [case.population])):
        shown = [f"{value:.0%}" if key in shares else f"{value:.2f}" for key, value in study(case, tables).items()]
        print("|", " | ".join([*map(str, case[:4]), *shown]), "|", flush=True)


if __name__ == "__main__":
    main()
