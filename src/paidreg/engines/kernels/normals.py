"""NumPy's own stream of normals, drawn sooner.

The method is the ziggurat of Marsaglia and Tsang (2000), with NumPy's tables and its use of each random bit. Here the
sign comes from a table: as a branch it is guessed wrongly half the time, which costs as much as the rest of the draw.
"""

import math

import numpy as np

from paidreg.engines.kernels.jit import inlined, kernel
from paidreg.support import numba_internals
from paidreg.support.checks import Array
from paidreg.support.numba_internals import next_double, next_uint64

SIGNED_WIDTHS = np.concatenate([numba_internals.ZIGGURAT_WIDTHS, -numba_internals.ZIGGURAT_WIDTHS])
SURELY_UNDER = numba_internals.ZIGGURAT_BOUNDS.astype(np.int64)
HEIGHTS = numba_internals.ZIGGURAT_HEIGHTS
TAIL, TAIL_SCALE = numba_internals.ZIGGURAT_TAIL, numba_internals.ZIGGURAT_TAIL_SCALE


@inlined
def normal(rng: np.random.Generator) -> float:
    bits = rng.bit_generator
    while True:
        word = np.int64(next_uint64(bits))
        layer, size = word & 255, (word >> 9) & (2**52 - 1)
        x = size * SIGNED_WIDTHS[word & 511]
        if size < SURELY_UNDER[layer]:
            return x
        while layer == 0:
            beyond = -TAIL_SCALE * math.log1p(-next_double(bits))
            if -2 * math.log1p(-next_double(bits)) > beyond * beyond:
                return -(TAIL + beyond) if size & 256 else TAIL + beyond
        if (HEIGHTS[layer - 1] - HEIGHTS[layer]) * next_double(bits) + HEIGHTS[layer] < math.exp(-0.5 * x * x):
            return x


@kernel
def fill_normal(rng: np.random.Generator, out: Array) -> None:
    for i in range(len(out)):
        out[i] = normal(rng)
