"""Event-driven dynamics of spheres of unit mass.

Time is cut into epochs. Each begins with new neighbour lists, and ends when the first sphere has
moved half the skin. Within an epoch a sphere is at x + v t, so only a collision changes its x.
Each sphere holds just its next event.
"""

from typing import NamedTuple

import numpy as np

from hscore.numerics import Array
from hscore_simulate import agenda, pairs
from hscore_simulate.agenda import Agenda
from hscore_simulate.bits import append_bits
from hscore_simulate.compiling import compiled
from hscore_simulate.memory import aligned, prefetch, prefetch_range
from hscore_simulate.neighbours import Lists, build, prefetch_slots
from hscore_simulate.probe import Probe

# The sums kept for each block of collisions: time, Δv·r, and contact distance.
DURATION, VIRIAL, CONTACTS = range(3)
_RECORD = np.dtype(
    [
        ("partner", np.uint64),  # the sphere itself, if it will leave its skin first
        ("slot", np.uint64),  # of the partner, in the sphere's list
        ("predicted", np.int64),  # how many collisions there had been in all, at the prediction
        ("collided", np.int64),  # and after this sphere's last one
    ]
)


class Events(NamedTuple):
    """The spheres' courses and next events, in the order of the lists."""

    motion: Array  # each row is x and then v
    rough: Array  # the same in single precision
    record: Array
    agenda: Agenda
    candidates: Array  # scratch: the slots that pass the sieve


def allocate(lists: Lists) -> Events:
    particles, width = lists.x.shape
    return Events(
        motion=aligned(particles, 2 * width),
        rough=aligned(particles, 2 * width, np.float32),
        record=aligned(particles, 1, _RECORD).ravel(),
        agenda=agenda.allocate(particles),
        candidates=np.zeros(lists.room + pairs.COURSE_BATCH, dtype=np.uint64),
    )


@compiled
def _predict(lists: Lists, events: Events, i: int, now: float, done: int, skipped: int) -> None:
    """Schedule the next event of sphere i, among its neighbours after the first `skipped`."""
    lanes, images, own = lists.lanes, lists.image, np.uint64(i)
    rr, ru, uu = pairs.own_products(lanes, events.motion, lists.x, i)
    leaves = (np.sqrt(ru * ru - uu * (rr - (lists.skin / 2) ** 2)) - ru) / uu

    found, first, end = 0, i * lists.room + skipped, i * lists.room + lists.length[own]
    while first < end:
        bits = pairs.may_meet(
            lanes,
            events.rough,
            i,
            lists.neighbour,
            images,
            lists.contact,
            lists.contact_step,
            first,
            now,
            leaves,
        )
        found = append_bits(events.candidates, found, first, end, bits)
        first += pairs.COURSE_BATCH

    earliest, chosen = leaves, np.uint64(0)
    for n in range(found):
        slot = events.candidates[n]
        j = lists.neighbour[slot]
        rr, ru, uu = pairs.products(lanes, events.motion, i, j, images, slot)
        contact = lists.radius[own] + lists.radius[j]
        time = (-ru - np.sqrt(ru * ru - uu * (rr - contact * contact))) / uu  # NaN if they miss
        is_next = (ru + uu * now < 0) & (time < earliest)
        chosen ^= (chosen ^ slot) * np.uint64(is_next)  # a choice without a branch
        earliest = min(earliest, time if is_next else np.inf)

    record, partner = events.record[own], lists.neighbour[chosen]
    record.slot, record.predicted = chosen, done
    record.partner = partner if earliest < leaves else own
    # A pair that overlaps by rounding collides at once.
    agenda.schedule(events.agenda, own, max(earliest, now))


@compiled
def _prefetch_sphere(lists: Lists, events: Events, i: int) -> None:
    width = len(lists.lanes)
    prefetch(events.record, i)
    prefetch(lists.radius, i)
    prefetch(lists.length, i)
    prefetch_range(events.motion, i * 2 * width, 2 * width)
    prefetch_range(lists.x, i * width, width)


@compiled
def _prefetch_list(lists: Lists, i: int) -> None:
    prefetch_slots(lists, i * lists.room, lists.length[np.uint64(i)])


@compiled
def _look_ahead(lists: Lists, events: Events) -> None:
    """Fetch what the coming events will need, in stages: each tells where the next must look."""
    i = agenda.coming(events.agenda, 4)
    prefetch(events.record, i)
    prefetch(events.agenda.due, i)
    i = agenda.coming(events.agenda, 3)
    _prefetch_sphere(lists, events, i)
    _prefetch_sphere(lists, events, np.int64(events.record[i].partner))
    i = agenda.coming(events.agenda, 2)
    _prefetch_list(lists, i)
    _prefetch_list(lists, np.int64(events.record[i].partner))


@compiled
def _begin_epoch(lists: Lists, events: Events, velocities: Array, done: int) -> None:
    particles, width = len(lists.radius), len(lists.lanes)
    for i in range(particles):
        events.record[i].collided = done
        for axis in range(len(lists.axes)):
            x, v = lists.x[i, axis], velocities[lists.sphere[i], axis]
            events.motion[i, axis] = events.rough[i, axis] = x
            events.motion[i, width + axis] = events.rough[i, width + axis] = v
    agenda.clear(events.agenda)
    for i in range(particles):  # it is enough that one sphere of each pair foresees their meeting
        _prefetch_list(lists, min(i + 4, particles - 1))
        _predict(lists, events, i, 0.0, done, np.int64(lists.earlier[i]))


@compiled
def _end_epoch(
    lists: Lists, events: Events, now: float, positions: Array, velocities: Array
) -> None:
    for i in range(len(lists.radius)):
        for axis in range(len(lists.axes)):
            x, v = events.motion[i, axis], events.motion[i, len(lists.lanes) + axis]
            positions[lists.sphere[i], axis] += x - lists.x[i, axis] + v * now
            velocities[lists.sphere[i], axis] = v


@compiled
def _take_snapshot(lists: Lists, events: Events, probe: Probe, now: float) -> float:
    """Copy the positions at this time, and return the time of the next snapshot."""
    taken = probe.taken[0]
    if taken == len(probe.snapshots):
        return np.inf
    for i in range(len(lists.radius)):
        for axis in range(len(lists.axes)):
            x, v = events.motion[i, axis], events.motion[i, len(lists.lanes) + axis]
            probe.snapshots[taken, lists.sphere[i], axis] = x + v * now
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
        _begin_epoch(lists, events, velocities, done)
        now, snapshot_time = 0.0, probe.wait[0]
        while done < goal:
            i = agenda.take(events.agenda, now)
            _look_ahead(lists, events)
            if i < 0:
                continue
            event, time, block = events.record[i], events.agenda.due[i], done // block_size
            while snapshot_time < time:
                snapshot_time = _take_snapshot(lists, events, probe, snapshot_time)
            blocks[block, DURATION] += time - now
            now, j = time, np.int64(event.partner)
            if j == i:
                break
            if events.record[j].collided <= event.predicted:  # or else j has changed course
                blocks[block, VIRIAL] += pairs.collide(
                    lists.lanes, events.motion, events.rough, i, j, lists.image, event.slot, now
                )
                blocks[block, CONTACTS] += lists.radius[i] + lists.radius[j]
                if len(probe.species):
                    one, other = probe.species[lists.sphere[i]], probe.species[lists.sphere[j]]
                    probe.collided[probe.taken[0], one, other] += 1
                done += 1
                event.collided = events.record[j].collided = done
                _predict(lists, events, j, now, done, 0)
            _predict(lists, events, i, now, done, 0)
        _end_epoch(lists, events, now, positions, velocities)
        probe.wait[0] = snapshot_time - now
    return done
