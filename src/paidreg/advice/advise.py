"""The advice for one scaled table, noise profile and price."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from paidreg.advice import cautions, optimum
from paidreg.advice.bootstrap import covariance_of, given_free, group_sums, resampled_covariances
from paidreg.advice.held_out import Folds, best_predictor
from paidreg.advice.influence import Decision
from paidreg.advice.interval import PaymentTest
from paidreg.problem.payment_search import PaymentSearch
from paidreg.problem.profiles import Mechanism
from paidreg.support.checks import Array
from paidreg.tables.scaling import Scaled

RESAMPLES = 1000


class PerFeature(NamedTuple):
    prices: Array
    payments: Array
    noise: Array
    loss: float
    held_out_loss: float


@dataclass(frozen=True)
class Advice:
    """Losses are in the table's scaled units; the predictor is in its own."""

    table: Scaled
    mechanism: Mechanism
    price: float
    covariance: Array  # of (free columns, features, target)
    best_payment: float
    interval: tuple[float, float]
    flattered: bool  # the test behind the interval rejects the best payment itself
    held_out_loss: float
    held_out_ends: tuple[float, float]  # the held-out losses of paying nothing and of paying in full
    per_feature: PerFeature | None
    held_out_error: float  # the held-out loss without its cost

    def errors(self, payments: Array) -> Array:
        unexplained = given_free(self.covariance, len(self.table.free_names))
        return optimum.error_curve(unexplained, self.mechanism.noise, payments)

    def loss(self, payment: float) -> float:
        return float(self.errors(np.array([payment]))[0]) + self.price * payment

    def saving_over(self, payment: float) -> float:
        return max(self.loss(payment) - self.loss(self.best_payment), 0.0)

    @property
    def predictor(self) -> tuple[float, dict[str, float]]:
        return self.predictor_under(self.mechanism.noise(self.best_payment))

    def predictor_under(self, noise: Array) -> tuple[float, dict[str, float]]:
        """The intercept, and the coefficient of each free column and noisy feature."""
        intercept, coefficients = self.table.in_table_units(best_predictor(self.covariance, noise))
        return intercept, dict(zip(self.table.free_names + self.table.names, coefficients.tolist(), strict=True))

    @property
    def notes(self) -> list[str]:
        rows, dim, notes = len(self.table.target), len(self.covariance) - 1, list(self.table.notes)
        if rows < 10 * dim:
            notes.append(
                f"{rows} rows are few for {dim} feature(s): the fit flatters them, so the payment may be too high"
            )
        if self.flattered:
            notes.append("the best payment owes part of its gain to chance in these rows: for new rows, pay less")
        if self.interval[0] == 0 < self.interval[1]:
            notes.append(f"{rows:,} rows are too few to tell whether paying is worth it: the interval includes 0")
        if self.table.past_noise is not None and self.held_out_error < 0:
            notes.append(
                "by chance, the correction takes more than all the held-out squared error: the rows are too few or "
                "too noisy for the held-out figures to mean much"
            )
        notes += cautions.history_notes(self.table)
        if self.mechanism.epsilon is None:
            notes += cautions.units_note(self.table, self.mechanism.noise)
        return notes + cautions.tails_note(self.table, self.covariance, "the interval may cover less than 95%")


def work_out(
    table: Scaled,
    mechanism: Mechanism,
    price: float,
    samples: int | None = None,
    seed: int = 0,
    feature_prices: Array | None = None,
) -> Advice:
    """With ``feature_prices``, whose mean must be ``price``, it also finds a payment for each feature."""
    rng, noise, covariance = np.random.default_rng(seed), mechanism.noise, covariance_of(table)
    unexplained, sums = given_free(covariance, len(table.free_names)), group_sums(table, rng)
    best, folds = optimum.best_payment(unexplained, noise, price), Folds(table, sums)
    in_folds, per_feature = optimum.best_payments(folds.training, noise, price), None
    if feature_prices is not None:
        menu = PaymentSearch(noise, feature_prices, np.append(in_folds, best))
        choice, choices = menu.best(unexplained, best), np.array(list(map(menu.best, folds.training, in_folds)))
        losses = float(menu.loss(unexplained, choice)), folds.loss(menu.noise(choices), menu.cost(choices))
        per_feature = PerFeature(feature_prices, menu.payments[choice], menu.noise(choice), *losses)
    resampled = resampled_covariances(table, sums, samples or RESAMPLES, rng)
    del sums  # as large as the resamples
    test = PaymentTest(unexplained, resampled, noise, len(table.target), len(covariance) - 1)
    interval = test.interval(price, best)
    flattered = interval[0] < best and not test.is_plausible(best, price, best)
    held_out = folds.loss(noise(in_folds), price * in_folds)
    nothing, full = (folds.loss(noise(0 * in_folds + end), 0 * in_folds + price * end) for end in (0, 1))
    error = held_out - price * float(np.average(in_folds, weights=folds.tested.products[:, 0, 0]))
    return Advice(
        table, mechanism, price, covariance, best, interval, flattered, held_out, (nothing, full), per_feature, error
    )


def payments_for(table: Scaled, mechanism: Mechanism, price: float, feature_prices: Array | None) -> Decision:
    """The payments alone, without the resampling, to set beside those of other rows."""
    noise, unexplained = mechanism.noise, given_free(covariance_of(table), len(table.free_names))
    best = optimum.best_payment(unexplained, noise, price)
    rmse = table.target_unit * float(optimum.least_errors(unexplained, noise(best))) ** 0.5
    if feature_prices is None:
        return Decision(np.array([best]), rmse, f"the best payment is {best:.3f}")
    menu = PaymentSearch(noise, feature_prices, np.array([best]))
    each = menu.payments[menu.best(unexplained, best)]
    shown = ", ".join(f"{payment:.2f}" for payment in each[:8]) + ", ..." * (len(each) > 8)
    return Decision(np.append(best, each), rmse, f"the best payment is {best:.3f} (by feature {shown})")
