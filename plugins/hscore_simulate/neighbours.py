"""Neighbour lists in the checkerboard cell, which repeats on the integer vectors of even sum.

The lists hold every pair whose surfaces are closer than the skin, with its nearest image. They
stay complete until some sphere has moved half the skin.
"""

from typing import NamedTuple

import numpy as np

from hscore.numerics import Array
from hscore_simulate import pairs
from hscore_simulate.compiling import compiled
from hscore_simulate.tuning import binning

# Covers the rounding of single-precision positions, in units of the cell.
_ROUNDING = 2e-6
_BITS_AT_ONCE = 2
kernel = compiled


class Lists(NamedTuple):
    """The spheres, sorted by bin, and their neighbours. Sphere i has the slots from i × room."""

    axes: tuple[int, ...]  # as long as d, which compiles the kernels for this dimension
    lanes: tuple[int, ...]  # as long as a padded position
    skin: float
    largest_radius: float
    room: int
    bins: int  # along each binned axis
    binned_axes: int
    adjacent: Array  # for each bin: itself, then the later bins that touch it, then -1
    bin_start: Array
    bin_of: Array
    sphere: Array  # which of the caller's spheres each sorted one is
    x: Array
    radius: Array
    length: Array  # of each sphere's list
    earlier: Array  # how many of a sphere's neighbours come before it; those are listed first
    neighbour: Array
    image: Array
    contact: Array  # the squared contact distance of each slot, rounded up
    coarse: Array  # the coordinates as 16-bit numbers, one row an axis
    nearby: Array  # scratch: those of the spheres in and around one bin
    nearby_sphere: Array
    hits: Array


def allocate(d: int, particles: int, reach: float, skin: float, room: int) -> Lists:
    """Empty lists for pairs up to `reach` apart."""
    width, room = pairs.padded(d), room + -room % pairs.COURSE_BATCH
    bins, binned_axes = binning(d, particles, reach)
    slots = particles * room + pairs.COURSE_BATCH  # a last batch may read past its list
    return Lists(
        axes=(0,) * d,
        lanes=(0,) * width,
        skin=skin,
        largest_radius=(reach - skin) / 2,
        room=room,
        bins=bins,
        binned_axes=binned_axes,
        adjacent=_adjacent_bins(bins, binned_axes),
        bin_start=np.zeros(bins**binned_axes + 2, dtype=np.int64),
        bin_of=np.zeros(particles, dtype=np.int64),
        sphere=np.zeros(particles, dtype=np.int64),
        x=aligned(2 * particles, width),
        radius=np.zeros(particles),
        length=np.zeros(particles, dtype=np.uint32),
        earlier=np.zeros(particles, dtype=np.uint32),
        neighbour=np.zeros(slots, dtype=np.uint32),
        image=np.zeros((slots, width), dtype=np.int8),
        contact=np.zeros(slots, dtype=np.float32),
        coarse=np.zeros((d, particles), dtype=np.int16),
        nearby=np.zeros((d, particles + pairs.NEAR_BATCH), dtype=np.int16),
        nearby_sphere=np.zeros(particles, dtype=np.uint32),
        hits=np.zeros(particles + 2 * pairs.NEAR_BATCH, dtype=np.uint32),
    )


def aligned(rows: int, width: int, kind: type = float) -> Array:
    """Zeros that start on a cache line."""
    buffer: Array = np.zeros(rows * width + 16, dtype=kind)
    start = -buffer.ctypes.data % 64 // buffer.itemsize
    return buffer[start : start + rows * width].reshape(rows, width)


def _adjacent_bins(bins: int, binned_axes: int) -> Array:
    total = bins**binned_axes
    touching = np.arange(total, dtype=np.int32).reshape(-1, *(bins,) * binned_axes)
    for axis in range(1, binned_axes + 1):
        touching = np.concatenate([np.roll(touching, step, axis) for step in (-1, 0, 1)])
    touching = touching.reshape(-1, total).T
    later = np.sort(np.where(touching >= np.arange(total)[:, None], touching, total))
    return np.ascontiguousarray(np.where(later < total, later, -1), dtype=np.int32)


@compiled
def _sort_into_bins(lists: Lists, positions: Array, radii: Array) -> None:
    """Copy the spheres in, bin by bin, each moved by a lattice vector to near the origin."""
    start = lists.bin_start
    start[:] = 0
    for s in range(len(positions)):
        index = 0
        for axis in range(lists.binned_axes):
            inside = positions[s, axis] - np.floor(positions[s, axis])
            index = index * lists.bins + min(int(inside * lists.bins), lists.bins - 1)
        lists.bin_of[s] = index
        start[index + 2] += 1
    for index in range(2, len(start)):
        start[index] += start[index - 1]
    for s in range(len(positions)):
        i = start[lists.bin_of[s] + 1]
        start[lists.bin_of[s] + 1] += 1
        lists.sphere[i], lists.radius[i] = s, radii[s]
        whole_sum = 0.0
        for axis in range(len(lists.axes)):
            whole = np.floor(positions[s, axis])
            lists.x[i, axis] = positions[s, axis] - whole
            whole_sum += whole
        lists.x[i, 0] -= int(whole_sum) & 1
        for axis in range(len(lists.axes)):
            lists.coarse[axis, i] = int(np.floor(lists.x[i, axis] / pairs.COARSE_STEP))


@compiled
def _gather(lists: Lists, index: int) -> int:
    """Put the spheres of a bin and of its later neighbours side by side, and count them."""
    n = np.uint64(0)
    for other in lists.adjacent[index]:
        if other < 0:
            break
        for j in range(np.uint64(lists.bin_start[other]), np.uint64(lists.bin_start[other + 1])):
            for axis in range(len(lists.axes)):
                lists.nearby[axis, n] = lists.coarse[axis, j]
            lists.nearby_sphere[n] = j
            n += np.uint64(1)
    return int(n)


@compiled
def append_bits(found: Array, count: int, first: int, bits: int) -> int:
    """Append `first` plus the position of each set bit, and return the new count."""
    while True:
        for _ in range(_BITS_AT_ONCE):  # writing a few, wanted or not, spares a doubtful branch
            found[np.uint64(count)] = first + pairs.lowest_bit(bits)
            count += bits != 0
            bits &= bits - 1
        if not bits:
            return count


@compiled
def _sieve(lists: Lists, own: int, gathered: int, reach: float) -> int:
    """List in `hits` the later gathered spheres that may be within reach, and count them."""
    rounding = np.sqrt(len(lists.axes)) * pairs.COARSE_STEP
    limit, stride, found = int((reach + rounding) ** 2 * 2**16) + 1, lists.nearby.shape[1], 0
    for first in range(own + 1, gathered, pairs.NEAR_BATCH):
        bits = pairs.may_be_near(lists.axes, lists.nearby, stride, own, first, limit)
        bits &= (1 << min(gathered - first, pairs.NEAR_BATCH)) - 1
        found = append_bits(lists.hits, found, first, bits)
    return found


@compiled
def build(lists: Lists, positions: Array, radii: Array) -> bool:
    """Fill the lists; False if some sphere has more neighbours than there is room for."""
    _sort_into_bins(lists, positions, radii)
    count, room, radius = lists.length, np.uint64(lists.room), lists.radius
    count[:] = 0
    for index in range(len(lists.adjacent)):
        first = lists.bin_start[index]
        gathered = _gather(lists, index)
        for own in range(lists.bin_start[index + 1] - first):
            i = np.uint64(first + own)
            lists.earlier[i] = count[i]
            reach = radius[i] + lists.largest_radius + lists.skin
            for hit in range(_sieve(lists, own, gathered, reach)):
                j = lists.nearby_sphere[lists.hits[hit]]
                if count[i] == room or count[j] == room:
                    return False
                ij, ji = i * room + count[i], j * room + count[j]
                squared = pairs.store_images(lists.lanes, lists.x, i, j, lists.image, ij, ji)
                contact = radius[i] + radius[j]
                if squared < (contact + lists.skin) ** 2:
                    lists.neighbour[ij], lists.neighbour[ji] = j, i
                    lists.contact[ij] = lists.contact[ji] = (contact + _ROUNDING) ** 2
                    count[i] += 1
                    count[j] += 1
    return True


def separations(lists: Lists) -> Array:
    """The vector between each listed pair, in units of its contact distance."""
    place = np.arange(lists.room)
    i, column = np.nonzero((place >= lists.earlier[:, None]) & (place < lists.length[:, None]))
    slot = i * lists.room + column
    j = lists.neighbour[slot]
    r = (lists.x[i] - lists.x[j] - lists.image[slot])[:, : len(lists.axes)]
    return np.asarray(r / (lists.radius[i] + lists.radius[j])[:, None])
