"""The shifts from N spheres to an infinite crystal, each with its doubt.

The free energy of N spheres differs from the infinite crystal's by terms in ln N/N and 1/N
(Polson et al., J. Chem. Phys. 112, 5339, 2000). They come from the centre of mass and the longest
waves, which are harmonic even among hard spheres. So they are computed for a crystal of springs
between neighbours, with the stiffness that gives the measured displacements.
"""

import functools
import math

import numpy as np

from hscore.numerics import Array
from hscore_simulate.crystal.lattice import Cell, Lattice
from hscore_simulate.crystal.solid import Solid

# The mean over a grid of this many waves misses that over all waves by about its inverse.
_WAVES = 2**17
_WAVES_AT_ONCE = 2**12
# What springs miss, in kT/N for each dimension: the true elastic constants, and in a narrow cell
# a term in 1/width². Both are the sizes seen between small cells and large ones at melting.
_ELASTIC_DOUBT, _NARROW_DOUBT = 0.1, 6.0
# Near melting the shift of Z is larger by about this × the gap, give or take half of that.
_SOFTENING = 2.0


def _stiffnesses(lattice: Lattice, phases: Array) -> Array:
    """The d eigenvalues of each wave, for springs of unit stiffness."""
    nearest = lattice.within(1)
    directions = nearest @ lattice.basis
    projectors = np.einsum("ni,nj->nij", directions, directions)
    batches = np.array_split(phases, math.ceil(len(phases) / _WAVES_AT_ONCE))
    matrices = (np.tensordot(1 - np.cos(batch @ nearest.T), projectors, 1) for batch in batches)
    return np.concatenate([np.linalg.eigvalsh(batch) for batch in matrices])


@functools.cache
def _mean_logarithm(lattice: Lattice) -> float:
    """Of the stiffnesses of an infinite crystal, by the midpoint rule."""
    side = round(_WAVES ** (1 / lattice.d))
    phases = Cell(lattice, side * np.eye(lattice.d, dtype=int)).phases + np.pi / side
    return float(np.log(_stiffnesses(lattice, phases)).mean())


def _missing_waves(cell: Cell, mean_square: float) -> float:
    """The infinite crystal's free energy per sphere, less that of the cell's own waves."""
    d, particles = cell.lattice.d, cell.particles
    stiffnesses = _stiffnesses(cell.lattice, cell.phases[1:])
    spring = np.sum(1 / stiffnesses) / (particles * mean_square)
    in_shape = d * _mean_logarithm(cell.lattice) - np.log(stiffnesses).sum() / particles
    in_scale = d * math.log(spring / (2 * math.pi)) / particles
    return float(in_shape + in_scale) / 2


def ideal_gas(particles: int) -> float:
    """The free energy per particle of so many points, less ln ρ. It tends to -1."""
    return math.lgamma(particles + 1) / particles - math.log(particles)


def centre_of_mass(solid: Solid) -> float:
    """Its free energy. It roams one site's volume; farther, it only renames the spheres."""
    return math.log(solid.density) - solid.d / 2 * math.log(solid.particles)


def free_energy_shift(solid: Solid, mean_square: float) -> tuple[float, float]:
    """Of the excess free energy per sphere."""
    particles = solid.particles
    in_crystal = _missing_waves(solid.cell, mean_square) - centre_of_mass(solid) / particles
    doubt = solid.d * (_ELASTIC_DOUBT + _NARROW_DOUBT / solid.cell.width**2) / particles
    return in_crystal + ideal_gas(particles) + 1, doubt


def z_shift(solid: Solid, z: float) -> tuple[float, float]:
    """At close packing it is exact: N spheres press on each other with the freedom of N - 1."""
    one_sphere = (z - 1) / (solid.particles - 1)
    softening = _SOFTENING * solid.gap * one_sphere
    return one_sphere + softening, softening / 2
