"""The histogram of the distances between spheres in the checkerboard cell."""

from typing import NamedTuple

import numpy as np

from hscore.numerics import Array
from hscore_simulate.compiling import compiled

_TOO_FAR = 2**32 - 1


class Bins(NamedTuple):
    """`size` bins of one `width`, from `start` on."""

    start: float
    width: float
    size: int

    @property
    def edges(self) -> Array:
        return self.start + self.width * np.arange(self.size + 1)


class Batch(NamedTuple):
    """Snapshots. Each counts, `stride` times over, the pairs of one sphere in every `stride`."""

    snapshots: Array  # (snapshot, sphere, axis)
    species: Array
    stride: int
    turns: Array  # for each snapshot, the first sphere whose pairs count
    groups: Array  # for each snapshot, the histogram to which it adds


class _Line(NamedTuple):
    """The spheres in order along the first axis, twice round the cell."""

    x: Array  # a row an axis
    along: Array
    species: Array
    scratch: Array
    places: Array  # scratch: where each pair of one sphere goes in that sphere's histogram


def window(reach: float) -> float:
    """How far ahead along the first axis, which repeats at 1, a sphere looks for its pairs."""
    return min(reach, 0.5)


@compiled
def _squared_distances(x: Array, i: int, end: int, scratch: Array) -> None:
    """Into scratch[0]: from sphere i to the nearest image of each later one before `end`."""
    later = end - i - 1
    squared, worst, whole_sum = scratch[0, :later], scratch[1, :later], scratch[2, :later]
    for j in range(later):
        squared[j] = worst[j] = whole_sum[j] = 0
    for axis in range(len(x)):
        own, others = x[axis, i], x[axis, i + 1 : end]
        for j in range(later):
            whole = np.rint(others[j] - own)
            rest = abs(others[j] - own - whole)
            squared[j] += rest * rest
            worst[j] = rest if rest > worst[j] else worst[j]
            whole_sum[j] += whole
    # If the whole numbers have an odd sum, the worst coordinate goes the other way round.
    for j in range(later):
        is_odd = np.float32(np.int32(whole_sum[j]) & 1)
        squared[j] += is_odd * (np.float32(1) - worst[j] - worst[j])


@compiled
def _line_up(line: _Line, positions: Array, species: Array, order: Array) -> None:
    particles = len(order)
    for place in range(2 * particles):
        laps, sphere = place // particles, order[place % particles]
        line.along[place] = np.float64(positions[sphere, 0]) % 1 + laps
        line.species[place] = species[sphere]
        for axis in range(len(line.x)):
            line.x[axis, place] = positions[sphere, axis]


@compiled
def _count_ahead(line: _Line, i: int, end: int, bins: Bins, weight: int, row: Array) -> None:
    """Add to `row`, by species and bin, the pairs of sphere i with the later ones before `end`."""
    start, per_length = np.float32(bins.start), np.float32(1 / bins.width)
    size, places = np.int32(bins.size), line.places
    _squared_distances(line.x, i, end, line.scratch)
    squared, species = line.scratch[0, : end - i - 1], line.species[i + 1 :]
    for j in range(len(squared)):
        bin_ = max(np.int32((np.sqrt(squared[j]) - start) * per_length), np.int32(0))
        places[j] = species[j] * size + bin_ if bin_ < size else _TOO_FAR
    found = np.uint64(0)
    for j in range(len(squared)):  # writing each, wanted or not, spares a doubtful branch
        place = places[found] = places[j]
        found += np.uint64(place != _TOO_FAR)
    for place in places[:found]:
        row[place] += weight


@compiled
def _count(
    line: _Line, batch: Batch, orders: Array, bins: Bins, ahead: float, counts: Array
) -> None:
    for n in range(len(orders)):
        _line_up(line, batch.snapshots[n], batch.species, orders[n])
        end = 0
        for i in range(len(batch.species)):
            while line.along[end] < line.along[i] + ahead:
                end += 1
            if orders[n, i] % batch.stride == batch.turns[n]:
                row = counts[batch.groups[n], line.species[i]]
                _count_ahead(line, i, end, bins, batch.stride, row)


def add_histograms(batch: Batch, bins: Bins, counts: Array) -> None:
    """Add to `counts`, by (group, species, species, bin). The bins must end within half the period.

    Each pair belongs to the one of its spheres that has the other ahead along the first axis.
    """
    _, particles, d = batch.snapshots.shape
    line = _Line(
        x=np.empty((d, 2 * particles), dtype=np.float32),
        along=np.empty(2 * particles),
        species=np.empty(2 * particles, dtype=np.int32),
        scratch=np.empty((3, particles), dtype=np.float32),
        places=np.empty(particles, dtype=np.uint32),
    )
    orders = np.argsort(batch.snapshots[..., 0].astype(float) % 1)
    rows = counts.reshape(*counts.shape[:2], -1)
    _count(line, batch, orders, bins, window(bins.edges[-1]), rows)
