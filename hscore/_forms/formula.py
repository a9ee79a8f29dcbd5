"""Z as any NumPy formula."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import attrs
import numpy as np

from hscore._errors import BuildError
from hscore._forms.base import Form, Singularity
from hscore._numerics.roots import bisect
from hscore._numerics.taylor import expand
from hscore._numerics.types import Array

# Each division by η uses up one order of the expansion.
_SPARE_ORDERS = 8
_SCAN = np.sort(np.append(np.geomspace(1e-6, 0.9, 64), np.linspace(0, 1, 129)[1:]))[:, None]


@attrs.frozen(slots=False, eq=False, repr=False)
class Formula(Form):
    """Z = function(η), written with arithmetic and NumPy's elementary functions.

    Give all the `singularities` if they are known. Otherwise the host ends the domain where a
    divisor, or the argument of a root or logarithm, first vanishes, and estimates the radius of
    convergence from the growth of the coefficients. `typeset` is the same Z as LaTeX should show
    it, if `function` was rearranged for accuracy.
    """

    function: Callable[[Any], Any]
    singularities: Sequence[Singularity] | None = attrs.field(default=None, kw_only=True)
    typeset: Callable[[Any], Any] | None = attrs.field(default=None, kw_only=True)

    def z(self, eta: Array) -> Array:
        value = np.asarray(self.function(eta))
        if np.iscomplexobj(value):
            raise BuildError("the formula returns complex numbers; Z must be real")
        return np.asarray(value + 0 * eta)

    def closed_form(self, eta: Any, *, typeset: bool = False) -> Any:
        return (self.typeset if typeset and self.typeset else self.function)(eta)

    def slope(self, eta: Array) -> Array:
        return np.asarray(expand(self.function, eta, 1.0, 2)[0][..., 1] + 0 * eta)

    def taylor(self, count: int, scale: float) -> Array:
        return expand(self.function, 0.0, scale, count + _SPARE_ORDERS)[0][..., :count]

    def singular_points(self) -> Sequence[Singularity] | None:
        return self.singularities

    def end(self, limit: float) -> Array:
        if self.singularities is not None:
            return super().end(limit)
        grid = limit * _SCAN
        series, guards = expand(self.function, grid, 1.0, 2)
        end = np.full(series.shape[1:-1], limit)
        for index, guard in enumerate(guards):
            end = np.minimum(end, self._first_zero(index, guard, grid))
        return end.reshape(()) if end.size == 1 else end

    def _is_past(self, index: int, sign: Array, eta: Array) -> Array:
        guard = expand(self.function, eta, 1.0, 2)[1][index]
        return np.asarray(~((guard[..., 0] * sign > 0) & (guard[..., 1] * sign < 0)))

    def _first_zero(self, index: int, guard: Array, grid: Array) -> Array:
        """Where a guard crosses or touches zero: either way, its modulus stops falling there."""
        value, slope = np.broadcast_arrays(guard[..., 0], guard[..., 1], grid)[:2]
        falling = value * slope < 0
        turns = falling[:-1] & ~(falling[1:] & (value[:-1] * value[1:] > 0))
        if not turns.any():
            return np.array(np.inf)
        rows = np.argsort(~turns, axis=0, kind="stable")[: turns.sum(axis=0).max()]
        start = np.take_along_axis(value, rows, axis=0)
        is_past = partial(self._is_past, index, np.sign(start))
        low, high = bisect(is_past, grid[rows, 0], grid[rows + 1, 0])
        least = expand(self.function, low, 1.0, 2)[1][index][..., 0]
        vanishes = np.take_along_axis(turns, rows, axis=0) & (abs(least) <= 1e-7 * abs(value[0]))
        return np.asarray(np.min(high, axis=0, where=vanishes, initial=np.inf))
