"""Where the dynamics leave snapshots and counts of collisions, without being disturbed.

Snapshots are taken at fixed times. One taken at a collision would hold a pair at contact too many.
"""

import math
from typing import NamedTuple

import numpy as np

from hscore.numerics import Array


class Probe(NamedTuple):
    interval: float
    wait: Array  # one number: the time until the next snapshot
    taken: Array  # one number: how many there are
    snapshots: Array  # (snapshot, sphere, axis), in the caller's order of the spheres
    species: Array  # of each sphere; empty if nothing is to be counted
    collided: Array  # (snapshots taken before, species, species)


def allocate(d: int, counts: tuple[int, ...], room: int, interval: float, wait: float) -> Probe:
    """Room for so many snapshots of `counts` spheres of each species."""
    return Probe(
        interval=interval,
        wait=np.array([wait]),
        taken=np.zeros(1, dtype=np.int64),
        snapshots=np.zeros((room, sum(counts), d), dtype=np.float32),
        species=np.repeat(np.arange(len(counts), dtype=np.int32), counts),
        collided=np.zeros((room + 1, len(counts), len(counts)), dtype=np.int64),
    )


def idle() -> Probe:
    """A probe that takes nothing."""
    return allocate(0, (), 0, math.inf, math.inf)
