"""The steps that only add up terms, from one round to 10^30 and from one feature to a billion."""

import math
from itertools import product

import numpy as np

from paidreg.audit.any_law import formulas
from paidreg.audit.evidence import Case, Evidence, bounded

HORIZONS = (1, 2, 3, 100, 2**20, 2**20 + 1, 10**15, 2**100)
DIMENSIONS = (1, 30, 10**9)


def good_event() -> Evidence:
    """Step 5: the chances of (a) to (d), with the net as large as its volume allows."""
    cases = []
    for horizon, dim, arms, delta in product(HORIZONS[::2], DIMENSIONS, (1, 1000), (1.0, 1e-9)):
        level = formulas.level(arms, horizon, delta)
        spacing = formulas.spacing(level)
        on_net = arms * math.exp(min(dim * math.log1p(2 / spacing) - (dim + 1) * level, 700))
        chance = 2 * arms * horizon * formulas.tail(level) + on_net + spacing * horizon
        cases.append(Case(f"T = {horizon:.0e}, d = {dim}, K = {arms}, delta = {delta:g}", chance, delta))
    return bounded("any-law-good-event", "the chances that (a) to (d) fail add up to at most delta", cases)


def collected() -> Evidence:
    """Steps 6 and 7, in units of V, with every row counted."""
    cases = []
    for rows, dim in product(HORIZONS[::2], DIMENSIONS):
        level, where = formulas.level(1, rows, 1.0), f"T = {rows:.0e}, d = {dim}"
        on_net = (dim + 1) * level / formulas.tilt(np.array(level)).item()
        moved = 2 * math.sqrt(dim * level) + rows * formulas.spacing(level) * (2 * math.sqrt(level) + 1)
        slack, setting = formulas.slack(1.0, level, dim, rows), (1.0, level, dim, rows)
        cases += [
            Case(f"(10), {where}", (on_net + moved) / rows + formulas.tail(level), slack),
            Case(f"width, {where}", formulas.best_width(1.0, level, rows) + slack, formulas.width(*setting)),
            Case(f"excess, {where}", 2 * slack, formulas.excess(*setting)),
        ]
    return bounded("any-law-constants", "the terms of steps 6 and 7 add up to at most the lemma's", cases)


def survivors() -> Evidence:
    """Part 3 of Theorem I, with estimates as misleading as the lemma allows: the best high, and its rival low."""
    cases = []
    for width in (1e-3, 0.2):
        gaps = width * np.arange(0.005, 8, 0.01)
        best, other = np.transpose([formulas.remains(np.array([width, gap - width]), width) for gap in gaps])
        cases.append(Case(f"w = {width:g}", gaps[other].max() if best.all() else math.inf, 4 * width))
    return bounded("any-law-survivors", "the best payment remains, and a remaining one's gap <= 4 w", cases)


def summed() -> Evidence:
    """Part 4 of Theorem I, and (11): every payment that is played loses all that the lemma allows."""
    cases = []
    for horizon, dim, played in product(HORIZONS, DIMENSIONS, (1, 16)):
        if played > horizon:
            continue
        level, each, price = formulas.level(played, horizon, 1 / horizon), horizon // played, 0.5
        lost = 1 + price
        for rows in (2**power for power in range((each - 1).bit_length())):
            setting = (1.0, level, dim, rows)
            lost += min(rows, each - rows) * (4 * formulas.width(*setting) + formulas.excess(*setting))
        stated = formulas.bound_on_grid(1.0, level, dim, horizon, price, played)
        cases.append(Case(f"T = {horizon:.7g}, d = {dim}, {played} played", played * lost + 1 + price, stated))
    return bounded("any-law-sum", "the rounds' largest losses add up to at most Theorem I's bound, and (11)", cases)


def balance() -> Evidence:
    """The choice of K in Theorem II. Only the ratio of the price to V matters."""
    cases = []
    for horizon, dim, price in product(HORIZONS, DIMENSIONS, (1e-6, 1.0, 1e6)):
        setting = (1.0, formulas.level(horizon, horizon, 1 / horizon), dim, horizon, price)
        arms = formulas.unknown_grid(*setting)
        total = formulas.bound_on_grid(*setting, arms) + price * horizon / arms if arms <= horizon else math.inf
        cases.append(Case(f"T = {horizon:.7g}, d = {dim}, price {price:g}", total, formulas.unknown_bound(*setting)))
    return bounded("any-law-balance", "K <= T, and (11) at that K <= the bound of Theorem II", cases)
