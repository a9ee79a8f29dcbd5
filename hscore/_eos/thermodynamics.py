"""Every property from a form, on arrays of shape (points, samples) inside the domain."""

import math
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from hscore._eos.origin import OriginSeries
from hscore._forms.base import Form, locations, origin
from hscore._numerics import power_series as ps
from hscore._numerics.memo import LastResult
from hscore._numerics.quadrature import Antiderivative, graded_grid
from hscore._numerics.types import Array
from hscore._virial.conventions import sphere_volume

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
NEED_FREE_ENERGY = (
    "excess_free_energy",
    "excess_chemical_potential",
    "activity_coefficient",
    "chemical_potential",
)


@attrs.frozen(eq=False)
class Side:
    """The domain from its origin to one end. `grid` holds fractions of that way, from 0 to 1."""

    origin: float
    length: Array
    grid: Array

    def eta(self, fraction: Array) -> Array:
        return np.asarray(self.origin + fraction * self.length)


class Thermodynamics:
    """The properties of one form, or of all its samples, up to the packing fraction `limit`.

    An anchored form is followed down to `lowest`. `shift` is added to the free energy at its
    anchor: each sample's draw of its error.
    """

    def __init__(
        self,
        form: Form,
        d: int,
        limit: float,
        *,
        lowest: float = 0.0,
        sampled: bool = False,
        shift: Any = 0.0,
    ) -> None:
        self.form, self.d, self.limit, self.sampled = form, d, limit, sampled
        self.origin, self._shift = origin(form), shift
        self.b2, self.unit, self.volume = 2.0 ** (d - 1), 2.0 ** (1 - d), sphere_volume(d)
        self.start, self.end = form.domain_start(lowest), form.end(limit)
        self.kinks = form.all_kinks()
        self._last_z, self._last_integral = LastResult(), LastResult()
        self._antiderivatives: dict[Side, Antiderivative] = {}

    def _side(self, far: Array) -> Side:
        """With a grid that resolves every known feature of the form."""
        length = far - self.origin
        if self.sampled:
            return Side(self.origin, length, np.array([0, 0.5, 0.75, 1]))
        points = locations(self.form.singular_points() or ())
        features = np.append((points - self.origin) / length, 1)
        kinks = [(kink - self.origin) / float(length) for kink in self.kinks]
        return Side(self.origin, length, graded_grid(features[np.isfinite(features)], kinks))

    @cached_property
    def above(self) -> Side:
        return self._side(self.end)

    @cached_property
    def below(self) -> Side:
        return self._side(self.start)

    def _z(self, eta: Array) -> Array:
        return self._last_z(self.form.z, eta) if self.sampled else self.form.z(eta)

    def contains(self, eta: Array) -> Array:
        above_start = eta > self.start if self.form.anchor else eta >= 0
        return np.asarray(above_start & (eta < self.end))

    @cached_property
    def near_zero(self) -> OriginSeries:
        if self.form.anchor:
            return OriginSeries(np.ones(2), self.unit, np.array(-math.inf))
        bound = min(self.kinks, default=math.inf)
        short = OriginSeries.short(self.form, self.unit, bound)
        if self.sampled or self.form.accurate_near_zero or not short.reach < min(bound, self.end):
            return short
        direct = self.form.z(short.reach.reshape(1, 1))
        if abs(direct - ps.polyval(short.z, short.reach / self.unit)) < 1e-12:
            return short
        long = OriginSeries.long(self.form, self.unit, np.minimum(self.end / 2, bound))
        return long if long.reach > short.reach else short

    @cached_property
    def has_free_energy(self) -> bool:
        """Whether there is an anchor, or Z starts from the ideal gas."""
        return not np.any(np.abs(self.near_zero.z[..., 0] - 1) > 1e-9)

    def compressibility_factor(self, eta: Array) -> Array:
        z = self._z(eta)
        return z if self.form.accurate_near_zero else self.near_zero.mend(z, self.near_zero.z, eta)

    def slope(self, eta: Array) -> Array:
        """dZ/dη."""
        return self.near_zero.mend(np.array(self.form.slope(eta)), self.near_zero.slope, eta)

    def excess(self, eta: Array) -> Array:
        """(Z - 1)/η."""
        direct: Array = (self._z(eta) - 1) / eta
        if not self.has_free_energy:
            return direct
        return self.near_zero.mend(direct, self.near_zero.excess, eta)

    def stiffness(self, eta: Array) -> Array:
        """d(ηZ)/dη."""
        return np.asarray(self.compressibility_factor(eta) + eta * self.slope(eta))

    def pressure(self, eta: Array) -> Array:
        return np.asarray(eta * self.compressibility_factor(eta) / self.volume)

    def contact_value(self, eta: Array) -> Array:
        return self.excess(eta) / self.b2

    def isothermal_compressibility(self, eta: Array) -> Array:
        return 1 / self.stiffness(eta)

    def _integral_on(self, side: Side, eta: Array) -> Array:
        if side not in self._antiderivatives:
            tolerance = 1e-7 if self.sampled else 1e-13
            table = Antiderivative(lambda u: self.excess(side.eta(u)), side.grid, tolerance)
            self._antiderivatives[side] = table
        offset = eta - self.origin if self.origin else eta
        return np.asarray(side.length * self._antiderivatives[side](offset / side.length))

    def _integrate(self, eta: Array) -> Array:
        """∫ (Z - 1)/η from the origin."""
        if not (self.origin and np.any(eta < self.origin)):
            return self._integral_on(self.above, eta)
        upwards = self._integral_on(self.above, np.maximum(eta, self.origin))
        downwards = self._integral_on(self.below, np.minimum(eta, self.origin))
        return np.where(eta < self.origin, downwards, upwards)

    def _integral(self, eta: Array) -> Array:
        return self._last_integral(self._integrate, eta) if self.sampled else self._integrate(eta)

    def excess_free_energy(self, eta: Array) -> Array:
        if not self.has_free_energy:
            return math.nan * self._z(eta)
        closed, anchor = self.form.free_energy(eta), self.form.anchor
        if anchor:
            at_anchor = self.form.free_energy(np.array([[anchor.eta]]))
            rise = self._integral(eta) if closed is None else closed - at_anchor
            return np.asarray(rise + anchor.free_energy + self._shift)
        if closed is None:
            return self._integral(eta)
        return self.near_zero.mend(np.array(closed), self.near_zero.free_energy, eta)

    def excess_chemical_potential(self, eta: Array) -> Array:
        return np.asarray(self.excess_free_energy(eta) + eta * self.excess(eta))

    def activity_coefficient(self, eta: Array) -> Array:
        return np.asarray(np.exp(self.excess_chemical_potential(eta)))

    def chemical_potential(self, eta: Array) -> Array:
        return np.asarray(np.log(eta / self.volume) + self.excess_chemical_potential(eta))
