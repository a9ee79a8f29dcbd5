"""Solves the Ornstein-Zernike equation under a closure, on a given grid.

The unknown is the indirect correlation γ = h - c. A closure gives g from it outside the cores.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from hscore._errors import BuildError
from hscore._numerics.anderson import anderson
from hscore._numerics.types import Array
from hscore._ornstein_zernike.panels import Panels
from hscore._ornstein_zernike.spheres import Spheres
from hscore._ornstein_zernike.transform import RadialTransform

# g from γ(r), r and γ at contact. Their axes are (points, species, species), or broadcast so.
Closure = Callable[[Array, Array, Array], Array]

_TOLERANCE, _ROUGH_TOLERANCE = 1e-10, 1e-3
_SMALLEST_SHARE = 1 / 256


class Grid(RadialTransform):
    """A transform for the pairs of some species. It also holds each pair's value at contact."""

    def __init__(self, d: int, contacts: Array, r: Panels, k: Panels) -> None:
        self._rows, self._columns = upper = np.triu_indices(len(contacts))
        super().__init__(d, r, k, contacts[upper])
        self._pair = np.empty(contacts.shape, dtype=int)
        self._pair[upper] = self._pair.T[upper] = np.arange(len(self._rows))
        self.distances = self.r[:, None, None]
        self.in_core = self.distances < contacts
        # Deep in a core γ is large in high dimensions, and has almost no effect.
        self.weights = self.packed(np.clip(self.distances / contacts, 1e-3, 1) ** ((d - 1) / 2))

    def packed(self, values: Array) -> Array:
        """Each pair once."""
        return values[:, self._rows, self._columns]

    def unpacked(self, values: Array) -> Array:
        return values.take(self._pair, axis=1)

    def at_contact(self, values: Array) -> Array:
        return np.take_along_axis(values, len(self.r_panels.nodes) + self._pair[None], axis=0)[0]


class OnGrid:
    """One γ(r) at the distances of a grid, and what follows from it under a closure."""

    def __init__(self, grid: Grid, spheres: Spheres, closure: Closure, gamma: Array) -> None:
        self.grid, self.spheres, self.closure, self.gamma = grid, spheres, closure, gamma
        self.gamma_at_contact = grid.at_contact(gamma)
        outside = np.where(grid.in_core, self.gamma_at_contact, gamma)
        self.g = np.where(grid.in_core, 0, closure(outside, grid.distances, self.gamma_at_contact))
        self.direct_in_r = self.g - 1 - gamma

    @cached_property
    def direct(self) -> Array:
        """c(k) at the grid's wave numbers."""
        return self.grid.unpacked(self.grid.forward(self.grid.packed(self.direct_in_r)))

    @cached_property
    def direct_at_zero(self) -> Array:
        return self.grid.integral(self.direct_in_r)

    def gamma_on(self, grid: Grid) -> Array:
        """γ at the distances of another grid, and 0 past the end of its own."""
        if grid is self.grid:
            return self.gamma
        own = self.grid.r_panels
        gamma = own.interpolate(self.gamma[: len(own.nodes)], np.minimum(grid.r, own.end))
        return np.where(grid.distances < own.end, gamma, 0)


def _relaxed(start: OnGrid, source: Array | float, tolerance: float) -> OnGrid | None:
    """The solution nearest to a guess; None if there is none with a positive S(k)."""
    grid, spheres, weights = start.grid, start.spheres, start.grid.weights

    def trial(unknowns: Array) -> OnGrid:
        gamma = grid.unpacked(unknowns.reshape(weights.shape) / weights)
        return OnGrid(grid, spheres, start.closure, gamma)

    def residual(unknowns: Array) -> Array:
        gamma = grid.inverse(grid.packed(spheres.indirect(trial(unknowns).direct)))
        return np.asarray((weights * (gamma + source)).ravel() - unknowns)

    guess = (weights * grid.packed(start.gamma)).ravel()
    found = anderson(residual, guess, tolerance * (1 + abs(guess).max()))
    if found is None:
        return None
    solution = trial(found)
    return solution if spheres.is_stable(solution.direct) else None


@np.errstate(all="ignore")
def solve(
    grid: Grid,
    spheres: Spheres,
    closure: Closure,
    *,
    start: OnGrid | None = None,
    source: Array | None = None,
    rough: bool = False,
) -> OnGrid:
    """From a nearby solution if one is given, or else by compressing the ideal gas.

    A `source` is added to the γ(r) that the Ornstein-Zernike equation gives. A `rough` solution is
    good only as another's start.
    """
    tolerance = _ROUGH_TOLERANCE if rough else _TOLERANCE
    added = 0.0 if source is None else grid.packed(source)
    if start is not None:
        found = _relaxed(OnGrid(grid, spheres, closure, start.gamma_on(grid)), added, tolerance)
        if found:
            return found
    gamma = slope = np.zeros(grid.in_core.shape)
    share, step = 0.0, 0.5
    while step >= _SMALLEST_SHARE:
        target = min(share + step, 1.0)
        thinner = Spheres(spheres.d, target * spheres.eta, spheres.diameters, spheres.fractions)
        guess = OnGrid(grid, thinner, closure, gamma + slope * (target - share))
        found = _relaxed(guess, added, tolerance if target == 1 else _ROUGH_TOLERANCE)
        if not found:
            step = (target - share) / 2
        elif target == 1:
            return found
        else:
            share, gamma, slope = target, found.gamma, (found.gamma - gamma) / (target - share)
    raise BuildError("the Ornstein-Zernike equation has no solution at this density")
