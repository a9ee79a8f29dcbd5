"""Event-driven dynamics of spheres of unit mass.

Time is cut into epochs. Each begins with new neighbour lists, and ends when the first sphere has
moved half the skin. Within an epoch a sphere is at x + v t, so only a collision changes its x.
Each sphere holds just its next event.
"""

import numpy as np

from hscore.numerics import Array
from hscore_simulate import agenda, pairs
from hscore_simulate.compiling import compiled
from hscore_simulate.lookahead import look_ahead, prefetch_list
from hscore_simulate.memory import aligned
from hscore_simulate.neighbours import Lists, build
from hscore_simulate.prediction import RECORD, Events, predict
from hscore_simulate.probe import Probe

# The sums kept for each block of collisions: time, Δv·r, and contact distance.
DURATION, VIRIAL, CONTACTS = range(3)
# Spheres that are predicted together at the start of an epoch.
_GROUP = 8


def allocate(lists: Lists) -> Events:
    particles, width = lists.x.shape
    return Events(
        motion=aligned(particles, 2 * width),
        rough=aligned(particles, 2 * width, np.float32),
        record=aligned(particles, 1, RECORD).ravel(),
        agenda=agenda.allocate(particles),
        candidates=np.zeros(_GROUP * lists.room + pairs.COURSE_BATCH, dtype=np.uint64),
    )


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
    for first in range(0, particles, _GROUP):
        for i in range(first + _GROUP, min(first + 2 * _GROUP, particles)):
            prefetch_list(lists, i)
        predict(lists, events, range(first, min(first + _GROUP, particles)), 0.0, done, True)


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
            look_ahead(lists, events)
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
                slot = i * lists.room + event.place
                blocks[block, VIRIAL] += pairs.collide(
                    lists.lanes, events.motion, events.rough, i, j, lists.image, slot, now
                )
                blocks[block, CONTACTS] += lists.radius[i] + lists.radius[j]
                if len(probe.species):
                    one, other = probe.species[lists.sphere[i]], probe.species[lists.sphere[j]]
                    probe.collided[probe.taken[0], one, other] += 1
                done += 1
                event.collided = events.record[j].collided = done
                predict(lists, events, (i, j), now, done, False)
            else:
                predict(lists, events, (i,), now, done, False)
        _end_epoch(lists, events, now, positions, velocities)
        probe.wait[0] = snapshot_time - now
    return done
