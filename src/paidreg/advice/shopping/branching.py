"""Branch and bound over purchases, compiled. A branch allows each feature a range of its kits.

More precision never hurts, so buying all that is undecided bounds a branch's error. That charges nothing for it, and
is too weak for twenty features. The bound here charges a rate for each unit of money, and is that one at the rate 0.

Split the features' covariance into S + diag(D), with S positive semi-definite, and let b be their covariance with the
target. A kit with noise v then has the precision q = 1 / (D + v), which is 0 for a feature that is not seen, and

    error = min over nu of  Var y - 2 b'nu + nu' S nu + sum_j nu_j^2 / q_j.

For any nu, with u = b - S nu, duality gives

    error + rate x cost >= Var y - nu' S nu + sum_j (rate x cost_j - q_j u_j^2).

The features are now separate, so each can be given the best kit in its range. Any nu and rate give a true bound.
The best are those of the problem in which a feature may buy a mixture of two kits, so a few sweeps of coordinate
descent go towards them, and a feature that then mixes is split.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np

from paidreg.engines.kernels.jit import allocating, helper
from paidreg.support.checks import Array

# What is sought: the least error within a cost, the least cost within an error, or the least error + rate x cost.
LEAST_ERROR, LEAST_COST, LEAST_SUM = range(3)
MOST_SWEEPS = 100  # of one branch
SETTLED = 0.005  # a sweep that closes less than this share of the gap is the last
MOST_BRANCHES = 250_000
TIE = 1e-10  # a smaller gain in error, in units of the target's variance, is worth no money
CENTS = 1e-12  # costs that differ by less than this share are equal, as 0.1 + 0.2 and 0.3 are


class Problem(NamedTuple):
    shared: Array  # S
    cross: Array  # b
    variance: float  # of the target
    costs: Array  # [feature, kit]
    precisions: Array  # q, likewise
    # [feature, kit, dearest allowed]: which kit is best next as |u| grows, and at which |u| if the rate is 1.
    successor: Any
    threshold: Array
    kind: int
    limit: float  # on the cost or on the error, or the rate, by kind


class _Branch(NamedTuple):
    ranges: Any  # [(cheapest, dearest) kit allowed, feature]
    nu: Array
    u: Array
    terms: Array  # each feature's part of the bound's sum
    choice: Any  # a feature buys this kit,
    mixed: Array  # and this share of the step to its successor


@allocating
def hulls(costs: Array, precisions: Array, last: Any) -> tuple[Any, Array]:
    """``successor`` and ``threshold``."""
    dim, most = costs.shape
    successor, threshold = np.zeros((dim, most, most), np.int16), np.zeros((dim, most, most))
    for j in range(dim):
        for own in range(last[j]):
            best, least = own + 1, np.inf
            for top in range(own + 1, last[j] + 1):
                slope = (costs[j, top] - costs[j, own]) / max(precisions[j, top] - precisions[j, own], 1e-300)
                if slope <= least:
                    best, least = top, slope
                successor[j, own, top], threshold[j, own, top] = best, np.sqrt(least)
    return successor, threshold


@helper
def score_of(problem: Problem, choice: Any, factor: Array) -> float:
    """What is sought, or infinity if the purchase is past the limit. ``factor`` is room for a Cholesky factor."""
    dim, cost, error = len(choice), 0.0, problem.variance
    for j in range(dim):
        cost += problem.costs[j, choice[j]]
        rest = problem.cross[j]
        for i in range(j + 1):
            entry = problem.shared[j, i]
            for k in range(i):
                entry -= factor[j, k] * factor[i, k]
            if i < j:
                factor[j, i] = entry * factor[i, i]
                rest -= factor[j, i] * factor[dim, i]
            else:  # the diagonal holds its inverse
                factor[j, j] = 1 / np.sqrt(max(entry, 0.0) + 1 / problem.precisions[j, choice[j]])
        factor[dim, j] = rest * factor[j, j]
        error -= factor[dim, j] ** 2
    if problem.kind == LEAST_ERROR:
        return error if cost <= problem.limit else np.inf
    if problem.kind == LEAST_COST:
        return cost if error <= problem.limit else np.inf
    return error + problem.limit * cost


@helper
def _sweep(problem: Problem, branch: _Branch, rate: float) -> float:
    """Moves each coefficient to its best value. Returns what the mixtures cost."""
    ranges, nu, u, _, choice, mixed = branch
    spent, root = 0.0, np.sqrt(rate)
    for j in range(len(nu)):
        own, top, curvature, share = ranges[0, j], ranges[1, j], problem.shared[j, j], 0.0
        pull = u[j] + curvature * nu[j]
        precision, cost = problem.precisions[j, own], problem.costs[j, own]
        while own < top:
            wanted = (abs(pull) / (root * problem.threshold[j, own, top]) - 1) / curvature
            if not wanted > precision:
                break
            step = problem.successor[j, own, top]
            if wanted < problem.precisions[j, step]:
                share = (wanted - precision) / (problem.precisions[j, step] - precision)
                precision, cost = wanted, cost + share * (problem.costs[j, step] - cost)
                break
            own, precision, cost = step, problem.precisions[j, step], problem.costs[j, step]
        choice[j], mixed[j], spent = own, share, spent + cost
        change = pull * precision / (1 + curvature * precision) - nu[j]
        if abs(change) > 1e-14:
            nu[j] += change
            for i in range(len(nu)):
                u[i] -= change * problem.shared[j, i]
    return spent


@helper
def _bound(problem: Problem, branch: _Branch, rate: float) -> float:
    """On error + rate x cost."""
    ranges, nu, u, terms, _, _ = branch
    bound = problem.variance
    for j in range(len(nu)):
        least = np.inf
        for own in range(ranges[0, j], ranges[1, j] + 1):
            least = min(least, rate * problem.costs[j, own] - problem.precisions[j, own] * u[j] ** 2)
        terms[j] = least
        bound += least - nu[j] * (problem.cross[j] - u[j])
    return bound


@helper
def _corner(problem: Problem, best: float) -> tuple[float, float]:
    """The cost and error that a purchase must stay within to beat the best so far."""
    if problem.kind == LEAST_ERROR:
        return problem.limit, best - TIE
    if problem.kind == LEAST_COST:
        return best * (1 - CENTS), problem.limit
    return (best - TIE) / problem.limit, best - TIE


@helper
def _affordable(problem: Problem, ranges: Any, money: float) -> bool:
    """Takes out the kits that are too dear, even if the other features spend their least."""
    for j in range(ranges.shape[1]):
        money -= problem.costs[j, ranges[0, j]]
    for j in range(ranges.shape[1]):
        while ranges[1, j] > ranges[0, j] and problem.costs[j, ranges[1, j]] - problem.costs[j, ranges[0, j]] > money:
            ranges[1, j] -= 1
    return money >= 0


@helper
def _narrow(problem: Problem, branch: _Branch, rate: float, slack: float) -> None:
    """Takes out the cheapest and dearest kits, while they alone would lift the bound by more than the slack."""
    ranges, _, u, terms, _, _ = branch
    for j in range(len(u)):
        for end in range(2):
            while ranges[0, j] < ranges[1, j]:
                own = ranges[end, j]
                if rate * problem.costs[j, own] - problem.precisions[j, own] * u[j] ** 2 - terms[j] <= slack:
                    break
                ranges[end, j] += 1 - 2 * end


@helper
def _split(problem: Problem, branch: _Branch) -> tuple[int, int, bool]:
    """The feature whose mixture gains most, the last kit of its cheaper part, and whether it leans to the other."""
    ranges, _, u, _, choice, mixed = branch
    feature, cut, is_dearer, most = -1, 0, False, -1.0
    for j in range(len(u)):
        low, top = ranges[0, j], ranges[1, j]
        own = choice[j] = min(max(choice[j], low), top)
        if low < top:
            step = problem.successor[j, own, top] if own < top else top
            cheap, dear = problem.precisions[j, min(own, step - 1)], problem.precisions[j, step]
            spread = ((dear - cheap) * u[j]) ** 2 * (mixed[j] * (1 - mixed[j]) + 1e-9)
            gain = spread * problem.shared[j, j] / (1 + problem.shared[j, j] * dear)
            if gain > most:
                feature, most, is_dearer = j, gain, own == top or mixed[j] > 0.5
                cut = (own + step - 1) // 2 if own < top else top - 1
    return feature, cut, is_dearer


@helper
def _tighten(problem: Problem, branch: _Branch, rate: float, best: float, patience: int) -> tuple[float, float, int]:
    """Sweeps until the bound stops rising. Returns a floor under the branch's scores, the rate, and the sweeps made.

    The floor is infinite if nothing in the branch can beat ``best``.
    """
    money, error = _corner(problem, best)
    floor, slack = -np.inf, np.inf
    if not _affordable(problem, branch.ranges, money):
        return np.inf, rate, 1
    for sweep in range(1, MOST_SWEEPS + 1):
        spent = _sweep(problem, branch, rate)
        bound, before = _bound(problem, branch, rate), slack
        if problem.kind == LEAST_SUM:
            slack, least, allowed = error - bound, bound, spent
        elif problem.kind == LEAST_ERROR:
            slack, least, allowed = error + rate * money - bound, bound - rate * money, money
        else:
            slack, least, allowed = error + rate * money - bound, (bound - error) / rate, (bound - error) / rate
        if slack < 0:
            return np.inf, rate, sweep
        floor = max(floor, least)
        _narrow(problem, branch, rate, slack)
        if sweep > patience and abs(before - slack) <= SETTLED * slack:
            break
        if spent != allowed:  # a dearer rate if the mixtures overspend, and a cheaper one if not
            rate *= min(max(spent / max(allowed, 1e-300), 0.5), 2.0)
    return floor, min(max(rate, 1e-100), 1e100), sweep


@allocating
def search(
    problem: Problem, last: Any, best_choice: Any, rate: float, most: int, to_beat: float
) -> tuple[float, float, float, int]:
    """Improves ``best_choice``, in about ``most`` sweeps at the most. ``rate`` is a first guess, or the limit.

    Returns its score, a score that no purchase is below, the rate that suits the whole problem, and the sweeps made.
    Scores above ``to_beat`` are of no interest, and count as that.
    It follows one branch down to its end, and then takes up the open branch with the least floor.
    """
    dim, room = len(last), min(most, MOST_BRANCHES)
    factor, work = np.empty((dim + 1, dim)), np.zeros((4, dim))
    branch = _Branch(np.zeros((2, dim), np.int16), work[0], work[1], work[2], np.zeros(dim, np.int64), work[3])
    ranges, nu, choice = branch.ranges, branch.nu, branch.choice
    saved_ranges, saved_nu = np.empty((room + 1, 2, dim), np.int16), np.empty((room + 1, dim), np.float32)
    for j in range(dim):
        ranges[1, j], branch.u[j] = last[j], problem.cross[j]
    best, first_rate, floor = min(score_of(problem, best_choice, factor), to_beat), rate, -np.inf
    heap, saved, sweeps, is_diving = [(np.inf, 0, rate)], 0, 0, True
    while sweeps < most and saved < room and (is_diving or heap[0][0] < best):
        if not is_diving:
            floor, slot, rate = heapq.heappop(heap)
            _restore(problem, branch, saved_ranges[slot], saved_nu[slot])
        patience = 2 if sweeps else 30  # the first guess of the rate may be far off
        least, rate, made = _tighten(problem, branch, rate, best, patience)
        if not sweeps:
            first_rate = rate
        floor, sweeps, is_diving = max(floor, least), sweeps + made, False
        if least == np.inf:
            continue
        feature, cut, is_dearer = _split(problem, branch)
        if feature < 0 or branch.mixed[feature] == 0:  # nothing is mixed, so this is a purchase
            score = score_of(problem, choice, factor)
            if score < best:
                best = score
                for j in range(dim):
                    best_choice[j] = choice[j]
        if feature >= 0:
            saved, is_diving = saved + 1, True
            for j in range(dim):
                saved_ranges[saved, 0, j], saved_ranges[saved, 1, j] = ranges[0, j], ranges[1, j]
                saved_nu[saved, j] = nu[j]
            if is_dearer:
                saved_ranges[saved, 1, feature], ranges[0, feature] = cut, cut + 1
            else:
                saved_ranges[saved, 0, feature], ranges[1, feature] = cut + 1, cut
            heapq.heappush(heap, (floor, saved, rate))
    if not is_diving:
        floor = best
    return best, min(floor, heap[0][0], best), first_rate, sweeps


@helper
def _restore(problem: Problem, branch: _Branch, ranges: Any, nu: Array) -> None:
    for j in range(len(nu)):
        branch.ranges[0, j], branch.ranges[1, j], branch.nu[j] = ranges[0, j], ranges[1, j], nu[j]
        branch.u[j] = problem.cross[j]
        for i in range(len(nu)):
            branch.u[j] -= problem.shared[j, i] * nu[i]
