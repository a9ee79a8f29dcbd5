"""A function as a table of polynomials, each checked against it."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from hscore._numerics.types import Array

TERMS = 16
# Fortran allows a statement 255 lines, and a piece takes four.
_MOST_PIECES = 60
# A piece that must be narrower than this share of its position has met a singularity, or noise.
_NARROWEST = 1e-10
# Where a piece is checked: many points between any two nodes, and a hair from either end.
_CHECKS = np.linspace(-1, 1, 200) * (1 - 1e-6)


class Piece(NamedTuple):
    """A polynomial in t, which runs from -1 at `low` to 1 at `high`; lowest power first."""

    low: float
    high: float
    coefficients: Array
    error: float


def approximate(
    f: Callable[[Array], Array],
    error_of: Callable[[Array, Array], Array],
    start: float,
    edges: Sequence[float],
    tolerance: float,
) -> list[Piece]:
    """Pieces that spread from `start` to the outer `edges`, or as far as they meet `tolerance`.

    No piece straddles an edge. `error_of(x, p)` is the error of taking p for f(x).
    """
    from numpy.polynomial import chebyshev, polynomial

    def piece(low: float, high: float) -> Piece:
        def x(t: Array) -> Array:
            return np.asarray(low + (high - low) * (t + 1) / 2)

        def on_piece(t: Any) -> Any:
            return f(x(t))

        powers = chebyshev.cheb2poly(chebyshev.chebinterpolate(on_piece, TERMS - 1))
        error = error_of(x(_CHECKS), polynomial.polyval(_CHECKS, powers)).max()
        return Piece(low, high, np.pad(powers, (0, TERMS - len(powers))), float(error))

    def march(here: float, goals: list[float]) -> Iterator[Piece]:
        for goal in goals:
            step = goal - here
            while here != goal:
                if abs(step) < _NARROWEST * (abs(here) or abs(goal) * _NARROWEST):
                    return
                there = goal if abs(goal - here) <= abs(step) * (1 + _NARROWEST) else here + step
                tried = piece(min(here, there), max(here, there))
                if tried.error <= tolerance:
                    yield tried
                    here, step = there, 2 * (there - here)
                else:
                    step = (there - here) / 2

    above = sorted(edge for edge in edges if edge > start)
    below = sorted((edge for edge in edges if edge < start), reverse=True)
    upwards = list(islice(march(start, above), _MOST_PIECES // 2 if below else _MOST_PIECES))
    downwards = list(islice(march(start, below), _MOST_PIECES - len(upwards)))
    return downwards[::-1] + upwards
