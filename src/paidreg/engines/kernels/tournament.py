"""A tournament tree: the lowest of K keys, kept up in O(log K) for each change. Ties go to the lowest arm.

``tree[node]`` is (key, arm). The root is node 1, and the leaves are the second half.
"""

import math

from paidreg.engines.kernels.jit import inlined
from paidreg.support.checks import Array


@inlined
def set_leaf(tree: Array, arm: int, key: float) -> None:
    tree[len(tree) // 2 + arm, 0], tree[len(tree) // 2 + arm, 1] = key, arm


@inlined
def play_all(tree: Array) -> None:
    for node in range(len(tree) // 2 - 1, 0, -1):
        child = 2 * node + (tree[2 * node + 1, 0] < tree[2 * node, 0])
        tree[node, 0], tree[node, 1] = tree[child, 0], tree[child, 1]


@inlined
def update_key(tree: Array, arm: int, key: float) -> None:
    """Give one arm a new key."""
    node, holder = len(tree) // 2 + arm, float(arm)
    while node > 1:
        tree[node, 0], tree[node, 1] = key, holder
        other_key, other = tree[node ^ 1, 0], tree[node ^ 1, 1]
        holder = other if (other_key < key) | ((other_key == key) & (other < holder)) else holder
        key = min(key, other_key)
        node >>= 1
    tree[1, 0], tree[1, 1] = key, holder


@inlined
def winner(tree: Array) -> int:
    return int(tree[1, 1])


@inlined
def runner_up_key(tree: Array) -> float:
    node, key = len(tree) // 2 + winner(tree), math.inf
    while node > 1:
        key = min(key, tree[node ^ 1, 0])
        node >>= 1
    return key
