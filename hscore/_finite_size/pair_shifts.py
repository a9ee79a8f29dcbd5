"""How g(r) of N particles in a periodic cell differs from g(r) of an infinite system.

- The numbers of particles cannot fluctuate. That takes from ρ_i ρ_j g_ij half its second
  derivatives in the densities, times their covariance in an open cell of that volume (Lebowitz &
  Percus, Phys. Rev. 122, 1675).
- A sphere also feels the images of its partner. Their h(|r + L|), averaged over the directions of
  r, adds to ln g (Pratt & Haan, J. Chem. Phys. 74, 1864), and the fluid relaxes to that.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import ArrayLike

from hscore._errors import InputError
from hscore._finite_size import shifts
from hscore._numerics.balls import mean_wave
from hscore._numerics.types import Array
from hscore._ornstein_zernike.solver import OnGrid, Problem, solve
from hscore._ornstein_zernike.spheres import Spheres
from hscore._ornstein_zernike.transform import Inverse
from hscore._virial.conventions import sphere_volume

_DENSITY_STEP = 0.01
# The wrapping of bridge diagrams is left out, in both closures alike. At contact, that loses
# about a third of the shift that the free energy gives.
_CELL_ERROR_SHARE = 0.5
_MOST_SPECIES = 8


@attrs.frozen(eq=False)
class PairShifts:
    """g of the infinite system is g_N + ensemble - cell, where g_N is normalised by ρ_i ρ_j.

    Each has the axes (r, species, species). An error is one curve, not noise from bin to bin.
    """

    ensemble: Array
    ensemble_std: Array
    cell: Array
    cell_std: Array


def _gamma(found: OnGrid, inverse: Inverse) -> Array:
    return inverse(found.spheres.indirect(found.direct))


def _ensemble(found: OnGrid, alpha: float, inverse: Inverse, particles: float) -> Array:
    spheres, d = found.spheres, found.spheres.d

    def pair_density(densities: Array) -> Array:
        eta = sphere_volume(d) * float(densities @ spheres.diameters**d)
        moved = Spheres(d, eta, spheres.diameters, densities / densities.sum())
        there = solve(found.grid, Problem(moved, found.problem.closure), found)
        return np.asarray(
            np.outer(densities, densities) * shifts.cavity(alpha, _gamma(there, inverse))
        )

    roots = np.sqrt(spheres.densities)
    modes, directions = np.linalg.eigh(np.outer(roots, roots) * found.direct_at_zero)
    central, total = pair_density(spheres.densities), np.zeros(1)
    for mode, direction in zip(modes, directions.T, strict=True):
        scale = _DENSITY_STEP / abs(direction / roots).max()
        step = scale * roots * direction
        sides = pair_density(spheres.densities - step) + pair_density(spheres.densities + step)
        total = total + (sides - 2 * central) / (scale**2 * (1 - mode))
    volume = particles / spheres.density
    return np.asarray(total / (2 * volume * np.outer(spheres.densities, spheres.densities)))


def _cell(found: OnGrid, alpha: float, inverse: Inverse, period: float, cell: str) -> Array:
    grid, spheres = found.grid, found.spheres
    lengths, counts = shifts.images(grid.d, cell, period)
    lattice = counts @ mean_wave(grid.d, np.outer(lengths, grid.k))
    from_images = lattice[:, None, None] * (found.direct + spheres.indirect(found.direct))
    source = np.where(grid.distances < period / 2, grid.inverse(from_images), 0)

    def closure(gamma: Array, *_: Array) -> Array:
        return np.asarray(shifts.cavity(alpha, gamma - source) * (1 + source))

    wrapped = solve(grid, Problem(spheres, closure, source=source), found)
    in_cell = shifts.cavity(alpha, _gamma(wrapped, inverse)) * (1 + inverse(from_images))
    return np.asarray(in_cell - shifts.cavity(alpha, _gamma(found, inverse)))


def pair_shifts(
    d: int,
    eta: float,
    particles: float,
    r: ArrayLike,
    *,
    cell: str = "cubic",
    diameters: Sequence[float] = (1.0,),
    fractions: Sequence[float] = (1.0,),
) -> PairShifts:
    """The two shifts of a canonical run's g_ij at a row of distances, up to half the period.

    `r` is in the unit of `diameters`, and every fraction must be above 0.
    """
    if len(diameters) > _MOST_SPECIES or min(fractions) <= 0:
        raise InputError(f"the shifts of g need at most {_MOST_SPECIES} species, each present")
    sizes = np.divide(diameters, max(diameters))
    spheres = Spheres(d, eta, sizes, np.divide(fractions, math.fsum(fractions)))
    period = shifts.shortest_period(d, cell, particles, spheres.density)
    grid = shifts.coarse_grid(d, tuple(sizes))
    distances = np.ravel(r) / max(diameters)
    inverse = Inverse(d, grid.k_panels, distances)
    outside = distances[:, None, None] >= spheres.contacts * (1 - 1e-12)

    def under(alpha: float) -> Array:
        found = solve(grid, Problem(spheres, shifts.closure(alpha)))
        ensemble = _ensemble(found, alpha, inverse, particles)
        return np.where(outside, [ensemble, _cell(found, alpha, inverse, period, cell)], 0)

    (ensemble, wrapped), (ensemble_gap, cell_gap) = shifts.best_and_gap(under, len(sizes))
    cell_std = np.hypot(cell_gap, _CELL_ERROR_SHARE * wrapped)
    return PairShifts(ensemble, abs(ensemble_gap), wrapped, cell_std)
