"""A disordered start: random positions, pushed apart until none overlap."""

import numpy as np

from hscore.numerics import Array
from hscore_simulate.compiling import compiled
from hscore_simulate.neighbours import Lists

# Pushing a little past contact ends the overlaps in a finite number of sweeps.
_CLEARANCE = 1.002
_OVERSHOOT = 1.5
_SWEEPS = 20


@compiled
def push_apart(lists: Lists, positions: Array) -> float:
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
                    push = _OVERSHOOT * (_CLEARANCE * contact / np.sqrt(squared) - 1) / 2
                    overlap_before += 1 - np.sqrt(squared) / contact if sweep == 0 else 0.0
                    for axis in range(d):
                        step = push * (x[i, axis] - x[j, axis] - lists.image[slot, axis])
                        x[i, axis] += step
                        x[j, axis] -= step
    for i in range(particles):
        for axis in range(d):
            positions[lists.sphere[i], axis] = x[i, axis]
    return overlap_before
