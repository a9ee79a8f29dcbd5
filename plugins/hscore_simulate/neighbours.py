"""Neighbour lists in the checkerboard cell, which repeats on the integer vectors of even sum.

The lists hold every pair whose surfaces are closer than the skin, with its nearest image. They
stay complete until some sphere has moved half the skin.
"""

from typing import NamedTuple

import numpy as np

from hscore.numerics import Array
from hscore_simulate import pairs
from hscore_simulate.bits import append_bits
from hscore_simulate.compiling import Index, compiled
from hscore_simulate.memory import aligned, prefetch_range
from hscore_simulate.tuning import binning

# Covers the rounding of single-precision positions, in units of the cell.
_ROUNDING = 2e-6
# Near pairs are sought among this many spheres at a time, whose lists then stay in the cache.
_TILE = 1024
_SLOTS_AHEAD = 8  # fetched for a sphere while it is sieved


class Lists(NamedTuple):
    """The spheres, sorted by bin, and their neighbours. Sphere i has the slots from i × room."""

    axes: tuple[int, ...]  # as long as d, which compiles the kernels for this dimension
    lanes: tuple[int, ...]  # as long as a padded position
    skin: float
    largest_radius: float
    contact_step: float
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
    contact: Array  # the contact distance of each slot, rounded up to whole steps
    coarse: Array  # the coordinates as 16-bit numbers, one row an axis
    nearby: Array  # scratch: those of the spheres in and around one bin
    nearby_sphere: Array
    hits: Array


def allocate(d: int, particles: int, reach: float, skin: float, room: int) -> Lists:
    """Empty lists for pairs up to `reach` apart."""
    width, room = pairs.padded(d), room + -room % pairs.COURSE_BATCH
    bins, binned_axes = binning(d, particles, reach)
    slots = particles * room + pairs.COURSE_BATCH  # a last batch may read past its list
    stride = particles + -particles % pairs.NEAR_BATCH + pairs.NEAR_BATCH
    return Lists(
        axes=(0,) * d,
        lanes=(0,) * width,
        skin=skin,
        largest_radius=(reach - skin) / 2,
        contact_step=(reach - skin + _ROUNDING) / (np.iinfo(np.int8).max - 0.5),
        room=room,
        bins=bins,
        binned_axes=binned_axes,
        adjacent=_adjacent_bins(bins, binned_axes),
        bin_start=np.zeros(bins**binned_axes + 2, dtype=np.int64),
        bin_of=np.zeros(particles, dtype=np.int64),
        sphere=np.zeros(particles, dtype=np.int64),
        x=aligned(particles, width),
        radius=np.zeros(particles),
        length=np.zeros(particles, dtype=np.uint32),
        earlier=np.zeros(particles, dtype=np.uint32),
        neighbour=aligned(slots, 1, np.uint32).ravel(),
        image=aligned(slots, width, np.int8),
        contact=aligned(slots, 1, np.int8).ravel(),
        coarse=aligned(d, stride, np.int16),
        nearby=aligned(d, stride, np.int16),
        nearby_sphere=np.zeros(stride, dtype=np.uint32),
        hits=np.zeros(_TILE + pairs.NEAR_BATCH, dtype=np.uint32),
    )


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
    count, stride = 0, lists.nearby.shape[1]
    for other in lists.adjacent[index]:
        if other < 0:
            break
        start, end = lists.bin_start[other], lists.bin_start[other + 1]
        for first in range(start, end, pairs.COPY_BATCH):
            place = count + first - start
            pairs.copy_coarse(
                lists.axes, lists.coarse, lists.nearby, lists.nearby_sphere, stride, first, place
            )
        count += end - start
    return count


@compiled
def _sieve(lists: Lists, own: int, start: int, end: int, reach: float) -> int:
    """List in `hits` the gathered spheres of this range that may be within reach of one."""
    rounding = np.sqrt(len(lists.axes)) * pairs.COARSE_STEP
    limit, stride, found = int((reach + rounding) ** 2 * 2**16) + 1, lists.nearby.shape[1], 0
    while start < end:
        bits = pairs.may_be_near(lists.axes, lists.nearby, stride, own, start, limit)
        found = append_bits(lists.hits, found, start, end, bits)
        start += pairs.NEAR_BATCH
    return found


@compiled
def _link(lists: Lists, i: Index, hits: int) -> bool:
    """List sphere i with each of the hits that is near enough; False if there is no room."""
    count, room = lists.length, np.uint64(lists.room)
    steps_per_length = 1 / lists.contact_step
    for hit in range(hits):
        j = lists.nearby_sphere[lists.hits[hit]]
        if count[i] == room or count[j] == room:
            return False
        ij, ji = i * room + count[i], j * room + count[j]
        squared = pairs.store_images(lists.lanes, lists.x, i, j, lists.image, ij, ji)
        contact = lists.radius[i] + lists.radius[j]
        if squared < (contact + lists.skin) ** 2:
            lists.neighbour[ij], lists.neighbour[ji] = j, i
            lists.contact[ij] = lists.contact[ji] = (
                int((contact + _ROUNDING) * steps_per_length) + 1
            )
            count[i] += 1
            count[j] += 1
    return True


@compiled
def prefetch_slots(lists: Lists, first: int, count: int) -> None:
    width = len(lists.lanes)
    prefetch_range(lists.neighbour, first, count)
    prefetch_range(lists.contact, first, count)
    prefetch_range(lists.image, first * width, count * width)


@compiled
def build(lists: Lists, positions: Array, radii: Array) -> bool:
    """Fill the lists; False if some sphere has more neighbours than there is room for."""
    _sort_into_bins(lists, positions, radii)
    lists.length[:] = 0
    for index in range(len(lists.adjacent)):
        first, gathered = lists.bin_start[index], _gather(lists, index)
        in_bin = lists.bin_start[index + 1] - first
        for start in range(0, gathered, _TILE):
            end = min(start + _TILE, gathered)
            for own in range(min(in_bin, end)):
                i = np.uint64(first + own)
                if own >= start:
                    lists.earlier[i] = lists.length[i]
                prefetch_slots(lists, (first + own) * lists.room + lists.length[i], _SLOTS_AHEAD)
                reach = lists.radius[i] + lists.largest_radius + lists.skin
                if not _link(lists, i, _sieve(lists, own, max(own + 1, start), end, reach)):
                    return False
    return True


def separations(lists: Lists) -> Array:
    """The vector between each listed pair, in units of its contact distance."""
    vectors = np.empty((int(lists.length.sum()) // 2, len(lists.axes)))
    _fill_separations(lists, vectors)
    return vectors


@compiled
def _fill_separations(lists: Lists, vectors: Array) -> None:
    pair = 0
    for i in range(len(lists.radius)):
        for slot in range(i * lists.room + lists.earlier[i], i * lists.room + lists.length[i]):
            j = lists.neighbour[slot]
            for axis in range(len(lists.axes)):
                r = lists.x[i, axis] - lists.x[j, axis] - lists.image[slot, axis]
                vectors[pair, axis] = r / (lists.radius[i] + lists.radius[j])
            pair += 1
