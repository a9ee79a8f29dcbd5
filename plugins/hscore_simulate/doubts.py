"""The reasons to doubt that a run measured a fluid in equilibrium."""

import math

import numpy as np

from hscore.numerics import Array, blocked_ratio
from hscore_simulate import neighbours, segment, tuning
from hscore_simulate.analysis import mean_approach_speed, measured_z
from hscore_simulate.cell import Cell
from hscore_simulate.dynamics import CONTACTS, DURATION, VIRIAL
from hscore_simulate.engine import Row
from hscore_simulate.order import has_aligned_bonds
from hscore_simulate.system import Run, System

_DRIFT_SIGMAS = 4.5
# The start fades by a factor e in this many times Z - 1 collisions of each sphere, or sooner.
_FADING = 1.5
# In squared diameters. A sphere that only rattles in its cage stays well below this.
_CAGED = 0.2
# A fluid is glassy if it takes this many collisions of each sphere to travel a squared diameter.
# Its pressure then depends on its cages, so it must travel a whole one.
_GLASSY = 1000
# An ideal gas has this many neighbours for each axis within the reach at which bonds are sought.
_NEIGHBOURS_PER_AXIS = 4
# Above this Z the pressure has a slow part, which the blocks of a run miss if it has fewer than
# so many collisions of each sphere.
_DENSE_Z, _LONG_ENOUGH = 8, 1000
# Above this Z that slow part outlasts the blocks of even a long run.
_SLOW_Z = 16


def _is_ordered(system: System, positions: Array) -> bool:
    in_unit_reach = system.particles * tuning.share_of_cell(system.d, 1.0)
    reach = float(_NEIGHBOURS_PER_AXIS * system.d / in_unit_reach) ** (1 / system.d)
    skin = np.clip(reach - system.sizes @ system.fractions, 0, tuning.thickest_skin(system))
    lists = Cell(system, float(skin)).listed(positions)
    return has_aligned_bonds(neighbours.separations(lists), system.particles)


def _is_crystalline(system: System, positions: Array) -> bool:
    """The largest spheres may form a crystal through which the small ones flow."""
    is_largest = system.radii == system.radii.max()
    if is_largest.all():
        return _is_ordered(system, positions)
    share = np.average(is_largest, weights=_volumes(system))
    largest = System(system.d, system.eta * float(share), (1.0,), (int(is_largest.sum()),))
    return _is_ordered(system, positions) or _is_ordered(largest, positions[is_largest])


def _volumes(system: System) -> Array:
    return np.asarray((system.radii / system.radii.max()) ** system.d)


def _travelled(system: System, state: segment.State) -> float:
    """The mean squared displacement, in diameters, of the spheres that fill the volume.

    Caged large spheres can drift together through the small ones, which does not count.
    """
    moves, volumes = state.positions - state.origins, _volumes(system)
    squares = np.sum((moves - np.average(moves, axis=0, weights=volumes)) ** 2, axis=1)
    return float(squares @ volumes / ((2 * system.radii) ** 2 @ volumes))


def _is_caged(run: Run, state: segment.State) -> bool:
    collisions = run.equilibration + 2 * state.collisions / run.system.particles
    return bool(_travelled(run.system, state) < np.clip(collisions / _GLASSY, _CAGED, 1))


def _collisions_per_sphere(run: Run, pooled: Row) -> float:
    """Those that one replica measured."""
    return float(2 * pooled["collisions"] / (pooled["replicas"] * run.system.particles))


def about_the_start(run: Run, pooled: Row) -> list[str]:
    """A flag if what is left of the start can move Z by more than its error.

    Spheres just pushed apart collide too often. The surplus, up to Z - 1 collisions of each sphere,
    fades exponentially as they collide. Replicas share this bias, so their mean's error counts.
    """
    excess = pooled["Z_N"] - 1
    surplus = excess * math.exp(-run.equilibration / (_FADING * excess))
    is_biased = excess * surplus / _collisions_per_sphere(run, pooled) > pooled["Z_N_std"]
    return ["not equilibrated: the equilibration is too short"] if is_biased else []


def about(run: Run, state: segment.State, blocks: Array) -> list[str]:
    system = run.system
    contacts, duration = blocks[:, CONTACTS], blocks[:, DURATION]
    early, _, late = (measured_z(system, part) for part in np.array_split(blocks, 3))
    speed = blocked_ratio(blocks[:, VIRIAL], contacts)
    signs = {
        "the pressure drifts": abs(early[0] - late[0])
        > _DRIFT_SIGMAS * math.hypot(early[1], late[1]),
        "the error grows with the block length": not blocked_ratio(contacts, duration).has_plateau,
        "the collision speeds are not thermal": (
            abs(speed.value - mean_approach_speed(system)) > _DRIFT_SIGMAS * speed.std
        ),
        "the spheres have not left their cages": _is_caged(run, state),
    }
    doubts = ["crystallised"] if _is_crystalline(system, state.positions) else []
    return doubts + [f"not equilibrated: {sign}" for sign, seen in signs.items() if seen]


def to_warn_of(run: Run, row: Row) -> list[str]:
    """A finished row's flags, and lesser doubts, which are no reason to leave it out."""
    doubts = [row["flags"]] if row["flags"] else []
    is_dense_fluid = row["phase"] == "fluid" and row["Z_N"] > _DENSE_Z
    if not doubts and is_dense_fluid and row["Z_N"] > _SLOW_Z:
        doubts.append(
            "so dense a fluid fluctuates slowly, and its true error may be twice that stated; "
            "the scatter over several seeds is the surer error"
        )
    if not doubts and is_dense_fluid and _collisions_per_sphere(run, row) < _LONG_ENOUGH:
        doubts.append(
            "the run is short for so dense a fluid, and its true error may be a third larger than "
            f"stated; measure at least {_LONG_ENOUGH * run.system.particles // 2:,} collisions"
        )
    if run.precision and row["cell_shift_std"] > run.precision * row["Z"]:
        doubts.append(
            "the cell's shift is less certain than the precision asked; use more particles"
        )
    return doubts
