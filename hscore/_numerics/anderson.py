"""Anderson's acceleration of a fixed-point iteration (J. ACM 12, 547, 1965)."""

from collections.abc import Callable

import numpy as np

from hscore._numerics.types import Array

_MEMORY = 20
_MIXING = 0.5
_MOST_STEPS = 300
# A residual that has grown so much past its least value, or not halved in so many steps, is lost.
_DIVERGED, _PATIENCE = 1e3, 30
# Keeps the least squares regular when past steps are nearly parallel.
_RIDGE = 1e-12


@np.errstate(all="ignore")
def anderson(residual: Callable[[Array], Array], start: Array, tolerance: float) -> Array | None:
    """The row x at which no entry of residual(x) = f(x) - x exceeds the tolerance, or None.

    Each step mixes the last few so that, were f linear, the residual would be least.
    """
    changes, moves = np.empty((2, _MEMORY, len(start)))
    products = np.empty((_MEMORY, _MEMORY))
    x, miss, least = start, residual(start), np.inf
    improved = 0
    step = _MIXING * miss / (1 + abs(miss).max())
    for count in range(_MOST_STEPS):
        size = abs(miss).max()
        if size < least / 2:
            least, improved = size, count
        if size <= tolerance:
            return x
        if not size < _DIVERGED * least or count > improved + _PATIENCE:
            return None
        x, before = x + step, miss
        miss = residual(x)
        slot, kept = count % _MEMORY, min(count + 1, _MEMORY)
        length = np.linalg.norm(miss - before)
        if not 0 < length < np.inf:
            return None
        changes[slot] = (miss - before) / length
        moves[slot] = step / length + _MIXING * changes[slot]
        products[slot, :kept] = products[:kept, slot] = changes[:kept] @ changes[slot]
        shares = np.linalg.solve(
            products[:kept, :kept] + _RIDGE * np.eye(kept), changes[:kept] @ miss
        )
        step = _MIXING * miss - shares @ moves[:kept]
    return None
