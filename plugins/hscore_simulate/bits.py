"""A sieve answers with one bit for each thing it tried. This turns the bits into a list."""

import numpy as np
from numba import types

from hscore.numerics import Array
from hscore_simulate.compiling import compiled
from hscore_simulate.vectors import Vector, vectorised

BITS = 64
_AT_ONCE = 2


@vectorised(types.int64)
def _lowest(bits: Vector) -> Vector:
    """The position of the lowest bit that is set."""
    return ((bits - 1) & (bits ^ -1)).llvm("ctpop")


@compiled
def append_bits(found: Array, count: int, first: int, end: int, bits: int) -> int:
    """Append `first` plus the position of each set bit, if below `end`. Returns the new count."""
    bits &= ~(-2 << (min(end - first, BITS) - 1))
    while True:
        for _ in range(_AT_ONCE):  # writing a few, wanted or not, spares a doubtful branch
            found[np.uint64(count)] = first + _lowest(bits)
            count += bits != 0
            bits &= bits - 1
        if not bits:
            return count
