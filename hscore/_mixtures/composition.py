"""The species of a mixture, and the averages over them that a mixing rule may use."""

import math
from functools import cached_property

import attrs
import numpy as np
from numpy.typing import ArrayLike

from hscore._eos.arrays import as_points
from hscore._errors import InputError
from hscore._mixtures.clusters import contact_slopes, partner_sums
from hscore._numerics.types import Array
from hscore._virial.conventions import sphere_volume

# Fractions typed to three decimals, such as three times 0.333, miss 1 by this much.
_SUM_TOLERANCE = 1.001e-3
# Past this, what the small spheres add to b_2 and b_3 is lost in rounding.
_MAX_SIZE_RATIO = 1e9
# b_3 holds squares of volumes, which must fit in a double.
_MAX_LOG10_VOLUME = 100


@attrs.frozen(eq=False)
class Average:
    """A function of the composition, and ρ ∂/∂ρ_i of it for each species i."""

    value: float
    gradient: Array


def _row(values: ArrayLike, name: str) -> Array:
    row = np.array(as_points(values, name), ndmin=1)
    if row.ndim != 1 or not row.size:
        raise InputError(f"{name} must be a list with one number for each species")
    row.flags.writeable = False
    return row


def _require(allowed: Array, values: Array, name: str, demand: str) -> None:
    if not allowed.all():
        first = int(np.argmin(allowed))
        raise InputError(f"{name} must be {demand}, but species {first + 1} has {values[first]:g}")


def _checked_diameters(values: ArrayLike, d: int) -> Array:
    diameters = _row(values, "diameters")
    _require(np.isfinite(diameters) & (diameters > 0), diameters, "diameters", "finite and above 0")
    smallest, largest = float(diameters.min()), float(diameters.max())
    limit = min(_MAX_SIZE_RATIO, 10 ** (_MAX_LOG10_VOLUME / d))
    if largest > limit * smallest:
        raise InputError(
            f"the diameters run from {smallest:g} to {largest:g}, "
            f"a ratio past the limit of {limit:.3g} at d = {d}"
        )
    if abs(d * math.log10(largest)) > _MAX_LOG10_VOLUME:
        raise InputError(
            f"the volume of a sphere of diameter {largest:g} is out of range at d = {d}; "
            "give the diameters in a unit that brings them nearer to 1"
        )
    return diameters


def _checked_fractions(values: ArrayLike, count: int) -> Array:
    fractions = _row(values, "fractions")
    if len(fractions) != count:
        raise InputError(
            f"diameters and fractions must be equally many, not {count} and {len(fractions)}"
        )
    _require((fractions >= 0) & (fractions < np.inf), fractions, "fractions", "from 0 to 1")
    total = fractions.sum()
    if abs(total - 1) > _SUM_TOLERANCE:
        raise InputError(
            f"the fractions add up to {total:.6g}, not 1; "
            "each is a species' number of particles divided by the total"
        )
    return _row(fractions / total, "fractions")


class Composition:
    """Checked diameters and number fractions. Averages take the largest diameter as 1."""

    def __init__(self, d: int, diameters: ArrayLike, fractions: ArrayLike) -> None:
        self.d = d
        self.diameters = _checked_diameters(diameters, d)
        self.fractions = _checked_fractions(fractions, len(self.diameters))
        self.mean_volume = sphere_volume(d) * float(self.fractions @ self.diameters**d)
        self._sizes = self.diameters / self.diameters.max()
        self._moments: dict[float, Average] = {}

    def moment(self, k: float) -> Average:
        """The number average of σ^k."""
        if k not in self._moments:
            powers = self._sizes**k
            mean = float(self.fractions @ powers)
            self._moments[k] = Average(mean, powers - mean)
        return self._moments[k]

    @cached_property
    def relative_volumes(self) -> Array:
        """Each species' volume over the mean, which is also ρ ∂(ln η)/∂ρ_i."""
        return np.asarray(self._sizes**self.d / self.moment(self.d).value)

    @cached_property
    def coefficients(self) -> dict[int, Average]:
        """b_2 and b_3 by order: B_n over the mean volume to the power n - 1."""
        found = {}
        for n, sums in enumerate(partner_sums(self._sizes, self.fractions, self.d), start=2):
            reduced = sums / self.moment(self.d).value ** (n - 1)
            b = float(self.fractions @ reduced)
            found[n] = Average(b, n * (reduced - b) - (n - 1) * b * (self.relative_volumes - 1))
        return found

    @cached_property
    def contact_slopes(self) -> Array:
        """∂g_ij/∂η at contact and at η = 0."""
        return contact_slopes(self._sizes, self.fractions, self.d)

    @cached_property
    def collision_shares(self) -> Array:
        """What each pair's contact value weighs in the pressure. They add up to 1."""
        weights = np.outer(self.fractions, self.fractions)
        weights *= (np.add.outer(self._sizes, self._sizes) / 2) ** self.d
        return np.asarray(weights / weights.sum())
