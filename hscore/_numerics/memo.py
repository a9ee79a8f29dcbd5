"""A cache of one result, for a function of an array."""

import functools
from collections.abc import Callable

import numpy as np

from hscore._numerics.types import Array

Function = Callable[[Array], Array]


class LastResult:
    """Several properties need the same values at the same points, one after another.

    It is handed the function at each call: to keep a method would keep its owner alive.
    """

    def __init__(self) -> None:
        self._last: tuple[Array, Array] | None = None

    def __call__(self, function: Function, eta: Array) -> Array:
        last = self._last
        if last is None or not np.array_equal(last[0], eta):
            last = self._last = eta.copy(), function(eta)
        return last[1].copy()


def remembering(function: Function) -> Function:
    """`function`, with its last result kept."""
    return functools.partial(LastResult(), function)
