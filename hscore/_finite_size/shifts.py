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
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from hscore._errors import BuildError, InputError, unknown_name
from hscore._numerics.types import Array
from hscore._ornstein_zernike.panels import Panels, spaced
from hscore._ornstein_zernike.solver import Closure, Grid, Problem, solve
from hscore._ornstein_zernike.spheres import Spheres
from hscore._ornstein_zernike.transform import Inverse

# A cubic cell repeats on all integer vectors, and a checkerboard on those of even sum.
# The squared length of a cell's shortest vector is also its volume.
_SHORTEST_SQUARED = {"cubic": 1, "checkerboard": 2}
# The closure with about the right S(0), and Percus-Yevick's, whose distance from it is the error.
_BEST_CLOSURE, _RIVAL_CLOSURE = 0.3, 0.0
# A coarse grid serves a small correction. A seeded run's Z depends on it, so it must stay.
_LONGEST_DISTANCE, _R_PANEL = 5.0, 0.25
_WAVE_NUMBERS = Panels(spaced([0.0, 60.0], 0.5))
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


def cavity(alpha: float, gamma: Array) -> Array:
    """g outside the cores: Percus-Yevick's at α = 0, and the hypernetted chain's at α = 1."""
    return np.asarray(1 + (np.expm1(alpha * gamma) / alpha if alpha else gamma))


def closure(alpha: float) -> Closure:
    return lambda gamma, *_: cavity(alpha, gamma)


def best_and_gap(under: Callable[[float], Array], species: int) -> tuple[Array, Array]:
    """Some results under the better closure, and how far those under its rival lie from them."""
    rival = under(_RIVAL_CLOSURE)
    try:
        best = under(_BEST_CLOSURE)
    except BuildError:
        if species == 1:
            raise
        # That closure falsely separates very unequal spheres, so the rival stands alone.
        return rival, rival
    return best, best - rival


@functools.lru_cache(maxsize=4)
def coarse_grid(d: int, diameters: tuple[float, ...]) -> Grid:
    contacts = np.add.outer(diameters, diameters) / 2
    distances = Panels(spaced([0.0, *contacts.flat, _LONGEST_DISTANCE], _R_PANEL))
    return Grid(d, contacts, distances, _WAVE_NUMBERS)


@functools.lru_cache(maxsize=256)
def _free_energy_terms(
    d: int, eta: float, diameters: tuple[float, ...], fractions: tuple[float, ...], alpha: float
) -> tuple[list[float], list[Array]]:
    """ln S(0), and the part of ln S(k) that can wrap, at densities just below and above."""
    at_zero, wrapping, found = [], [], None
    for step in _LOG_DENSITY_STEPS:
        spheres = Spheres(d, eta * math.exp(step), np.array(diameters), np.array(fractions))
        found = solve(coarse_grid(d, diameters), Problem(spheres, closure(alpha)), found)
        waves = spheres.modes(found.direct)
        at_zero.append(float(-np.log1p(-spheres.modes(found.direct_at_zero)).sum()))
        # The first two powers vanish past two diameters; left in, they make the transform ring.
        wrapping.append((-np.log1p(-waves) - waves - waves**2 / 2).sum(axis=-1))
    return at_zero, wrapping


def _shells(d: int, cell: str, reach: float) -> tuple[Array, Array]:
    """Lengths and numbers of the lattice vectors up to `reach`, in units of the shortest."""
    unit = _SHORTEST_SQUARED[cell]
    squares = np.arange(int(unit * reach**2) + 1)
    on_a_line = np.bincount(np.arange(-squares[-1], squares[-1] + 1) ** 2)[: len(squares)]
    counts = functools.reduce(np.convolve, [on_a_line.astype(float)] * d)[: len(squares)]
    # Whole numbers have an even sum exactly when their squares do.
    present = (squares > 0) & (squares % unit == 0) & (counts > 0)
    return np.sqrt(squares[present] / unit), counts[present]


def images(d: int, cell: str, period: float) -> tuple[Array, Array]:
    """The distances and numbers of those images of a point that its correlations can reach."""
    if period > _LONGEST_WRAP:
        return np.empty(0), np.empty(0)
    # Each shell's share falls fast, and past three periods there is only rounding noise to add.
    lengths, counts = _shells(d, cell, min(3.0, _LONGEST_WRAP / period))
    return period * lengths, counts


def shortest_period(d: int, cell: str, particles: float, density: float) -> float:
    """The distance from a point to its nearest images, which must be two diameters or more."""
    if cell not in _SHORTEST_SQUARED:
        raise unknown_name("cell", cell, _SHORTEST_SQUARED)
    unit = _SHORTEST_SQUARED[cell]
    period = math.sqrt(unit) * (particles / density / unit) ** (1 / d)
    if period < 2:
        raise InputError(
            f"{particles:g} particles at this density fill a cell only {period:.2f} diameters "
            "wide; finite-size shifts are known only from 2 diameters"
        )
    return float(period)


def _cell_shift(
    d: int, wrapping: Sequence[Array], density: float, period: float, cell: str
) -> float:
    lengths, counts = images(d, cell, period)
    free_energies = []
    for step, log_s in zip(_LOG_DENSITY_STEPS, wrapping, strict=True):
        g = Inverse(d, _WAVE_NUMBERS, lengths * math.exp(-step / d))(log_s)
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
    sizes, shares = _few_species(d, diameters, fractions)
    density = Spheres(d, eta, np.array(sizes), np.array(shares)).density
    period = shortest_period(d, cell, particles, density)

    def under(alpha: float) -> Array:
        at_zero, wrapping = _free_energy_terms(d, eta, sizes, shares, alpha)
        periods = (period, period + _QUARTER_WAVE)
        wrapped = [_cell_shift(d, wrapping, density, one, cell) for one in periods]
        return np.array([-_log_derivative(at_zero) / (2 * particles), *wrapped])

    best, gap = best_and_gap(under, len(sizes))
    return Shifts(float(best[0]), float(abs(gap[0])), float(best[1]), math.hypot(*gap[1:]))
