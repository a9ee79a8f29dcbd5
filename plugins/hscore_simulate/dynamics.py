"""Event-driven dynamics of spheres of unit mass.

Time is cut into epochs. Each begins with new neighbour lists, and ends when the first sphere has
moved half the skin. Within an epoch sphere i is at x[i] + v[i] t, so only a collision changes
x. Each sphere holds just its next event, and a tournament tree finds the earliest of those.
"""

from typing import NamedTuple

import numpy as np

from hscore.numerics import Array
from hscore_simulate import pairs
from hscore_simulate.compiling import compiled
from hscore_simulate.neighbours import Lists, aligned, append_bits, build
from hscore_simulate.probe import Probe

_LEAVES_SKIN = -1
# The sums kept for each block of collisions: time, Δv·r, and contact distance.
DURATION, VIRIAL, CONTACTS = range(3)


class Events(NamedTuple):
    """Velocities and next events. Row N + i of x and v is sphere i at rest where it began."""

    v: Array
    time: Array  # of the earliest event below each node; sphere i is node N + i
    order: Array  # the same bits as integers, which sort alike and compare faster
    slot: Array  # of the partner, in the sphere's list
    partner: Array
    partner_collisions: Array  # when the event was predicted; if more by now, the event is stale
    collisions: Array
    winner: Array  # the tree: each node holds the sphere with the earliest event below it
    rough: Array  # x and v in single precision
    candidates: Array  # scratch: the slots that pass the sieve


def allocate(lists: Lists) -> Events:
    particles = len(lists.radius)
    winner = np.concatenate([np.zeros(particles), np.arange(particles)]).astype(np.int64)
    time = np.zeros(2 * particles)
    return Events(
        v=aligned(*lists.x.shape),
        time=time,
        order=time.view(np.int64),
        slot=np.zeros(particles, dtype=np.uint64),
        partner=np.zeros(particles, dtype=np.int64),
        partner_collisions=np.zeros(particles, dtype=np.int64),
        collisions=np.zeros(particles, dtype=np.int64),
        winner=winner,
        rough=aligned(particles, 2 * len(lists.lanes), np.float32),
        candidates=np.zeros(lists.room + 8, dtype=np.uint64),
    )


@compiled
def _predict(lists: Lists, events: Events, i: int, now: float, skipped: int) -> float:
    """Find the next event of sphere i, among its neighbours after the first `skipped`."""
    lanes, x, v, images = lists.lanes, lists.x, events.v, lists.image
    start, no_image = i + len(lists.radius), len(images) - 1
    rr, ru, uu = pairs.products(lanes, x, v, i, start, images, no_image)
    leaves = (np.sqrt(ru * ru - uu * (rr - (lists.skin / 2) ** 2)) - ru) / uu

    found, end = 0, i * lists.room + lists.length[i]
    for first in range(i * lists.room + skipped, end, pairs.COURSE_BATCH):
        bits = pairs.may_meet(
            lanes, events.rough, i, lists.neighbour, images, lists.contact, first, now, leaves
        )
        bits &= (1 << min(end - first, pairs.COURSE_BATCH)) - 1
        found = append_bits(events.candidates, found, first, bits)

    earliest, chosen = leaves, np.uint64(0)
    for n in range(found):
        slot = events.candidates[n]
        j = lists.neighbour[slot]
        rr, ru, uu = pairs.products(lanes, x, v, i, j, images, slot)
        contact = lists.radius[i] + lists.radius[j]
        time = (-ru - np.sqrt(ru * ru - uu * (rr - contact * contact))) / uu  # NaN if they miss
        is_next = (ru + uu * now < 0) & (time < earliest)
        chosen ^= (chosen ^ slot) * np.uint64(is_next)  # a choice without a branch
        earliest = min(earliest, time if is_next else np.inf)

    partner = lists.neighbour[chosen]
    events.slot[i], events.partner_collisions[i] = chosen, events.collisions[partner]
    events.partner[i] = partner if earliest < leaves else _LEAVES_SKIN
    return float(max(earliest, now))  # a pair that overlaps by rounding collides at once


@compiled
def _reschedule(lists: Lists, events: Events, i: int, now: float) -> None:
    node, winner, one = np.uint64(len(lists.radius) + i), i, np.uint64(1)
    events.time[node] = _predict(lists, events, i, now, 0)
    order = events.order[node]
    while node > one:
        rival, rival_order = events.winner[node ^ one], events.order[node ^ one]
        winner ^= (winner ^ rival) & ((rival_order - order) >> 63)  # a choice without a branch
        order = min(rival_order, order)
        node >>= one
        events.order[node], events.winner[node] = order, winner


@compiled
def _begin_epoch(lists: Lists, events: Events, velocities: Array) -> None:
    particles = len(lists.radius)
    for i in range(particles):
        for axis in range(len(lists.axes)):
            events.v[i, axis] = velocities[lists.sphere[i], axis]
            lists.x[particles + i, axis] = lists.x[i, axis]
            events.rough[i, axis] = lists.x[i, axis]
            events.rough[i, len(lists.lanes) + axis] = events.v[i, axis]
    for i in range(particles):  # it is enough that one sphere of each pair foresees their meeting
        events.time[particles + i] = _predict(lists, events, i, 0.0, lists.earlier[i])
    for node in range(particles - 1, 0, -1):
        child = 2 * node + (events.time[2 * node + 1] < events.time[2 * node])
        events.time[node], events.winner[node] = events.time[child], events.winner[child]


@compiled
def _end_epoch(
    lists: Lists, events: Events, now: float, positions: Array, velocities: Array
) -> None:
    particles = len(lists.radius)
    for i in range(particles):
        for axis in range(len(lists.axes)):
            moved = lists.x[i, axis] - lists.x[particles + i, axis] + events.v[i, axis] * now
            positions[lists.sphere[i], axis] += moved
            velocities[lists.sphere[i], axis] = events.v[i, axis]


@compiled
def _collide(lists: Lists, events: Events, i: int, j: int, now: float) -> float:
    """Bounce two spheres, and return Δv·r."""
    events.collisions[i] += 1
    events.collisions[j] += 1
    slot = events.slot[i]
    virial: float = pairs.collide(
        lists.lanes, lists.x, events.v, events.rough, i, j, lists.image, slot, now
    )
    return virial


@compiled
def _take_snapshot(lists: Lists, events: Events, probe: Probe, now: float) -> float:
    """Copy the positions at this time, and return the time of the next snapshot."""
    taken = probe.taken[0]
    if taken == len(probe.snapshots):
        return np.inf
    for i in range(len(lists.radius)):
        for axis in range(len(lists.axes)):
            probe.snapshots[taken, lists.sphere[i], axis] = (
                lists.x[i, axis] + events.v[i, axis] * now
            )
    probe.taken[0] += 1
    return now + probe.interval


@compiled
def advance(
    lists: Lists,
    events: Events,
    positions: Array,
    velocities: Array,
    radii: Array,
    done: int,
    goal: int,
    block_size: int,
    blocks: Array,
    probe: Probe,
) -> int:
    """Count collisions from `done` to `goal`. Stops early if the lists need more room."""
    while done < goal and build(lists, positions, radii):
        _begin_epoch(lists, events, velocities)
        now, snapshot_time = 0.0, probe.wait[0]
        while done < goal:
            while snapshot_time < events.time[1]:
                snapshot_time = _take_snapshot(lists, events, probe, snapshot_time)
            i, block = events.winner[1], done // block_size
            blocks[block, DURATION] += events.time[1] - now
            now, j = events.time[1], events.partner[i]
            if j == _LEAVES_SKIN:
                break
            if events.partner_collisions[i] == events.collisions[j]:
                blocks[block, VIRIAL] += _collide(lists, events, i, j, now)
                blocks[block, CONTACTS] += lists.radius[i] + lists.radius[j]
                if len(probe.species):
                    one, other = probe.species[lists.sphere[i]], probe.species[lists.sphere[j]]
                    probe.collided[probe.taken[0], one, other] += 1
                done += 1
                _reschedule(lists, events, j, now)
            _reschedule(lists, events, i, now)
        _end_epoch(lists, events, now, positions, velocities)
        probe.wait[0] = snapshot_time - now
    return done
