"""Turns comparisons between what was observed and what is stated into claims."""

import zlib
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import special

from paidreg.analysis.verdicts import Claim, at_most
from paidreg.support.checks import Array

# The chance that sampling error alone fails a true claim, however many cases the claim has.
FALSE_ALARM = 1e-6
# Relative room for floating-point error. Several of the paper's inequalities are equalities somewhere.
ROUNDING = 1e-9


class Case(NamedTuple):
    case: str
    observed: float
    stated: float
    standard_error: float = 0.0


class Evidence(NamedTuple):
    claim: Claim
    cases: list[Case]

    def noting(self, note: str) -> "Evidence":
        return self._replace(claim=self.claim._replace(note=note))

    def as_slip(self, note: str) -> "Evidence":
        """The same check, of a line that the paper misprints: it is reported, and not required to hold."""
        return self._replace(claim=self.claim._replace(required=False, note=note))


def stream(seed: int, name: str) -> np.random.Generator:
    """Keyed by name, so that adding a check leaves the draws of the others alone."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(zlib.crc32(name.encode()),)))


def sampled(case: str, values: Array, stated: float) -> Case:
    return Case(case, float(values.mean()), float(stated), float(values.std(ddof=1) / np.sqrt(len(values))))


def bounded(
    name: str, expected: str, cases: Iterable[Case], tolerance: float = ROUNDING, method: str = "computed"
) -> Evidence:
    """observed <= stated in every case. Measures the largest share of the bound that is used."""
    cases = list(cases)
    shares = np.array([case.observed / case.stated for case in cases])
    note = f"largest observed/stated of {len(cases)} cases, at {cases[int(np.argmax(shares))].case}"
    return _finding(name, expected, cases, shares.max(), 1 + tolerance, method, note)


def equal(name: str, expected: str, cases: Iterable[Case], tolerance: float = ROUNDING) -> Evidence:
    """observed = stated in every case. Measures the largest relative difference."""
    cases = list(cases)
    sides = np.array([(case.observed, case.stated) for case in cases])
    differences = np.ptp(sides, axis=1) / np.maximum(np.abs(sides).max(axis=1), np.finfo(float).tiny)
    note = f"largest relative difference of {len(cases)} cases; {tolerance:g} is allowed"
    return _finding(name, expected, cases, differences.max(), tolerance, "computed", note)


def agrees(name: str, expected: str, cases: Iterable[Case], only_shortfall: bool = False) -> Evidence:
    """Sample means match what is stated. Measures the largest miss in standard errors, under Bonferroni's limit."""
    cases = list(cases)
    misses = np.array(
        [(case.stated - case.observed) / max(case.standard_error, ROUNDING * abs(case.stated)) for case in cases]
    )
    limit = -special.ndtri(FALSE_ALARM / (2 * len(cases)))
    worst = misses.max() if only_shortfall else np.abs(misses).max()
    kind = "shortfall" if only_shortfall else "miss"
    note = f"largest {kind} of {len(cases)} cases, in standard errors; chance allows {limit:.1f}"
    return _finding(name, expected, cases, worst, limit, "sampled", note)


def _finding(
    name: str, expected: str, cases: list[Case], measured: float, limit: float, method: str, note: str
) -> Evidence:
    value = float(measured)
    return Evidence(
        Claim(name, "", expected, value, value, value, at_most(value, value, limit), True, method, note), cases
    )
