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
def _count(
    x: Array,
    species: Array,
    centres: Array,
    ends: Array,
    bins: Bins,
    scratch: Array,
    places: Array,
    counts: Array,
) -> None:
    """`places` is scratch, for the index of each pair in its centre's row of `counts`."""
    start, per_length = np.float32(bins.start), np.float32(1 / bins.width)
    size = np.int32(bins.size)
    for i in centres:
        _squared_distances(x, i, ends[i], scratch)
        squared, later_species = scratch[0, : ends[i] - i - 1], species[i + 1 :]
        for j in range(len(squared)):
            bin_ = max(np.int32((np.sqrt(squared[j]) - start) * per_length), np.int32(0))
            places[j] = later_species[j] * size + bin_ if bin_ < size else _TOO_FAR
        found, row = np.uint64(0), counts[species[i]]
        for j in range(len(squared)):  # writing each, wanted or not, spares a doubtful branch
            place = places[found] = places[j]
            found += np.uint64(place != _TOO_FAR)
        for place in places[:found]:
            row[place] += 1


def histogram(positions: Array, species: Array, bins: Bins, is_centre: Array) -> Array:
    """Counts by (species, species, bin). Each pair belongs to one of its two spheres, and is
    counted if that `is_centre`. The bins must end within half the cell's period.
    """
    along = positions[:, 0].astype(float) % 1
    order = np.argsort(along)
    twice_round = np.concatenate([order, order])
    ahead = np.concatenate([along[order], along[order] + 1])
    ends = np.searchsorted(ahead, along[order] + window(bins.edges[-1]))
    kinds = species.max() + 1
    counts = np.zeros((kinds, kinds, bins.size), dtype=np.int64)
    _count(
        np.ascontiguousarray(positions[twice_round].T, dtype=np.float32),  # a row an axis
        species[twice_round],
        np.flatnonzero(is_centre[order]),
        ends,
        bins,
        np.empty((3, len(order)), dtype=np.float32),
        np.empty(len(order), dtype=np.uint32),
        counts.reshape(kinds, -1),
    )
    return counts
