"""Helping the processor's cache, since a large system spends most of its time on memory."""

import numpy as np
from numba import types
from numpy.typing import DTypeLike

from hscore.numerics import Array
from hscore_simulate.compiling import compiled
from hscore_simulate.vectors import LONG, Memory, Vector, vectorised

_LINE = 64  # bytes


def aligned(rows: int, width: int, kind: DTypeLike = float) -> Array:
    """Zeros that start on a cache line."""
    size = rows * width * np.dtype(kind).itemsize
    buffer = np.zeros(size + _LINE, dtype=np.uint8)
    start = -buffer.ctypes.data % _LINE
    return buffer[start : start + size].view(kind).reshape(rows, width)


@vectorised(types.none)
def prefetch(array: Memory, index: Vector) -> None:
    """Ask for one element of the flattened array."""
    array.prefetch(index)


@vectorised(types.int64)
def _elements_per_line(array: Memory) -> Vector:
    """A constant, which `array.itemsize` in a kernel is not."""
    return Vector(array.builder, LONG(_LINE // array.itemsize))


@compiled
def prefetch_range(array: Array, first: int, count: int) -> None:
    """Ask for `count` elements of the flattened array."""
    offset, step = 0, _elements_per_line(array)
    while offset < count:
        prefetch(array, first + offset)
        offset += step
    prefetch(array, first + count - 1)
