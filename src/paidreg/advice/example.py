"""The worked example: what privacy is worth buying back in the RAND Health Insurance Experiment.

The data are in the public domain. RAND collected them, and statsmodels ships the extract that comes from
Cameron and Trivedi, Microeconometrics: Methods and Applications (2005).
"""

import numpy as np
import pandas as pd

from paidreg.advice import optimum
from paidreg.advice.bootstrap import covariance_of, group_sums, resampled_covariances
from paidreg.advice.interval import PaymentTest
from paidreg.problem.noise import Noise
from paidreg.problem.profiles import FeatureList, make_mechanism
from paidreg.support.checks import Array
from paidreg.tables.dataset import Dataset
from paidreg.tables.scaling import scale

TARGET = "mdvis"  # outpatient visits to a doctor
# Chronic diseases, a physical limitation, and ln(1 + coinsurance in percent), with the ranges they are clipped to.
RANGES = {"disea": (0, 30), "physlm": (0, 1), "lncoins": (0, 4.62)}
EPSILON = (1, 30)
DELTA = 1e-5
PRICE = 0.5  # in squared visits
PRICES = np.geomspace(0.2, 2, 31)
PAYMENTS = np.linspace(0, 1, 59)


def run(seed: int, samples: int) -> tuple[pd.DataFrame, list]:
    """For each mechanism: the saving over paying nothing by payment, and the best epsilon by price."""
    from statsmodels.datasets import randhie

    data = randhie.load_pandas().data
    dataset = Dataset(tuple(RANGES), data[list(RANGES)].to_numpy(float), TARGET, data[TARGET].to_numpy(float))
    stated = {"epsilon": EPSILON, "clip": list(RANGES.values())}
    parts = []
    for noise in ({"profile": "laplace", **stated}, {"profile": "gaussian", "delta": DELTA, **stated}):
        mechanism = make_mechanism(noise, FeatureList(len(RANGES)))
        table = scale(dataset, standardize=False, clip=mechanism.clip)
        rng = np.random.default_rng(seed)
        covariances = covariance_of(table), resampled_covariances(table, group_sums(table, rng), samples, rng)
        test = PaymentTest(*covariances, mechanism.noise, len(table.target), len(RANGES))
        for part in (_savings(mechanism.noise, *covariances), _best_epsilons(mechanism.noise, covariances[0], test)):
            parts.append(part.assign(mechanism=noise["profile"]))
    columns = ["mechanism", "quantity", "price", "payment", "epsilon", "value", "low", "high"]
    return pd.concat(parts, ignore_index=True)[columns], []


def _epsilon(payment: Array) -> Array:
    return EPSILON[0] + (EPSILON[1] - EPSILON[0]) * payment


def _savings(noise: Noise, covariance: Array, resampled: Array) -> pd.DataFrame:
    stack = np.concatenate([covariance[None], resampled])
    losses = optimum.least_errors(stack[:, None], noise(PAYMENTS)) + PRICE * PAYMENTS
    savings = losses[:, :1] - losses
    low, high = np.quantile(savings[1:], [0.025, 0.975], axis=0)
    place = {"quantity": "saving", "price": PRICE, "payment": PAYMENTS, "epsilon": _epsilon(PAYMENTS)}
    return pd.DataFrame(place | {"value": savings[0], "low": low, "high": high})


def _best_epsilons(noise: Noise, covariance: Array, test: PaymentTest) -> pd.DataFrame:
    prices, payments = np.union1d(PRICES, [PRICE]), []
    for price in prices.tolist():
        best = optimum.best_payment(covariance, noise, price)
        payments.append((best, *test.interval(price, best)))
    value, low, high = _epsilon(np.array(payments)).T
    place = {"quantity": "best_epsilon", "price": prices, "payment": np.array(payments)[:, 0], "epsilon": value}
    return pd.DataFrame(place | {"value": value, "low": low, "high": high})
