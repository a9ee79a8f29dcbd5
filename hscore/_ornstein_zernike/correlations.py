"""Every pair function of a fluid, from its c(k)."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from hscore._errors import BuildError
from hscore._numerics.balls import mean_wave, overlap
from hscore._numerics.types import Array
from hscore._ornstein_zernike.inversion import CUTOFFS, Inversion, resolved
from hscore._ornstein_zernike.panels import spaced
from hscore._ornstein_zernike.spectrum import edge_shapes, fit_edge
from hscore._ornstein_zernike.spheres import Spheres
from hscore._ornstein_zernike.transform import ball_volume

# From a row of points to values with the axes (points, species, species).
PairFunction = Callable[[Array], Array]

_EDGE_POINTS = 800


class Correlations:
    """The structure that belongs to a c(k). The fluid's g must vanish inside the cores.

    Where they are known in closed form, give the `contact_values`, g(r) outside the cores as
    `radial`, and c(r) as `direct_in_r`. What is not given is found by numerical transforms.
    """

    def __init__(
        self,
        spheres: Spheres,
        direct: PairFunction,
        *,
        contact_values: Array | None = None,
        radial: PairFunction | None = None,
        direct_in_r: PairFunction | None = None,
    ) -> None:
        self.spheres, self.direct = spheres, direct
        self._contact_values, self._radial, self._direct_in_r = contact_values, radial, direct_in_r

    @cached_property
    def edge(self) -> Array:
        """What the jump at contact leaves in c(k) at high k; see `fit_edge`."""
        spheres = self.spheres
        k = np.linspace(0.5, 1, _EDGE_POINTS) * CUTOFFS[0] / math.sqrt(spheres.diameters.min())
        return fit_edge(spheres.d, spheres.contacts, k, self.direct(k), self._contact_values)

    @property
    def contact_values(self) -> Array:
        return -self.edge[..., 0] if self._contact_values is None else self._contact_values

    @property
    def compressibility(self) -> float:
        """∂ρ/∂(P/kT) at fixed composition, from c(0). For one size it is S(0)."""
        spheres = self.spheres
        return float(1 / (1 - spheres.densities @ self.direct(np.zeros(1))[0] @ spheres.fractions))

    def _smooth_indirect(self, k: Array) -> Array:
        spheres, d = self.spheres, self.spheres.d
        direct = self.direct(k)
        if not spheres.is_stable(direct):
            raise BuildError("S(k) is negative or infinite at this density")
        balls = ball_volume(d) * mean_wave(d + 2, k[:, None, None] * spheres.contacts)
        steps = self.contact_values * spheres.contacts**d * balls
        return np.asarray(spheres.indirect(direct) - (steps * spheres.densities) @ steps)

    @cached_property
    def _smooth_indirect_in_r(self) -> Inversion:
        self.spheres.require_faded(self.direct(CUTOFFS[0] * np.linspace(0.7, 1, 50)))
        return Inversion(self.spheres.d, self._smooth_indirect)

    def indirect(self, r: Array) -> Array:
        """γ(r) = h(r) - c(r).

        Its kinks come from two steps of c(r) in a row. Those make an overlap of two balls, which
        is taken out of the numerical transform.
        """
        spheres, gamma = self.spheres, self._smooth_indirect_in_r(r)
        for density, radii, jumps in zip(
            spheres.densities, spheres.contacts, self.contact_values, strict=True
        ):
            common = ball_volume(spheres.d) * overlap(
                spheres.d, radii[:, None], radii, r[:, None, None]
            )
            gamma += density * np.outer(jumps, jumps) * common
        return gamma

    def _smooth_direct(self, k: Array) -> Array:
        shapes = edge_shapes(self.spheres.d, self.spheres.contacts, k)
        return np.asarray(self.direct(k) - (shapes * self.edge).sum(axis=-1))

    @cached_property
    def _direct_outside(self) -> PairFunction:
        return self._direct_in_r or Inversion(self.spheres.d, self._smooth_direct)

    def _outside(self, r: Array) -> Array:
        return self._radial(r) if self._radial else 1 + self.indirect(r) + self._direct_outside(r)

    def radial(self, r: Array) -> Array:
        """g(r), which at contact is the contact value."""
        contacts, distances = self.spheres.contacts, r[:, None, None]
        g = np.where(distances < contacts, 0, self._outside(r))
        return np.where(self.spheres.touching(distances), self.contact_values, g)

    def direct_in_r(self, r: Array) -> Array:
        """c(r), which at contact is that just outside."""
        if self._direct_in_r:
            return self._direct_in_r(r)
        return np.asarray(self.radial(r) - 1 - self.indirect(r))

    def check(self) -> None:
        """Raise BuildError unless S(k) is positive and smooth."""
        resolved(self.spheres.d, self._smooth_indirect, spaced([0.0, CUTOFFS[1]], 2.0))
