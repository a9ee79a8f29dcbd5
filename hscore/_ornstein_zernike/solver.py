"""Solves the Ornstein-Zernike equation under a closure, on a given grid.

The unknown is the indirect correlation γ = h - c. A closure gives g from it outside the cores.
"""

from collections.abc import Callable
from functools import cached_property

import attrs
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
# d times the gap at which the swell peaks, and the height past which it is no longer faint.
_SWELL_GAP, _HIGHEST_SWELL = 2.0, 0.3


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
        places = len(self.r_panels.nodes) + self._pair[None]
        return np.asarray(np.take_along_axis(values, places, axis=0)[0])


@attrs.frozen(eq=False)
class Problem:
    """Spheres under a closure.

    To meet a given `direct_at_zero`, each pair's g is multiplied by 1 + a faint, broad swell.
    A `source` is added to the γ(r) that the Ornstein-Zernike equation gives on the grid.
    """

    spheres: Spheres
    closure: Closure
    direct_at_zero: Array | None = None
    source: Array | None = None

    def swell(self, r: Array) -> Array:
        spheres = self.spheres
        beyond = np.maximum(r, spheres.contacts)
        x = spheres.d * (beyond - spheres.contacts) / (_SWELL_GAP * spheres.typical_diameter)
        return np.asarray(x * np.exp(1 - x) * (spheres.contacts / beyond) ** (spheres.d - 1))

    def thinner(self, share: float) -> "Problem":
        """At this share of the density."""
        own = self.spheres
        spheres = Spheres(own.d, share * own.eta, own.diameters, own.fractions)
        return attrs.evolve(self, spheres=spheres)


class OnGrid:
    """One γ(r) at the distances of a grid, and what follows from it under the closure."""

    def __init__(self, grid: Grid, problem: Problem, gamma: Array) -> None:
        self.grid, self.problem, self.spheres, self.gamma = grid, problem, problem.spheres, gamma
        self.gamma_at_contact = grid.at_contact(gamma)
        self._swell_heights: Array | None = None
        self.g = np.where(grid.in_core, 0, self.closed(gamma, grid.distances))
        if problem.direct_at_zero is not None:
            change = self.g * problem.swell(grid.distances)
            lacking = problem.direct_at_zero - grid.integral(self.g - 1 - gamma)
            self._swell_heights = np.clip(
                lacking / grid.integral(change), -_HIGHEST_SWELL, _HIGHEST_SWELL
            )
            self.g += self._swell_heights * change
        self.direct_in_r = self.g - 1 - gamma

    def closed(self, gamma: Array, r: Array) -> Array:
        """g outside the cores, from γ at any distances."""
        outside = np.where(r < self.spheres.contacts, self.gamma_at_contact, gamma)
        g = self.problem.closure(outside, r, self.gamma_at_contact)
        if self._swell_heights is None:
            return g
        return np.asarray(g * (1 + self._swell_heights * self.problem.swell(r)))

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


def _relaxed(start: OnGrid, tolerance: float) -> OnGrid | None:
    """The solution nearest to a guess; None if there is none with a positive S(k)."""
    grid, problem, weights = start.grid, start.problem, start.grid.weights
    source = 0.0 if problem.source is None else grid.packed(problem.source)

    def trial(unknowns: Array) -> OnGrid:
        return OnGrid(grid, problem, grid.unpacked(unknowns.reshape(weights.shape) / weights))

    def residual(unknowns: Array) -> Array:
        gamma = grid.inverse(grid.packed(problem.spheres.indirect(trial(unknowns).direct)))
        return np.asarray((weights * (gamma + source)).ravel() - unknowns)

    guess = (weights * grid.packed(start.gamma)).ravel()
    found = anderson(residual, guess, tolerance * (1 + abs(guess).max()))
    if found is None:
        return None
    solution = trial(found)
    return solution if problem.spheres.is_stable(solution.direct) else None


@np.errstate(all="ignore")
def solve(
    grid: Grid, problem: Problem, start: OnGrid | None = None, *, rough: bool = False
) -> OnGrid:
    """From a nearby solution if one is given, or else by compressing the ideal gas.

    A `rough` solution is good only as another's start.
    """
    tolerance = _ROUGH_TOLERANCE if rough else _TOLERANCE
    if start and (found := _relaxed(OnGrid(grid, problem, start.gamma_on(grid)), tolerance)):
        return found
    gamma = slope = np.zeros(grid.in_core.shape)
    share, step = 0.0, 0.5
    while step >= _SMALLEST_SHARE:
        target = min(share + step, 1.0)
        guess = OnGrid(grid, problem.thinner(target), gamma + slope * (target - share))
        found = _relaxed(guess, tolerance if target == 1 else _ROUGH_TOLERANCE)
        if not found:
            step = (target - share) / 2
        elif target == 1:
            return found
        else:
            share, gamma, slope = target, found.gamma, (found.gamma - gamma) / (target - share)
    raise BuildError("the solver found no solution of the Ornstein-Zernike equation")
