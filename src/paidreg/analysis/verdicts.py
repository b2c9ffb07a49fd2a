"""A claim: one row of ``claims.csv``."""

import math
from typing import Literal, NamedTuple

Verdict = Literal["holds", "fails", "inconclusive", "not judged"]
NOT_JUDGED: Verdict = "not judged"  # a rehearsal withheld some of its seeds


class Claim(NamedTuple):
    claim: str
    learner: str  # empty if the claim is about no learner
    expected: str  # the rule, in a few plain words
    measured: float
    low: float  # the 95% interval; equal to `measured` if nothing was sampled
    high: float
    verdict: Verdict
    required: bool
    method: str  # engines used, or "computed", "sampled"
    note: str = ""
    settings: str = ""  # the values of the swept keys at which it was judged


def at_least(low: float, high: float, target: float) -> Verdict:
    """Whether an interval lies at or above a target. NaN decides nothing."""
    return "holds" if low >= target else "fails" if high < target else "inconclusive"


def at_most(low: float, high: float, target: float) -> Verdict:
    return at_least(-high, -low, -target)


def within(low: float, high: float, least: float, most: float = math.inf) -> Verdict:
    return weakest(at_least(low, high, least), at_most(low, high, most))


def weakest(*verdicts: Verdict) -> Verdict:
    return "fails" if "fails" in verdicts else "inconclusive" if "inconclusive" in verdicts else "holds"


def opposite(verdict: Verdict) -> Verdict:
    """For a control, which holds where a rule rejects it."""
    return "fails" if verdict == "holds" else "holds" if verdict == "fails" else verdict
