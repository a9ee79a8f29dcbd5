"""A cache of one result, for functions of an array."""

from collections.abc import Callable

import numpy as np

from hscore._numerics.types import Array

Function = Callable[[Array], Array]


def remembering(function: Function) -> Function:
    """Keep the last result: several properties need it at the same points."""
    last: tuple[Array, Array] | None = None

    def remembered(eta: Array) -> Array:
        nonlocal last
        known = last
        if known is None or not np.array_equal(known[0], eta, equal_nan=True):
            known = last = eta.copy(), function(eta)
        return known[1].copy()

    return remembered
