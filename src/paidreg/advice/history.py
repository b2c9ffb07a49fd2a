"""A noisy history: how its rows were measured, and so how much noise is in them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csc_array
from scipy.special import chdtri

from paidreg.problem.noise import Noise
from paidreg.problem.profiles import Mechanism
from paidreg.support import checks
from paidreg.support.checks import Array
from paidreg.tables.dataset import Dataset, Record
from paidreg.tables.price_list import Source
from paidreg.tables.scaling import PastNoise, Scaled, scale
from paidreg.tables.sheet import listed, locate, matching

FACTORS = (0.9, 1.1)  # by which the stated errors may be off
BY_CHANCE = 1e-3  # a column of pure noise is refused this often
CELLS = 10**6  # of noise covariances that are held at once


class Method(NamedTuple):
    """What ``measured_with`` says of one feature."""

    feature: str
    said: str
    is_column: bool
    is_for_all: bool  # one value was given, which holds for the features that have such a source


class StatedError(NamedTuple):
    """The error of one feature in a table's rows."""

    place: int
    said: str
    errors: Array  # one for all rows, or one for each level of the record
    record: int | None


def _named(sources: Sequence[Source], said: str) -> list[Source]:
    """One source, or several that were averaged, written as the advice writes them: "strip + meter"."""
    names = [source.name for source in sources]
    for parts in ([said], said.split("+")):
        if all(matching(names, part) for part in parts):
            return [sources[locate(names, part, "source")] for part in parts]
    return []


def _error_of(used: Sequence[Source]) -> float:
    for source in used:
        if source.error is None:
            raise ValueError(f"--measured-with needs the error of {source.name!r}, which the sources leave empty")
    return float(sum(max(source.error or 0.0, 1e-150) ** -2 for source in used) ** -0.5)


def _sources_of(sources: Sequence[Source], feature: str) -> list[Source]:
    return [sources[place] for place in matching([source.feature for source in sources], feature)]


def methods_of(measured_with: Any, sources: Sequence[Source]) -> list[Method]:
    """A name is a source's if it can be, and else a column's."""
    features = list(dict.fromkeys(source.feature for source in sources))
    if isinstance(measured_with, str):
        having = [feature for feature in features if _named(_sources_of(sources, feature), measured_with)]
        return [Method(feature, measured_with, not having, True) for feature in having or features]
    if not isinstance(measured_with, Mapping):
        raise ValueError(f"measured_with must be a name, or map features to names, not {type(measured_with).__name__}")
    methods: list[Method] = []
    for key, said in measured_with.items():
        try:
            feature = features[locate(features, str(key), "feature")]
        except ValueError as error:
            raise ValueError(f"--measured-with: in the sources, {error}") from None
        if any(method.feature == feature for method in methods):
            raise ValueError(f"--measured-with names the feature {feature!r} twice")
        methods.append(Method(feature, str(said), not _named(_sources_of(sources, feature), str(said)), False))
    return methods


def stated_errors(
    data: Dataset, sources: Sequence[Source], methods: Sequence[Method]
) -> tuple[list[StatedError], list[str]]:
    """The errors of the features that are in use, checked against their columns, and notes."""
    stated, unused = [], []
    for method in methods:
        own, places = _sources_of(sources, method.feature), matching(data.names, method.feature)
        if not places or all(source.readings for source in own):
            unused += [method.feature] * (not method.is_for_all)
            continue
        if (found := _stated_error(data, places[0], own, method)) is None:
            continue
        if as_read := [source.name for source in own if matching([source.readings], method.feature)]:
            raise ValueError(
                f"column {method.feature!r} is used as it is, as the readings of {as_read[0]!r}, so --measured-with "
                "cannot correct it: give that source an error in place of its readings"
            )
        stated.append(found)
    if methods and methods[0].is_for_all and not stated:
        raise ValueError(f"--measured-with {methods[0].said!r} names no source of a feature that has a stated error")
    why = "only a feature that is bought with a stated error is corrected"
    return stated, [f"--measured-with is not used for {listed(unused)}: {why}"] * bool(unused)


def _stated_error(data: Dataset, place: int, own: list[Source], method: Method) -> StatedError | None:
    name, values = data.names[place], data.features[:, place]
    if not method.is_column:
        error = _error_of(_named(own, method.said))
        _check_spread(name, values, error, f"the error of {method.said!r}")
        return StatedError(place, method.said, np.array([error]), None)
    number = locate([record.name for record in data.records], method.said)
    record = data.records[number]
    present = np.flatnonzero(np.bincount(record.values.astype(np.intp))).tolist()
    if method.is_for_all and not any(_named(own, record.levels[code]) for code in present):
        return None
    errors = np.zeros(len(record.levels))
    for code in present:
        level, rows = record.levels[code], record.values == code
        if not (used := _named(own, level)):
            raise ValueError(
                f"{_cell(data, record, rows)}: {level[:40]!r} is no source of {name!r}, "
                f"whose sources are {listed([source.name for source in own])}"
            )
        errors[code] = _error_of(used)
        _check_spread(name, values[rows], errors[code], f"the error of {level!r}")
    return StatedError(place, record.name, errors, number)


def _cell(data: Dataset, record: Record, rows: NDArray[np.bool_]) -> str:
    assert data.origin is not None
    return f"row {data.origin.numbers[rows.argmax()]}, column {record.name!r}"


def _check_spread(name: str, values: Array, error: float, what: str, tails: float = 1.0) -> None:
    """Readings vary at least as much as their errors. ``tails`` is how much more a variance varies than if normal."""
    if len(values) < 2:
        return
    spread, freedom = float(values.std(ddof=1)), (len(values) - 1) / tails
    if spread > 0 and spread**2 < error**2 * chdtri(freedom, 1 - BY_CHANCE) / freedom:
        raise ValueError(
            f"{what}, {error:.4g}, is larger than the whole spread of {name!r} in those {len(values):,} rows, "
            f"{spread:.4g}: an error is one standard deviation, in the feature's own units"
        )


def measured(table: Scaled, data: Dataset, stated: Sequence[StatedError]) -> Scaled:
    """The table of these rows, with the noise of the sources that they were measured with."""
    dim, rows = len(table.names), len(table.target)

    def by_group(groups: NDArray[np.intp]) -> Array:
        sizes = np.bincount(groups)
        sums = np.zeros((len(sizes), dim, dim))
        for place, _, errors, record in stated:
            variances = (errors / table.unit[place - dim]) ** 2
            by_row = None if record is None else variances[data.records[record].values.astype(np.intp)]
            sums[:, place, place] = sizes * variances if by_row is None else np.bincount(groups, by_row)
        return sums

    if not any(one.errors.max() > 1e-100 for one in stated):
        return table
    return table._replace(past_noise=PastNoise(by_group(np.zeros(rows, np.intp))[0] / rows, by_group))


def payment_or_column(paid: Any) -> float | str:
    if isinstance(paid, str):
        try:
            paid = float(paid)
        except ValueError:
            return paid
    return checks.number("--paid", paid, 0, 1)


def check_paid(data: Dataset, mechanism: Mechanism, standardize: bool, paid: float | str) -> None:
    if standardize and mechanism.clip is not None:
        raise ValueError(
            "--paid with a privacy mechanism needs --no-standardize, and clip in the table's own units: rows that "
            "are clipped and noisy already do not show what a standard deviation was"
        )
    for record in data.records:
        if (outside := (record.values < 0) | (record.values > 1)).any():
            first = record.values[outside][0]
            raise ValueError(f"{_cell(data, record, outside)}: a payment must lie between 0 and 1, not {first:g}")
    if not standardize:  # where the noise is a share of the clean variance, it cannot exceed the whole
        noise = _noise_at(data, mechanism.noise, paid).mean
        for name, values, variance in zip(data.names, data.features.T, np.diag(noise), strict=True):
            tails = 2.5 if mechanism.noise.law == "laplace" else 1.0
            _check_spread(name, values, variance**0.5, "the noise at what was paid", tails)


def _noise_at(data: Dataset, noise: Noise, paid: float | str) -> PastNoise:
    rows, dim = len(data.target), noise.dim
    if isinstance(paid, str):
        payments, codes = np.unique(data.records[0].values, return_inverse=True)
    else:
        payments, codes = np.array([paid]), np.zeros(rows, np.intp)

    def by_group(groups: NDArray[np.intp]) -> Array:
        counts, step = csc_array((np.ones(rows), (groups, codes))), 1 + CELLS // dim**2
        sums = np.zeros((counts.shape[0], dim * dim))
        for part in (slice(start, start + step) for start in range(0, len(payments), step)):
            sums += counts[:, part] @ noise(payments[part]).reshape(-1, dim * dim)
        return sums.reshape(-1, dim, dim)

    return PastNoise(by_group(np.zeros(rows, np.intp))[0] / rows, by_group)


def bought_at(data: Dataset, mechanism: Mechanism, standardize: bool, paid: float | str | None) -> Scaled:
    """The table of rows for which this was paid, or of clean rows. Rows that were paid for are clipped already."""
    if paid is None:
        return scale(data, standardize, mechanism.clip)
    table, past, dim = scale(data, standardize, None), _noise_at(data, mechanism.noise, paid), len(data.names)
    if standardize:  # a profile is stated in units of the clean features' variances, and the rows' own are larger
        inflation = np.sqrt(1 + np.diag(past.mean))
        table.features[:] *= inflation
        table.unit[-dim:] /= inflation
    return table._replace(past_noise=past, ranges=None if mechanism.clip is None else np.array(mechanism.clip))


class Misstated(Noise):
    """A profile whose standard deviations are all off by one factor."""

    def __init__(self, noise: Noise, factor: float) -> None:
        super().__init__(noise.dim, noise.law)
        self.stated, self.factor = noise, factor

    def __call__(self, payments: ArrayLike) -> Array:
        return self.factor**2 * self.stated(payments)

    def probe_payments(self) -> Array:
        return self.stated.probe_payments()
