"""The densest lattices, and periodic cells of them. Lengths are in the nearest distance.

A site is named by its whole-number coordinates in the lattice's own basis, so that no lattice
needs a cubic period.
"""

import functools
import math

import attrs
import numpy as np

from hscore.numerics import Array, sphere_volume

# The Dynkin diagram of E8. Its first d nodes are that of the densest lattice in d dimensions.
_LINKS = ((0, 1), (1, 2), (1, 3), (2, 4), (0, 5), (4, 6), (6, 7))
_NAMES = ("Z", "A2", "D3", "D4", "D5", "E6", "E7", "E8")
# The cube of four spheres in which the face-centred cubic crystal is usually simulated.
_FCC_CUBE = ((2, 0, 0), (0, 2, 0), (1, 0, 1))
_ROUNDING = 1e-9


def _box(sides: Array) -> Array:
    """Every row of whole numbers from zero up to, and without, `sides`."""
    return np.indices(tuple(sides)).reshape(len(sides), -1).T


@attrs.frozen(eq=False)
class Lattice:
    """The rows of `basis` span it, and form a lower triangle."""

    name: str
    basis: Array

    @property
    def d(self) -> int:
        return len(self.basis)

    @property
    def close_packing(self) -> float:
        return sphere_volume(self.d) / math.prod(np.diag(self.basis).tolist())

    def within(self, reach: float) -> Array:
        """The sites that are no farther than `reach` from the origin, without it."""
        widest = np.linalg.norm(np.linalg.inv(self.basis), axis=0) * reach + _ROUNDING
        sites = np.zeros((1, self.d), dtype=int)
        for axis in reversed(range(self.d)):  # earlier coordinates cannot change this component
            values = np.arange(-int(widest[axis]), int(widest[axis]) + 1)
            sites = np.repeat(sites, len(values), axis=0)
            sites[:, axis] = np.resize(values, len(sites))
            distances = np.linalg.norm(sites @ self.basis[:, axis:], axis=1)
            sites = sites[distances < reach + _ROUNDING]
        return np.asarray(sites[sites.any(axis=1)])


@functools.cache
def densest(d: int) -> Lattice:
    products = np.eye(len(_NAMES))
    for i, j in _LINKS:
        products[i, j] = products[j, i] = -0.5
    return Lattice(_NAMES[d - 1], np.linalg.cholesky(products[:d, :d]))


@attrs.frozen(eq=False)
class Cell:
    """The sites repeat on the rows of `periods`, a lower triangle of whole numbers."""

    lattice: Lattice
    periods: Array

    @property
    def particles(self) -> int:
        return math.prod(np.diag(self.periods).tolist())

    @property
    def width(self) -> float:
        """The distance from a site to its nearest image."""
        return float(np.linalg.norm(self.periods @ self.lattice.basis, axis=1).min())

    @property
    def sites(self) -> Array:
        return _box(np.diag(self.periods))

    @property
    def phases(self) -> Array:
        """For each wave that fits the cell, its phase along each basis vector. The first is 0."""
        return np.asarray(2 * np.pi * np.linalg.solve(self.periods, self.sites.T).T)

    def index(self, sites: Array) -> Array:
        """Where each of any sites, or its image, stands in `self.sites`."""
        coordinates = list(sites.T)
        for axis, period in reversed(list(enumerate(self.periods))):
            wraps = coordinates[axis] // period[axis]
            for other in np.flatnonzero(period):
                coordinates[other] = coordinates[other] - wraps * period[other]
        return np.asarray(np.ravel_multi_index(coordinates, tuple(np.diag(self.periods))))


def cells(lattice: Lattice, most_particles: int) -> list[Cell]:
    """The cells that keep the lattice's symmetry, smallest first."""
    units = [np.eye(lattice.d, dtype=int)]
    if lattice.name == "D3":
        units.append(np.array(_FCC_CUBE))
    repeats = range(1, int(most_particles ** (1 / lattice.d)) + 2)
    found = [Cell(lattice, count * unit) for unit in units for count in repeats]
    fitting = (cell for cell in found if cell.particles <= most_particles)
    return sorted(fitting, key=lambda cell: cell.particles)
