"""A bracket: two numbers between which an expectation provably lies."""

from typing import NamedTuple

# The arithmetic is in doubles. Each end is moved outwards by this share, far more than its rounding error.
ROUNDING = 1e-9


class Bracket(NamedTuple):
    """Proved bounds. They have no chance of failure, and so are not a confidence interval."""

    low: float
    high: float

    def in_units_of(self, unit: float) -> "Bracket":
        return Bracket(float(self.low * unit * (1 - ROUNDING)), float(self.high * unit * (1 + ROUNDING)))


class Brackets(NamedTuple):
    payment_regret: Bracket
    prediction_regret: Bracket

    @property
    def regret(self) -> Bracket:
        payment, prediction = self
        return Bracket(payment.low + prediction.low, payment.high + prediction.high)
