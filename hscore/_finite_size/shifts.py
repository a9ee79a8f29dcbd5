"""How Z of N particles in a periodic cell differs from Z of an infinite system.

The cell allows only some density waves. To lowest order, that adds two terms to the free energy
per particle, both made of the structure factor S:

- the wave k = 0 cannot fluctuate, which adds ln S(0)/2N (Kolafa & Rottner, Mol. Phys. 104, 3435);
- correlations wrap round the cell, which adds -Σ G(|L|)/2ρ, summed over the cell's lattice
  vectors L ≠ 0. G is the inverse Fourier transform of ln S(k).

Each shifts Z by its derivative in ln ρ at fixed N. For a mixture, S is a determinant.
"""

import functools
import math
from collections.abc import Sequence

import attrs
import numpy as np

from hscore._errors import InputError, unknown_name
from hscore._numerics.types import Array
from hscore._ornstein_zernike.solver import Structure
from hscore._ornstein_zernike.transform import RadialTransform
from hscore._virial.conventions import sphere_volume

# A cubic cell repeats on all integer vectors, and a checkerboard on those of even sum.
# The squared length of a cell's shortest vector is also its volume.
_SHORTEST_SQUARED = {"cubic": 1, "checkerboard": 2}
# The closure with about the right S(0), and Percus-Yevick's, whose distance from it is the error.
_BEST_CLOSURE, _RIVAL_CLOSURE = 0.3, 0.0
_LOG_DENSITY_STEPS = np.array([-1e-3, 1e-3])
# In diameters: no correlation of a fluid wraps round a longer period.
_LONGEST_WRAP = 20.0
# G oscillates with a wavelength near 0.8 diameters. Two periods a quarter of that apart
# cannot both lie at a node, where the closures would agree by chance.
_QUARTER_WAVE = 0.2
_MOST_SPECIES = 3


@attrs.frozen
class Shifts:
    """Z of the infinite system is Z_N + ensemble - cell."""

    ensemble: float
    ensemble_std: float
    cell: float
    cell_std: float


@functools.lru_cache(maxsize=256)
def _free_energy_terms(
    d: int, density: float, diameters: tuple[float, ...], fractions: tuple[float, ...], alpha: float
) -> tuple[RadialTransform, list[float], list[Array]]:
    """ln S(0), and the part of ln S(k) that can wrap, at densities just below and above."""
    structure = Structure(d, diameters, fractions, alpha)
    at_zero, wrapping = [], []
    for step in _LOG_DENSITY_STEPS:
        uniform, waves = structure.modes(density * math.exp(step))
        at_zero.append(float(-np.log1p(-uniform).sum()))
        # The first two powers vanish past two diameters; left in, they make the transform ring.
        wrapping.append((-np.log1p(-waves) - waves - waves**2 / 2).sum(axis=-1))
    return structure.transform, at_zero, wrapping


def _shells(d: int, cell: str, reach: float) -> tuple[Array, Array]:
    """Lengths and numbers of the lattice vectors up to `reach`, in units of the shortest."""
    unit = _SHORTEST_SQUARED[cell]
    squares = np.arange(int(unit * reach**2) + 1)
    on_a_line = np.bincount(np.arange(-squares[-1], squares[-1] + 1) ** 2)[: len(squares)]
    counts = functools.reduce(np.convolve, [on_a_line.astype(float)] * d)[: len(squares)]
    # Whole numbers have an even sum exactly when their squares do.
    present = (squares > 0) & (squares % unit == 0) & (counts > 0)
    return np.sqrt(squares[present] / unit), counts[present]


def _cell_shift(
    transform: RadialTransform, wrapping: Sequence[Array], density: float, period: float, cell: str
) -> float:
    if period > _LONGEST_WRAP:
        return 0.0
    # Each shell's share falls fast, and past three periods there is only rounding noise to add.
    lengths, counts = _shells(transform.d, cell, min(3.0, _LONGEST_WRAP / period))
    free_energies = []
    for step, log_s in zip(_LOG_DENSITY_STEPS, wrapping, strict=True):
        g = transform.inverse(log_s, lengths * period * math.exp(-step / transform.d))
        free_energies.append(-(counts @ g) / (2 * density * math.exp(step)))
    return _log_derivative(free_energies)


def _log_derivative(values: Sequence[float]) -> float:
    return float((values[1] - values[0]) / np.ptp(_LOG_DENSITY_STEPS))


def _few_species(
    d: int, diameters: Sequence[float], fractions: Sequence[float]
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Sizes relative to the largest, and their shares. Many are merged, keeping their volume."""
    volumes, numbers = np.power(diameters, float(d)), np.array(fractions)
    groups = np.array_split(np.argsort(volumes), min(len(volumes), _MOST_SPECIES))
    sizes = [np.average(volumes[group], weights=numbers[group]) ** (1 / d) for group in groups]
    shares = [numbers[group].sum() / numbers.sum() for group in groups]
    return tuple(float(size / sizes[-1]) for size in sizes), tuple(map(float, shares))


def finite_size_shifts(
    d: int,
    eta: float,
    particles: float,
    *,
    cell: str = "cubic",
    diameters: Sequence[float] = (1.0,),
    fractions: Sequence[float] = (1.0,),
) -> Shifts:
    """The two shifts of the canonical Z, with their errors, in a "cubic" or "checkerboard" cell."""
    if cell not in _SHORTEST_SQUARED:
        raise unknown_name("cell", cell, _SHORTEST_SQUARED)
    sizes, shares = _few_species(d, diameters, fractions)
    density = eta / (sphere_volume(d) * float(np.power(sizes, d) @ np.array(shares)))
    unit = _SHORTEST_SQUARED[cell]
    period = math.sqrt(unit) * (particles / density / unit) ** (1 / d)
    if period < 2:
        raise InputError(
            f"{particles:g} particles at η = {eta:g} fill a cell only {period:.2f} diameters wide; "
            "finite-size shifts are known only from 2 diameters"
        )
    ensemble, wrapped = [], []
    for alpha in (_BEST_CLOSURE, _RIVAL_CLOSURE):
        transform, at_zero, wrapping = _free_energy_terms(d, density, sizes, shares, alpha)
        ensemble.append(-_log_derivative(at_zero) / (2 * particles))
        periods = (period, period + _QUARTER_WAVE)
        wrapped.append([_cell_shift(transform, wrapping, density, one, cell) for one in periods])
    cell_std = math.dist(*wrapped)
    return Shifts(ensemble[0], abs(ensemble[0] - ensemble[1]), wrapped[0][0], cell_std)
