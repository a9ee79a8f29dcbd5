"""A disordered start: random positions, pushed apart until none overlap."""

import itertools
import math

import numpy as np

from hscore.numerics import Array
from hscore_simulate.cell import Cell
from hscore_simulate.compiling import compiled
from hscore_simulate.neighbours import Lists

# Pushing a little past contact ends the overlaps in a finite number of sweeps.
_CLEARANCE = 1.002
_OVERSHOOT = 1.5
_SWEEPS = 20
# Pushing apart has stalled if this many rounds do not halve the overlaps.
_PATIENCE = 60


@compiled
def _push_apart(lists: Lists, positions: Array, inertia: Array) -> float:
    """Separate each overlapping pair in turn. Returns the summed overlap before; 0 means done."""
    d, x, particles = len(lists.axes), lists.x, len(lists.radius)
    overlap_before = 0.0
    for sweep in range(_SWEEPS):
        for i in range(particles):
            for slot in range(i * lists.room + lists.earlier[i], i * lists.room + lists.length[i]):
                j, squared = lists.neighbour[slot], 0.0
                for axis in range(d):
                    squared += (x[i, axis] - x[j, axis] - lists.image[slot, axis]) ** 2
                contact = lists.radius[i] + lists.radius[j]
                if squared < contact * contact:
                    push = _OVERSHOOT * (_CLEARANCE * contact / np.sqrt(squared) - 1)
                    own, other = inertia[lists.sphere[i]], inertia[lists.sphere[j]]
                    overlap_before += 1 - np.sqrt(squared) / contact if sweep == 0 else 0.0
                    for axis in range(d):
                        step = push * (x[i, axis] - x[j, axis] - lists.image[slot, axis])
                        x[i, axis] += step * (other / (own + other))
                        x[j, axis] -= step * (own / (own + other))
    for i in range(particles):
        for axis in range(d):
            positions[lists.sphere[i], axis] = x[i, axis]
    return overlap_before


def _comes_apart(cell: Cell, positions: Array, inertia: Array) -> bool:
    earlier = math.inf
    for rounds in itertools.count():
        overlap = _push_apart(cell.listed(positions), positions, inertia)
        if not overlap:
            break
        if rounds % _PATIENCE == 0:
            if overlap > earlier / 2:
                return False
            earlier = overlap
    return True


def separate(cell: Cell, positions: Array) -> bool:
    """Move the spheres until none overlap; False if they jam first."""
    if _comes_apart(cell, positions, np.ones_like(cell.radii)):
        return True
    # A sphere that gives way to each of many far smaller ones never comes to rest.
    is_mixture = len(cell.system.diameters) > 1
    volumes = (cell.radii / cell.radii.max()) ** cell.system.d
    return is_mixture and _comes_apart(cell, positions, volumes)
