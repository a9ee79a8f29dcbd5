"""A fluid of hard spheres, and the Ornstein-Zernike equation between its pair functions."""

from functools import cache, cached_property

import numpy as np

from hscore._errors import BuildError
from hscore._numerics.types import Array
from hscore._virial.conventions import sphere_volume

_ROUNDING = 1e-14
# Cutting off so much of ρ c(k) leaves an error near 0.1 % in g.
_FADED = 0.25
_sphere_volume = cache(sphere_volume)


class Spheres:
    """A state. Lengths are in the largest diameter.

    Pair functions have the axes (points, species, species).
    """

    def __init__(self, d: int, eta: float, diameters: Array, fractions: Array) -> None:
        self.d, self.eta, self.diameters, self.fractions = d, eta, diameters, fractions
        self.density = eta / (_sphere_volume(d) * self.moment(d))

    def moment(self, power: int) -> float:
        """The number average of a power of the diameter."""
        return float(self.fractions @ self.diameters**power)

    @cached_property
    def densities(self) -> Array:
        return self.density * self.fractions

    @cached_property
    def contacts(self) -> Array:
        """The distance at which each pair touches."""
        return np.add.outer(self.diameters, self.diameters) / 2

    @cached_property
    def volume_shares(self) -> Array:
        return np.asarray(self.fractions * self.diameters**self.d / self.moment(self.d))

    @cached_property
    def typical_diameter(self) -> float:
        """The mean over the filled volume, which sets the length of the correlations."""
        return float(self.volume_shares @ self.diameters)

    def touching(self, distances: Array) -> Array:
        """Which pairs are at contact, but for the rounding of a change of unit."""
        return np.asarray(abs(distances - self.contacts) <= _ROUNDING * self.contacts)

    def indirect(self, direct: Array) -> Array:
        """γ(k) = h(k) - c(k), from c(k)."""
        chain = direct * self.densities
        if len(self.densities) == 1:
            return np.asarray(chain * direct / (1 - chain))
        return np.linalg.solve(np.eye(len(self.densities)) - chain, chain @ direct)

    def modes(self, direct: Array) -> Array:
        """The eigenvalues of sqrt(ρ_i ρ_j) c_ij(k). Those of S(k) are 1/(1 - each)."""
        return np.linalg.eigvalsh(np.sqrt(np.outer(self.densities, self.densities)) * direct)

    def require_faded(self, direct: Array) -> None:
        """Refuse a c(k) that is still strong at these, the last wave numbers of a transform."""
        if abs(self.modes(direct)).max() > _FADED:
            raise BuildError("the structure is too fine for the grid, as with very unequal sizes")

    def is_stable(self, direct: Array) -> bool:
        """Whether S(k) is positive and finite at each of these c(k)."""
        scaled = np.sqrt(np.outer(self.densities, self.densities)) * direct
        try:
            factors = np.linalg.cholesky(np.eye(len(self.densities)) - scaled)
        except np.linalg.LinAlgError:
            return False
        return bool(np.isfinite(factors).all())
