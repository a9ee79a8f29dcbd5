"""Which crystal is simulated, or the reason why none can be."""

import math

import hscore
from hscore_simulate.crystal.lattice import Cell, cells, densest
from hscore_simulate.crystal.solid import Solid
from hscore_simulate.system import MOST_DIMENSIONS, System, whole

_DIMENSIONS = range(3, 9)
_FEWEST_PARTICLES, _USUAL_PARTICLES, _MOST_PARTICLES = 64, 1024, 400_000
# In nearest distances. In a narrower cell a sphere has the same neighbour on both sides.
_USUAL_WIDTH = 2.5
# In diameters. Single precision cannot resolve a much smaller one.
_SMALLEST_GAP = 1e-4
_SIZES_NAMED = 6


def _cell(d: int, particles: int | None) -> Cell:
    lattice = densest(d)
    every = cells(lattice, _MOST_PARTICLES)
    fitting = {cell.particles: cell for cell in every if cell.particles >= _FEWEST_PARTICLES}

    def nearest_to(wanted: int) -> list[int]:
        return sorted(fitting, key=lambda size: abs(math.log(size / wanted)))

    if particles is None:
        usual = (fitting[size] for size in nearest_to(_USUAL_PARTICLES))
        return next(cell for cell in usual if cell.width > _USUAL_WIDTH)
    if particles not in fitting:
        sizes = ", ".join(map(str, sorted(nearest_to(particles)[:_SIZES_NAMED])))
        raise hscore.InputError(
            f"{particles} spheres do not fill a cell of the lattice {lattice.name}; "
            f"the nearest numbers that do are {sizes}"
        )
    return fitting[particles]


def solid(d: int, eta: float, particles: float | None) -> Solid:
    d = whole("d", d, 2, MOST_DIMENSIONS)
    if d not in _DIMENSIONS:
        why = {
            2: "disks have no true crystal, since they stray ever farther from their sites",
            9: "the layers of the densest lattice at d = 9 slide, so it is not stable",
        }.get(d, f"there is none at d = {d}")
        raise hscore.InputError(
            f"crystals are simulated for d = {_DIMENSIONS[0]} to {_DIMENSIONS[-1]}: {why}"
        )
    count = None if particles is None else whole("the number of particles", particles, 1, 1e12)
    made = Solid(_cell(d, count), eta)
    if made.gap < _SMALLEST_GAP:
        close_packing = made.cell.lattice.close_packing
        raise hscore.InputError(
            f"η = {eta:g} cannot be reached: close packing is at {close_packing:.6g}, and a "
            f"crystal is simulated up to {close_packing / (1 + _SMALLEST_GAP) ** d:.6g}"
        )
    return made


def system(d: int, eta: float, particles: float | None) -> System:
    cell = solid(d, eta, particles).cell
    return System(cell.lattice.d, eta, (1.0,), (cell.particles,))
