"""The paper's formulas, one function for each. ``docs/api.md`` maps the argument names to its symbols."""

from paidreg.theory.bayes import bayes_floor
from paidreg.theory.bounds import known_bound, known_floor, max_loss, unknown_bound, unknown_floor
from paidreg.theory.grids import hard_cells, hard_epsilon, known_grid, unknown_grid
from paidreg.theory.widths import beta, gamma, loss_width, matrix_width

__all__ = [
    "bayes_floor",
    "beta",
    "gamma",
    "hard_cells",
    "hard_epsilon",
    "known_bound",
    "known_floor",
    "known_grid",
    "loss_width",
    "matrix_width",
    "max_loss",
    "unknown_bound",
    "unknown_floor",
    "unknown_grid",
]
