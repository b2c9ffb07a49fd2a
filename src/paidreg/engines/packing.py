"""Lays instances and learner state out as the kernels want them."""

import math

import numpy as np

from paidreg.engines.kernels.layout import Arms, Cells, Features, Grid, PackedLandscape, Priced, Quotes, Search
from paidreg.engines.kernels.search import STACK_SHAPE
from paidreg.engines.runs import setting_of
from paidreg.learners.known import tabulate
from paidreg.problem.instance import Instance
from paidreg.problem.noise import CurveNoise, noise_factor
from paidreg.support.checks import Array


def _dense(array: Array) -> Array:
    # One memory layout means one compilation.
    return np.array(array, dtype=float, order="C")


def _is_diagonal(instance: Instance) -> bool:
    population, noise = instance.population, instance.noise
    if not isinstance(noise, CurveNoise):
        return False
    return instance.dim == 1 or not any(
        np.tril(matrix, -1).any() for matrix in (population.factor, population.second_moment, *noise.matrices)
    )


def features_of(instance: Instance) -> Features:
    population = instance.population
    scale, diagonal = math.sqrt(population.residual_variance), _is_diagonal(instance)
    return Features(_dense(population.shift), _dense(population.factor), _dense(population.theta), scale, diagonal)


def landscape_of(instance: Instance) -> PackedLandscape:
    land = instance.landscape
    anchors = (land.anchors, land.anchor_gaps, land.anchor_nu, land.anchor_multiplier, land.anchor_noise)
    arrays = map(_dense, (instance.population.second_moment, land.linear, *anchors))
    return PackedLandscape._make([*arrays, _is_diagonal(instance)])


def grid_of(instance: Instance, horizon: int) -> Grid:
    setting, noise, dim = setting_of(instance, horizon), instance.noise, instance.dim
    size = setting.known_grid
    known = (float(size), instance.price, instance.radius)
    if not isinstance(noise, CurveNoise):
        one_piece = (np.array([[1 / size, 1.0]]), np.zeros((1, 1, 5)), np.zeros((1, dim, dim)), np.zeros(1))
        table, rise = tabulate(noise, setting)
        return Grid(*known, *one_piece, False, False, table, rise)
    spans = np.array(
        [(first / size, last / size) if first <= last else (1, 0) for first, last in noise.grid_spans(size)]
    )
    norms = np.linalg.eigvalsh(noise.matrices)[:, -1]
    isotropic = len(norms) == 1 and np.array_equal(noise.matrices[0], noise.matrices[0, 0, 0] * np.eye(dim))
    closed_form = isotropic and dim == 1 and bool((noise.coefficients[..., 4] == 1).all())
    arrays = (_dense(spans), _dense(noise.coefficients), _dense(noise.matrices), _dense(norms))
    return Grid(*known, *arrays, isotropic, closed_form, np.empty((0, dim, dim)), np.empty(0))


def quotes_of(instance: Instance, payments: Array) -> Quotes:
    quote = instance.landscape.quote(payments)
    fields = (
        payments,
        quote.gap,
        quote.multiplier,
        quote.nu,
        quote.hessian,
        quote.noise,
        noise_factor(quote.noise),
    )
    return Quotes(*map(_dense, fields))


def corner_quotes(instance: Instance, grid: Grid) -> Quotes | None:
    """In one dimension with no curved piece, the only payments that can win: ends of pieces that cut the noise."""
    if instance.dim > 1 or not isinstance(instance.noise, CurveNoise) or instance.noise.curved:
        return None
    ends = np.unique(grid.spans[grid.spans[:, 0] <= grid.spans[:, 1]])
    variances = instance.noise(ends)[:, 0, 0]
    return quotes_of(instance, ends[np.append(True, variances[1:] < np.minimum.accumulate(variances)[:-1])])


def scratch(dim: int) -> Array:
    return np.zeros((dim + 2, dim + 2))


def new_arms(count: int, dim: int) -> Arms:
    shapes = ((), (dim, dim), (dim,), (), (dim,), (), ())
    sums = [np.zeros((count, *shape)) for shape in shapes]
    return Arms._make([*sums, np.full((2 << (count - 1).bit_length(), 2), np.inf)])


def new_cells(dim: int) -> Cells:
    """One cell that pays 1, and no room for more."""
    rows = [np.zeros((1, *shape)) for shape in [()] * 8 + [(dim + 1, dim + 1), (dim,), (dim,)]]
    shared = [np.zeros((2, 2)), np.zeros((dim + 3, dim)), np.array([0.0, 1.0, 0.0, 0.0, 0.0]), np.zeros(64)]
    cells = Cells._make([*rows, *np.zeros((3, 1), dtype=np.intp), *shared])
    cells.high[0] = cells.crowds[0] = 1.0
    return cells


def with_room(cells: Cells, count: int) -> Cells:
    """The same cells, with rows for so many."""
    longer = {"tree": np.zeros((2 << (count - 1).bit_length(), 2))}
    for name in Cells._fields[: Cells._fields.index("tree")]:
        rows = getattr(cells, name)
        longer[name] = np.zeros((count, *rows.shape[1:]), rows.dtype)
        longer[name][: len(rows)] = rows
    return cells._replace(**longer)


def new_search(dim: int) -> Search:
    square, line = (dim, dim), (dim,)
    shapes = (square, line, (1,), square, line, square, line, (dim + 2, dim + 2), (2, dim + 1), STACK_SHAPE)
    return Search(*(np.zeros(shape) for shape in shapes))


def new_priced(dim: int) -> Priced:
    return Priced(np.zeros((dim, dim)), np.zeros((dim, dim)), np.zeros((dim, dim)), np.zeros(dim))
