"""The virial series as a stand-in near η = 0, where formulas cancel or divide 0 by 0."""

import attrs
import numpy as np

from hscore._forms.base import Form
from hscore._numerics import power_series as ps
from hscore._numerics.types import Array

# Within 1/16 of the radius, 16 terms are exact to rounding; within half of it, 64 are.
_SHORT, _LONG = 16, 64
# Further out than this many cautious radii, the terms could cancel badly.
_MOST_GROWTH = 4


@attrs.frozen(eq=False)
class OriginSeries:
    """Z in powers of η/unit, which is exact to rounding below η = `reach`."""

    z: Array
    unit: float
    reach: Array

    @classmethod
    def short(cls, form: Form, unit: float, bound: float) -> "OriginSeries":
        """Cheap, and enough for a formula that loses few digits. It stays below `bound`."""
        z = form.taylor(_SHORT, unit)
        radius = np.minimum(ps.growth_radius(z), 1) * unit
        return cls(z, unit, np.minimum(radius / _SHORT, bound))

    @classmethod
    def long(cls, form: Form, unit: float, bound: Array, order: int = 0) -> "OriginSeries":
        """To half the radius, for derivatives up to `order` as well."""
        count = _LONG + 4 * order
        z = form.taylor(count, unit)
        tail = np.where(np.arange(count) < count // 2, 0, z)
        radius = np.minimum(ps.growth_radius(tail) / 2, _MOST_GROWTH * ps.growth_radius(z))
        return cls(z, unit, np.minimum(radius * unit, bound))

    @property
    def excess(self) -> Array:
        """(Z - 1)/η."""
        return self.z[..., 1:] / self.unit

    @property
    def slope(self) -> Array:
        return ps.derivative(self.z) / self.unit

    @property
    def free_energy(self) -> Array:
        return ps.multiply([0, 1], self.z[..., 1:] / np.arange(1, self.z.shape[-1]))

    def mend(self, direct: Array, series: Array, eta: Array) -> Array:
        """The values `direct`, but those of `series` within reach."""
        small = eta < self.reach
        rows = small.any(axis=1)
        if rows.any():
            exact = ps.polyval(series, eta[rows] / self.unit)
            shape = np.broadcast_shapes(direct.shape, exact.shape[1:])
            direct = direct if direct.shape == shape else direct + np.zeros(shape)
            direct[rows] = np.where(small[rows], exact, direct[rows])
        return direct

    def mend_local(self, direct: Array, series: Array, eta: Array) -> Array:
        """The same for a Taylor series about each η, in the same unit."""
        small = eta < self.reach
        if not small.any():
            return direct
        exact = ps.shifted(series, eta / self.unit, direct.shape[-1])
        return np.where(small[..., None], exact, direct)
