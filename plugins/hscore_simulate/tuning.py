"""Choices that affect only speed, made from a model of the work and never from a clock.

So a seed gives the same run on a fast machine and on a slow one.
"""

import math

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, sphere_volume
from hscore_simulate.system import Run, System

# Rough costs in nanoseconds, from profiles.
_COLLISION, _SPHERE_IN_REBUILD, _LISTING_A_PAIR = 400.0, 200.0, 20.0
_SIEVE_PER_AXIS, _PREDICTION_PER_AXIS = 0.1, 1.0
_PREDICTIONS_PER_COLLISION = 2.8
_SEGMENT, _SLOWEST_COLLISION = 3e9, 1e6
_NARROW = 3.0  # diameters: in such a cell every pair is tried
FEWEST_COLLISIONS = 1000
_BLOCKS, _FEWEST_SEGMENTS = 2048, 8
# A shorter measurement, in collisions for each sphere, may miss slow fluctuations.
_SHORTEST_FOR_PRECISION = 50


def binning(d: int, particles: int, reach: float) -> tuple[int, int]:
    """Bins along an axis, and how many axes are binned: as many as leave a few spheres a bin."""
    fewest_useful_bins, fewest_per_bin = 4, 4
    bins = min(int(1 / reach), math.isqrt(particles // fewest_per_bin))
    if bins < fewest_useful_bins:
        return 1, 0
    return bins, max(k for k in range(d + 1) if particles / bins**k >= fewest_per_bin)


def share_of_cell(d: int, reach: float | Array) -> Array:
    """The share of the cell's volume that lies within `reach` of a point."""
    return np.asarray(sphere_volume(d) * (2 * reach) ** d / 2)


def neighbours(system: System, skin: float) -> Array:
    """How many spheres of an ideal gas lie within the skin of one sphere of each species."""
    reach = np.add.outer(system.sizes, system.sizes) / 2 + skin
    return np.asarray(sphere_volume(system.d) * (2 * reach) ** system.d @ system.counts / 2)


def room(system: System, skin: float) -> int:
    """How many neighbours a list can hold at first."""
    most = float(neighbours(system, skin).max())
    return int(most + 5 * math.sqrt(most)) + 1


def _rough_excess(system: System) -> float:
    """Z - 1 within a factor of two, from B_2 and an approximate B_3."""
    second_order = float(neighbours(system, 0) @ system.fractions) / 2
    return second_order * math.exp(second_order * 0.78 ** (system.d - 1))


def free_time(system: System) -> float:
    """Roughly, the time between two collisions of one sphere."""
    mean_size = float(system.sizes @ system.fractions)
    return mean_size * math.sqrt(math.pi) / (2 * system.d * _rough_excess(system))


def collisions_per_rebuild(system: System, skin: float) -> float:
    """For each sphere, until the fastest has moved half the skin."""
    top_speed = math.sqrt(system.d) + math.sqrt(math.log(system.particles) / 2)
    free_flights = skin / 2 / (top_speed * free_time(system))
    return free_flights * (1 + free_flights / system.d) / 2  # slowed by diffusion


def _cost(system: System, skin: float) -> float:
    """Nanoseconds a collision: a thick skin has more neighbours, a thin one more rebuilds."""
    d, particles = system.d, system.particles
    listed = float(neighbours(system, skin) @ system.fractions)
    bins, binned_axes = binning(d, particles, system.sizes.max() + skin)
    sieved = particles * (3 / bins) ** binned_axes / 2
    rebuild = _SPHERE_IN_REBUILD + sieved * d * _SIEVE_PER_AXIS + listed * _LISTING_A_PAIR / 2
    predicting = _PREDICTIONS_PER_COLLISION * listed * d * _PREDICTION_PER_AXIS
    return _COLLISION + predicting + rebuild / collisions_per_rebuild(system, skin)


@attrs.frozen
class Plan:
    """The skin, in units of the lattice, and the run's stages, in collisions."""

    skin: float
    equilibration: int
    block: int
    segment: int
    shortest: int
    expected: int
    nanoseconds: float  # of a collision, by the model


def thickest_skin(system: System) -> float:
    """A list may hold only one image of a sphere."""
    return 0.99 * (math.sqrt(2) / 2 - float(system.sizes.max()))


def plan(run: Run) -> Plan:
    system = run.system
    skins = [thickest_skin(system) * 0.9**step for step in range(80)]
    cost, skin = min((_cost(system, skin), skin) for skin in skins)
    if cost > _SLOWEST_COLLISION:
        advice = "so dilute a gas is given exactly by its virial series"
        if system.period < _NARROW:
            advice = f"fewer particles may do, down to {system.fewest_particles}"
        raise hscore.InputError(
            f"at {system} collisions are too rare: each would take a millisecond to find; {advice}"
        )
    expected, shortest = run.collisions or math.inf, 0
    if run.precision:  # Z - 1 is a rate of counts, so its relative error is about 1/sqrt(count)
        needed = ((1 - 1 / (1 + _rough_excess(system))) / run.precision) ** 2
        shortest = int(
            max(needed / 2, _SHORTEST_FOR_PRECISION * system.particles, FEWEST_COLLISIONS)
        )
        expected = min(expected, max(needed, shortest))
    block = max(1, int(min(expected / _BLOCKS, _SEGMENT / cost)))
    segment = block * max(1, int(min(expected / _FEWEST_SEGMENTS, _SEGMENT / cost) / block))
    equilibration = run.equilibration * system.particles // 2
    return Plan(skin, equilibration, block, segment, shortest, int(expected), cost)
