"""How often a run looks at its pairs, and the tally of what it has seen."""

import math

import attrs
import numpy as np

from hscore.numerics import Array
from hscore_simulate import distances, probe, tuning
from hscore_simulate.system import System

# In largest diameters. A mixture takes the first width that is as fine for its smallest spheres.
_WIDTHS, _LONGEST_REACH = (0.02, 0.01, 0.005, 0.002), 6.0
_ROUNDING = 1e-9
# The snapshots are added up in half this many to this many consecutive groups.
GROUPS = 64
_COPIES = 5  # of the tally, while it travels and is analysed
# Sampling's share of the planned time of the collisions, and its costs in nanoseconds. Collisions
# take about half their planned time, so it adds a sixth.
_BUDGET = 0.09
_SNAPSHOT, _SPHERE, _AXIS_OF_PAIR, _PAIR, _PAIR_IN_REACH = 1.5e5, 100.0, 0.12, 0.8, 2.0


@attrs.frozen
class Schedule:
    bins: distances.Bins  # in largest diameters
    spacing: float  # collisions between snapshots
    stride: int  # a snapshot counts the pairs of one sphere in so many


def _bins(system: System) -> distances.Bins:
    smallest = min(system.relative) + _ROUNDING
    width = next((one for one in _WIDTHS if one <= _WIDTHS[0] * smallest), _WIDTHS[-1])
    first = math.floor(smallest / width)
    last = math.floor(min(system.period / 2, _LONGEST_REACH) / width + _ROUNDING)
    return distances.Bins(first * width, width, last - first)


def schedule(system: System, plan: tuning.Plan) -> Schedule:
    """As many snapshots as the budget allows. A short run takes only a part of each."""
    bins = _bins(system)
    reach = bins.edges[-1] * system.sizes.max()
    tried = system.particles**2 * distances.window(reach)
    in_reach = system.particles**2 * tuning.share_of_cell(system.d, reach) / 2
    sorting = _SNAPSHOT + _SPHERE * system.particles
    counting = tried * (_PAIR + _AXIS_OF_PAIR * system.d) + in_reach * _PAIR_IN_REACH
    affordable = (sorting + counting) / (_BUDGET * plan.nanoseconds)
    stride = math.ceil(affordable * GROUPS / plan.expected)
    return Schedule(bins, float(affordable / stride), stride)


@attrs.define(eq=False)
class Tally:
    """Sums over each group of snapshots. Each pair is in one of [i, j] and [j, i]."""

    distances: Array  # (group, species, species, bin)
    snapshots: Array
    collided: Array  # (group, species, species)
    durations: Array
    wait: float = math.inf  # the time until the next snapshot

    @classmethod
    def empty(cls, species: int, bins: int) -> "Tally":
        pairs = (GROUPS, species, species)
        return cls(np.zeros((*pairs, bins)), np.zeros(GROUPS), np.zeros(pairs), np.zeros(GROUPS))

    def make_room(self, more: int) -> Array:
        """The group of each of so many more snapshots, and of the one after them."""
        before = int(self.snapshots.sum())
        doublings = ((before + more) // GROUPS).bit_length()
        for _ in range((before // GROUPS).bit_length(), doublings):
            for sums in (self.distances, self.snapshots, self.collided, self.durations):
                sums[: GROUPS // 2] = sums[::2] + sums[1::2]
                sums[GROUPS // 2 :] = 0
        return np.arange(before, before + more + 1) // (1 << doublings)


def _room(schedule: Schedule, collisions: int) -> int:
    """For the snapshots among so many collisions, whose pace is only an estimate."""
    return 2 * math.ceil(collisions / schedule.spacing)


def memory(system: System, schedule: Schedule, collisions: int) -> float:
    """The bytes of a probe for so many collisions, and of the tally with its copies."""
    snapshots = _room(schedule, collisions) * system.particles * (4 * system.d + 8)
    return snapshots + _COPIES * GROUPS * len(system.counts) ** 2 * schedule.bins.size * 8


def ready_probe(
    system: System, schedule: Schedule, tally: Tally, pace: float, collisions: int
) -> probe.Probe:
    """For so many collisions, which come about every `pace`."""
    interval, room = schedule.spacing * pace, _room(schedule, collisions)
    return probe.allocate(system.d, system.counts, room, interval, min(tally.wait, interval))


def add(
    tally: Tally, system: System, schedule: Schedule, filled: probe.Probe, duration: float
) -> None:
    """Add what a probe took in this time."""
    largest, taken = float(system.sizes.max()), int(filled.taken[0])
    start, width, size = schedule.bins
    bins = distances.Bins(start * largest, width * largest, size)
    numbers = int(tally.snapshots.sum()) + np.arange(taken)
    turns = np.array([np.random.default_rng(n).integers(schedule.stride) for n in numbers], int)
    groups = tally.make_room(taken)
    batch = distances.Batch(
        filled.snapshots[:taken], filled.species, schedule.stride, turns, groups
    )
    distances.add_histograms(batch, bins, tally.distances)
    np.add.at(tally.snapshots, groups[:taken], 1)

    # The stretch of time before each snapshot, and that after the last.
    times = min(tally.wait, filled.interval) + filled.interval * np.arange(taken)
    np.add.at(tally.durations, groups, np.diff(times, prepend=0, append=duration))
    np.add.at(tally.collided, groups, filled.collided[: taken + 1])
    tally.wait = float(filled.wait[0])
