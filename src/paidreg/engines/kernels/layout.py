"""The arrays that the kernels work on."""

from typing import NamedTuple

from paidreg.support.checks import Array

# Columns of a run's running totals.
PAYMENT_REGRET, PREDICTION_REGRET, PAID = range(3)


class Grid(NamedTuple):
    """What Algorithm 1 is told. The noise is given by pieces, or by ``table`` if that is not empty."""

    size: float
    price: float
    radius: float
    spans: Array  # [piece, 2]: first and last payment of the grid on it; first > last if there is none
    coefficients: Array  # [piece, term, 5], as in problem.curves
    matrices: Array  # [term, d, d]
    norms: Array  # [term]
    isotropic: bool  # one term, a multiple of the identity
    closed_form: bool  # one dimension, one term, no squared pole
    table: Array  # [payment, d, d]
    rise: Array


class PackedLandscape(NamedTuple):
    """What prices any payment: the arrays of problem.landscape.Landscape."""

    second_moment: Array
    linear: Array
    anchors: Array
    anchor_gaps: Array
    anchor_nu: Array
    anchor_multiplier: Array
    anchor_noise: Array
    diagonal: bool  # as in Features


class Features(NamedTuple):
    """How standard draws become samples, as in problem.populations.Population."""

    shift: Array
    factor: Array
    theta: Array
    residual_scale: float
    diagonal: bool  # of the second moment and of all noise, so that sampling and pricing are O(d)


class Quotes(NamedTuple):
    """A finite list of payments, priced in advance."""

    payment: Array
    gap: Array
    multiplier: Array
    nu: Array
    hessian: Array
    noise: Array
    factor: Array


class Arms(NamedTuple):
    """Algorithm 2's state."""

    pulls: Array
    outer: Array  # lower triangles only
    cross: Array
    squares: Array
    nu: Array
    mean_loss: Array
    scale: Array  # 1 / sqrt(pulls)
    tree: Array  # see tournament


class Search(NamedTuple):
    """Algorithm 1's state, and room for its search."""

    outer: Array  # sum of x_hat x_hat' - noise(c_s); lower triangle only
    cross: Array
    last_payment: Array  # [1]
    shared: Array  # the part of the objective's Hessian that no payment changes
    linear: Array
    hessian: Array
    nu: Array
    scratch: Array  # [d + 2, d + 2]
    bands: Array  # [2, d + 1]
    stack: Array


class Priced(NamedTuple):
    """The instance's side of the current payment."""

    noise: Array
    factor: Array
    hessian: Array
    nu: Array


class Cells(NamedTuple):
    """A refining grid's state, with its cells in the order of their birth."""

    low: Array
    high: Array
    pulls: Array
    goal: Array
    share: Array  # of the horizon, when its level was computed; 0 once that is out of date
    level: Array
    floor: Array
    width: Array
    sums: Array  # [cell, d + 1, d + 1]
    inherited: Array
    nu: Array
    above: Array  # the neighbours' rows; the top cell is above itself
    below: Array
    depth: Array  # how many halvings gave its size
    # The rest have no row for each cell.
    tree: Array  # see tournament
    room: Array  # [d + 3, d]: a Hessian, then the pooled slope and two more vectors
    tally: Array
    crowds: Array  # [depth]: the cells that are so deep or deeper
