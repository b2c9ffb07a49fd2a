"""NumPy's own stream of normals, drawn sooner.

The method is the ziggurat of Marsaglia and Tsang (2000), with NumPy's tables and its use of each random bit. Here the
sign comes from a table: as a branch it is guessed wrongly half the time, which costs as much as the rest of the draw.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from paidreg.engines.kernels.jit import helper, inlined, kernel
from paidreg.support import numba_internals
from paidreg.support.checks import Array
from paidreg.support.numba_internals import next_double, next_uint64

SIGNED_WIDTHS = np.concatenate([numba_internals.ZIGGURAT_WIDTHS, -numba_internals.ZIGGURAT_WIDTHS])
SURELY_UNDER = numba_internals.ZIGGURAT_BOUNDS.astype(np.int64)
HEIGHTS = numba_internals.ZIGGURAT_HEIGHTS
TAIL, TAIL_SCALE = numba_internals.ZIGGURAT_TAIL, numba_internals.ZIGGURAT_TAIL_SCALE


# The multiplier of PCG64 (O'Neill, 2014), NumPy's default generator, as its high and low words.
MULTIPLIER = np.uint64(2549297995355413924), np.uint64(4865540595714422341)

State = tuple[Any, Any]  # PCG64's 128 bits, or its increment's, as the high and the low word


@inlined
def _candidate(word: int) -> tuple[float, int, int]:
    """A draw, its layer, and the bits that gave its size."""
    size = (word >> 9) & (2**52 - 1)
    return size * SIGNED_WIDTHS[word & 511], word & 255, size


@inlined
def _in_tail(size: int, one: float, other: float) -> float:
    """A draw beyond the last layer, from two uniform ones, or 0 if it must be tried again."""
    beyond = -TAIL_SCALE * math.log1p(-one)
    if -2 * math.log1p(-other) > beyond * beyond:
        return -(TAIL + beyond) if size & 256 else TAIL + beyond
    return 0.0


@inlined
def _is_under_the_curve(x: float, layer: int, uniform: float) -> bool:
    return (HEIGHTS[layer - 1] - HEIGHTS[layer]) * uniform + HEIGHTS[layer] < math.exp(-0.5 * x * x)


@helper
def _after_a_miss(rng: np.random.Generator, x: float, layer: int, size: int) -> float:
    bits = rng.bit_generator
    while size >= SURELY_UNDER[layer]:
        while layer == 0:
            x = _in_tail(size, next_double(bits), next_double(bits))
            if x != 0:
                return x
        if _is_under_the_curve(x, layer, next_double(bits)):
            break
        x, layer, size = _candidate(np.int64(next_uint64(bits)))
    return x


@inlined
def normal(rng: np.random.Generator) -> float:
    x, layer, size = _candidate(np.int64(next_uint64(rng.bit_generator)))
    return x if size < SURELY_UNDER[layer] else _after_a_miss(rng, x, layer, size)


@intrinsic
def _high_product(typing_context: Any, one: Any, other: Any) -> Any:
    """The high word of the product of two words."""

    def emit(context: Any, builder: Any, signature: Any, words: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(words[0], wide), builder.zext(words[1], wide))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), emit


@inlined
def _next_word(state: State, step: State) -> tuple[State, int]:
    low = state[1] * MULTIPLIER[1] + step[1]
    high: Any = _high_product(state[1], MULTIPLIER[1])  # type: ignore[call-arg]  # numba supplies the first argument
    high += state[1] * MULTIPLIER[0] + state[0] * MULTIPLIER[1]
    high += step[0] + np.uint64(low < step[1])
    mixed, turn = high ^ low, high >> np.uint64(58)
    return (high, low), np.int64((mixed >> turn) | (mixed << ((np.uint64(64) - turn) & np.uint64(63))))


@inlined
def _next_uniform(state: State, step: State) -> tuple[State, float]:
    state, word = _next_word(state, step)
    return state, ((word >> 11) & (2**53 - 1)) * 2.0**-53


@kernel
def _fill(words: Any, out: Array) -> None:
    """As ``normal``, with the generator's state in registers. A call of NumPy's would double the time."""
    state, step = (words[0], words[1]), (words[2], words[3])
    for i in range(len(out)):
        while True:
            state, word = _next_word(state, step)
            x, layer, size = _candidate(word)
            if size < SURELY_UNDER[layer]:
                break
            state, uniform = _next_uniform(state, step)
            if layer == 0:
                state, other = _next_uniform(state, step)
                x = _in_tail(size, uniform, other)
                while x == 0:
                    state, uniform = _next_uniform(state, step)
                    state, other = _next_uniform(state, step)
                    x = _in_tail(size, uniform, other)
                break
            if _is_under_the_curve(x, layer, uniform):
                break
        out[i] = x
    words[0], words[1] = state


class CompiledNormals:
    """A default Generator whose normals come from the compiled loop: the same stream, sooner."""

    def __init__(self, rng: np.random.Generator) -> None:
        assert type(rng.bit_generator) is np.random.PCG64
        self.rng = rng

    def standard_normal(self, size: Any) -> Array:
        out, saved = np.empty(size), dict(self.rng.bit_generator.state)
        numbers: Any = saved["state"]
        words = np.array([*divmod(numbers["state"], 2**64), *divmod(numbers["inc"], 2**64)], dtype=np.uint64)
        _fill(words, out.reshape(-1))
        numbers["state"] = int(words[0]) << 64 | int(words[1])
        self.rng.bit_generator.state = saved
        return out

    def __getattr__(self, name: str) -> Any:
        return getattr(self.rng, name)
