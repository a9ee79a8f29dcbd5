"""Every property from a form, on arrays of shape (points, samples) inside the domain."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from hscore._forms.base import Form, locations
from hscore._numerics import power_series as ps
from hscore._numerics.conventions import sphere_volume
from hscore._numerics.quadrature import Antiderivative, graded_grid
from hscore._numerics.roots import bisect, solve_increasing
from hscore._numerics.types import Array

# The method behind each property: its name in tables and archives, and its meaning.
PROPERTIES = {
    "compressibility_factor": ("Z", "compressibility factor P/(ρkT)"),
    "pressure": ("pressure", "pressure Pσ^d/kT"),
    "excess_free_energy": ("excess_free_energy", "excess free energy per particle, in kT"),
    "excess_chemical_potential": ("excess_chemical_potential", "excess chemical potential, in kT"),
    "activity_coefficient": ("activity_coefficient", "activity coefficient"),
    "isothermal_compressibility": ("isothermal_compressibility", "relative compressibility S(0)"),
    "contact_value": ("contact_value", "contact value g(σ+)"),
}
NEED_FREE_ENERGY = ("excess_free_energy", "excess_chemical_potential", "activity_coefficient")

# Within 1/16 of the radius, 16 terms of the series are exact to rounding.
_TERMS = 16


Function = Callable[[Array], Array]


def _remembering(function: Function) -> Function:
    """Keep the last result: the error bars of all properties need it at the same points."""
    last: tuple[Array, Array] | None = None

    def remembered(eta: Array) -> Array:
        nonlocal last
        known = last
        if known is None or not np.array_equal(known[0], eta):
            known = last = eta.copy(), function(eta)
        return known[1].copy()

    return remembered


class Thermodynamics:
    """The properties of one form, or of all its samples, up to the packing fraction `limit`."""

    def __init__(self, form: Form, d: int, limit: float, *, sampled: bool = False) -> None:
        self.form, self.d, self.limit, self.sampled = form, d, limit, sampled
        self._b2 = 2.0 ** (d - 1)
        self._volume = sphere_volume(d)
        remembered = _remembering if sampled else lambda function: function
        self._z: Function = remembered(form.z)
        self._free_energy: Function = remembered(
            lambda eta: self.end * self._integral(eta / self.end)
        )

    @cached_property
    def end(self) -> Array:
        return self.form.end(self.limit)

    @cached_property
    def _series(self) -> Array:
        return self.form.taylor(_TERMS, 1 / self._b2)

    @cached_property
    def is_ideal_at_zero(self) -> bool:
        return not np.any(np.abs(self._series[..., 0] - 1) > 1e-9)

    @cached_property
    def _switch(self) -> Array:
        radius = np.minimum(ps.growth_radius(self._series), 1) / self._b2
        return np.asarray(np.minimum(radius, min(self.form.kinks, default=1.0)) / _TERMS)

    def _near_zero(self, direct: Array, series: Function, eta: Array) -> Array:
        """`direct`, but from the series where a formula would cancel or divide 0 by 0."""
        small = np.broadcast_to(eta < self._switch, direct.shape)
        rows = small.any(axis=1)
        if rows.any():
            exact = ps.polyval(series(self._series), eta[rows] * self._b2)
            direct[rows] = np.where(small[rows], exact, direct[rows])
        return direct

    def compressibility_factor(self, eta: Array) -> Array:
        z = self._z(eta)
        return z if self.form.accurate_near_zero else self._near_zero(z, lambda c: c, eta)

    def _excess(self, eta: Array) -> Array:
        """(Z - 1)/η."""
        direct: Array = (self._z(eta) - 1) / eta
        if not self.is_ideal_at_zero:
            return direct
        return self._near_zero(direct, lambda c: c[..., 1:] * self._b2, eta)

    def _stiffness(self, eta: Array) -> Array:
        """d(ηZ)/dη."""
        direct = self._z(eta) + eta * self.form.slope(eta)
        return self._near_zero(direct, lambda c: c * np.arange(1, _TERMS + 1), eta)

    def pressure(self, eta: Array) -> Array:
        return np.asarray(eta * self.compressibility_factor(eta) / self._volume)

    def contact_value(self, eta: Array) -> Array:
        return self._excess(eta) / self._b2

    def isothermal_compressibility(self, eta: Array) -> Array:
        return 1 / self._stiffness(eta)

    @cached_property
    def _grid(self) -> Array:
        """Fractions of `end` that resolve every known feature of the form."""
        if self.sampled:
            return np.array([0, 0.5, 0.75, 1])
        features = np.append(locations(self.form.singular_points() or ()) / self.end, 1)
        kinks = [kink / float(self.end) for kink in self.form.kinks]
        return graded_grid(features[np.isfinite(features)], kinks)

    @cached_property
    def _integral(self) -> Antiderivative:
        tolerance = 1e-7 if self.sampled else 1e-13
        return Antiderivative(lambda u: self._excess(u * self.end), self._grid, tolerance)

    def excess_free_energy(self, eta: Array) -> Array:
        if not self.is_ideal_at_zero:
            return math.nan * self._z(eta)
        closed = self.form.free_energy(eta)
        return self._free_energy(eta) if closed is None else closed

    def excess_chemical_potential(self, eta: Array) -> Array:
        return np.asarray(self.excess_free_energy(eta) + eta * self._excess(eta))

    def activity_coefficient(self, eta: Array) -> Array:
        return np.asarray(np.exp(self.excess_chemical_potential(eta)))

    def _is_past_branch(self, eta: Array) -> Array:
        # Rounding can put the last points beyond a pole, where Z is negative or NaN.
        return np.asarray(~((self._stiffness(eta) > 0) & (self.compressibility_factor(eta) > 0)))

    @cached_property
    def branch_end(self) -> Array:
        """The last η up to which the pressure rises from η = 0."""
        steps = np.linspace(
            0, 1, 8 if self.sampled else 4 + 512 // len(self._grid), endpoint=False
        )[:, None]
        fractions = np.sort((self._grid[:-1] + steps * np.diff(self._grid)).ravel())
        grid = np.append(fractions, 1 - 1e-15)[:, None] * self.end
        falling = self._is_past_branch(grid)
        grid = np.broadcast_to(grid, falling.shape)
        if not falling.any():
            return grid[-1:]
        row = np.argmax(falling, axis=0)[None]
        bracket = (np.take_along_axis(grid, i, axis=0) for i in (np.maximum(row - 1, 0), row))
        turn, _ = bisect(self._is_past_branch, *bracket)
        return np.where(falling.any(axis=0), turn, grid[-1:])

    @cached_property
    def highest_pressure(self) -> Array:
        return self.pressure(self.branch_end)

    def packing_fraction(self, pressure: Array) -> Array:
        """The inverse of `pressure`, NaN where the rising branch does not reach."""
        reached = (pressure >= 0) & (pressure <= self.highest_pressure) & np.isfinite(pressure)
        target = np.where(reached, pressure * self._volume, np.nan)

        def residual(eta: Array) -> tuple[Array, Array]:
            eta = np.nan_to_num(eta)
            return eta * self.compressibility_factor(eta) - target, self._stiffness(eta)

        start = np.minimum(target / (1 + target / self.branch_end), self.branch_end)
        return solve_increasing(residual, start, 0.0, self.branch_end)
