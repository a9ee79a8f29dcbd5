"""Z as the solution of an equation."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import attrs
import numpy as np

from hscore._errors import BuildError
from hscore._forms.base import Singularity, no_series, origin
from hscore._forms.expression import SHORT_STEP, Expression, check_traceable, real_values
from hscore._numerics import power_series as ps
from hscore._numerics.memo import LastResult
from hscore._numerics.types import Array
from hscore._tracing.continuation import Branch, correct
from hscore._tracing.dual import with_slope
from hscore._tracing.taylor import SPARE_ORDERS, Taylor, Trace, expand, solve

# The branch is followed from 1/16 of the radius, where 16 terms of the series are exact.
_TERMS = 16
# The values of Z among which the one at an anchor is looked for.
_CANDIDATES = np.geomspace(1e-2, 1e4, 400)[:, None]


@attrs.frozen(slots=False, eq=False, repr=False)
class Implicit(Expression):
    """The Z for which function(η, Z) = 0, on the branch with Z = 1 at η = 0.

    The function is written as for a `Formula`. The domain ends where the branch turns back,
    diverges or meets another. With an `anchor`, the branch is the one through the anchor's η;
    if there are several, `guess` says roughly what Z is there.
    """

    guess: float | None = attrs.field(default=None, kw_only=True)
    _last: LastResult = attrs.field(factory=LastResult, init=False)

    def _residual(self, eta: Any, z: Any) -> tuple[Any, Any]:
        return with_slope(self.function, eta, z, by=1)

    @cached_property
    def _first_step(self) -> Array:
        """The series of Newton's step from Z = 1, which starts as 0 + b_2 η."""
        eta = Trace(SHORT_STEP, limit=True).variable(0.0, 2 + SPARE_ORDERS)
        value, slope = self._residual(eta, eta.lift(1.0))
        return np.asarray((-eta.lift(value) / slope).coefficients())

    @cached_property
    def _unit(self) -> float:
        """A unit of η in which the series does not overflow."""
        b2 = np.fmax.reduce(abs(self._first_step[..., 1]) / SHORT_STEP, axis=None, initial=1)
        return float(2 ** -np.round(np.log2(b2)))

    @cached_property
    def _series(self) -> Array:
        return self.taylor(_TERMS, self._unit)

    def _near_zero(self, eta: Array) -> Array:
        return np.asarray(ps.polyval(self._series, eta / self._unit))

    @cached_property
    def _z_at_anchor(self) -> Array:
        eta = np.full_like(_CANDIDATES, origin(self))
        values = np.real(self._residual(eta, _CANDIDATES)[0]) + 0 * eta
        crosses = (values[:-1] * values[1:] <= 0) & (values[:-1] != 0)
        rows = np.flatnonzero(crosses.any(axis=1))
        low, high = _CANDIDATES[rows], _CANDIDATES[rows + 1]
        z = correct(self.function, eta[rows], (low + high) / 2 + 0 * values[rows])[0]
        # Where the sign changes through a pole, Newton's method leaves the bracket.
        z = np.where(crosses[rows] & (abs(2 * z - low - high) < 1.01 * (high - low)), z, np.nan)
        found = np.isfinite(z).sum(axis=0)
        if not found.any():
            raise BuildError(f"no Z from 0.01 to 10,000 solves the equation at η = {eta[0, 0]:g}")
        if self.guess is None and found[0] > 1:
            listed = ", ".join(f"{root:.5g}" for root in z[np.isfinite(z[:, 0]), 0])
            raise BuildError(f"Z at the anchor may be {listed}; choose one with guess=")
        nearest = np.argmin(np.nan_to_num(abs(z - (self.guess or 0)), nan=np.inf), axis=0)
        chosen = z[nearest, np.arange(len(nearest))]
        return np.asarray(chosen if len(chosen) > 1 else chosen[0])

    @cached_property
    def _first_eta(self) -> Array:
        if self.anchor:
            return np.asarray(self.anchor.eta)
        return np.asarray(np.minimum(ps.growth_radius(self._series), 1) * self._unit / _TERMS)

    @cached_property
    @np.errstate(all="ignore")
    def _branches(self) -> tuple[Branch, Branch]:
        """Upwards and downwards from the first point."""
        z = self._z_at_anchor if self.anchor else self._near_zero(self._first_eta)
        eta, z = (np.array(x, ndmin=1) for x in np.broadcast_arrays(self._first_eta, z))
        scale = eta if self.anchor else _TERMS * eta
        return (
            Branch(self.function, eta, z, eta / 16, scale),
            Branch(self.function, eta, z, -eta / 16, scale),
        )

    def _solution(self, eta: Array) -> Array:
        return self._last(self._solve, eta)

    @np.errstate(all="ignore")
    def _solve(self, eta: Array) -> Array:
        upwards, downwards = self._branches
        is_above = eta >= self._first_eta
        z = upwards.z(np.where(is_above, eta, np.nan))
        if is_above.all():
            return z
        if self.anchor:
            return np.where(is_above, z, downwards.z(np.where(is_above, np.nan, eta)))
        return np.where(is_above, z, self._near_zero(eta))

    def _z(self, eta: Any) -> Any:
        if not isinstance(eta, Taylor):
            return self._solution(eta)
        if self.anchor or eta.value.any():
            start = self._solution(np.atleast_2d(eta.value))
            z = solve(self._residual, eta, start if eta.value.ndim == 2 else start[0])
        else:
            z = solve(self._residual, eta, 1.0)
        # Once more, so that the trace sees the function's own guards and switches.
        self.function(eta, z)
        return z

    def slope(self, eta: Array) -> Array:
        z = self._solution(eta)
        f_eta, f_z = with_slope(self.function, eta, z)[1], self._residual(eta, z)[1]
        return np.asarray(np.real(-f_eta / f_z) + 0 * z)

    def _reach(self, far: Any, *, upwards: bool) -> Any:
        reached = self._branches[not upwards].reach(far)
        return reached if reached.size > 1 else reached[0]

    def closed_form(self, eta: Any, *, typeset: bool = False) -> None:
        return None

    def singular_points(self) -> Sequence[Singularity] | None:
        return None if self.singularities is None else super().singular_points()

    def check(self, eta: Array) -> None:
        check_traceable(lambda x: self.function(1 * x, 1 + 20 * x), eta)
        if self.anchor:
            return

        def at_one(x: Any) -> Any:
            return self.function(x, 1 + 0 * x)

        if not np.isfinite(expand(at_one, 0.0, SHORT_STEP, 3, limit=True)[0]).all():
            raise no_series("the equation", partial(real_values, at_one), float(eta.min()))
        if not abs(self._first_step[0]) < 1e-9:
            raise BuildError(
                "Z = 1 is not a simple root of the equation as η goes to 0; a branch that does "
                "not start from the ideal gas needs an anchor"
            )
