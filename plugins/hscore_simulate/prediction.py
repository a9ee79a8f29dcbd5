"""Each sphere's next event: a collision, or its arrival half a skin from where it began."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numba import types

from hscore.numerics import Array
from hscore_simulate import agenda, pairs
from hscore_simulate.agenda import Agenda
from hscore_simulate.bits import append_bits
from hscore_simulate.compiling import Index, compiled
from hscore_simulate.neighbours import Lists
from hscore_simulate.vectors import Vector, vectorised

RECORD = np.dtype(
    [
        ("time", float),
        ("partner", np.uint32),  # the sphere itself, if it will leave its skin first
        ("place", np.uint32),  # of the partner, in the sphere's list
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


def _choice(condition: Vector, one: Vector, other: Vector) -> Vector:
    """Numba makes `one if condition else other` a branch, which is slow when it is a toss-up."""
    return one.where(condition, other)


_choose, _choose_whole = vectorised(types.float64)(_choice), vectorised(types.int64)(_choice)


@compiled
def _time_to_leave(lists: Lists, events: Events, i: int) -> float:
    rr, ru, uu = pairs.own_products(lists.lanes, events.motion, lists.x, i)
    return float((np.sqrt(ru * ru - uu * (rr - (lists.skin / 2) ** 2)) - ru) / uu)


@compiled
def _sieve(lists: Lists, events: Events, i: int, now: float, skipped: Index, found: int) -> int:
    """Add to the `found` candidates the slots of those that sphere i may meet before its event."""
    first, end = i * lists.room + skipped, i * lists.room + lists.length[np.uint64(i)]
    until = events.record[np.uint64(i)].time
    while first < end:
        bits = pairs.may_meet(
            lists.lanes,
            events.rough,
            i,
            lists.neighbour,
            lists.image,
            lists.contact,
            lists.contact_step,
            first,
            now,
            until,
        )
        found = append_bits(events.candidates, found, first, end, bits)
        first += pairs.COURSE_BATCH
    return found


@compiled
def _examine(lists: Lists, events: Events, slot: int, now: float) -> None:
    """Make this slot's collision its owner's event, if it comes sooner."""
    i, place = slot // np.uint64(lists.room), slot % np.uint64(lists.room)
    j, event = lists.neighbour[slot], events.record[i]
    rr, ru, uu = pairs.products(lists.lanes, events.motion, i, j, lists.image, slot)
    contact = lists.radius[i] + lists.radius[j]
    time = (-ru - np.sqrt(ru * ru - uu * (rr - contact * contact))) / uu  # NaN if they miss
    is_sooner = (ru + uu * now < 0) & (time < event.time)
    event.time = _choose(is_sooner, time, event.time)
    event.partner = _choose_whole(is_sooner, j, event.partner)
    event.place = _choose_whole(is_sooner, place, event.place)


@compiled
def predict(
    lists: Lists, events: Events, spheres: Iterable[Index], now: float, done: int, is_start: bool
) -> None:
    """Schedule the next events of some spheres. Together, their waits for memory overlap."""
    found = 0
    for i in spheres:
        event = events.record[np.uint64(i)]
        event.time, event.partner, event.predicted = _time_to_leave(lists, events, i), i, done
        # At an epoch's start it is enough that one sphere of each pair foresees their meeting.
        skipped = np.int64(lists.earlier[i]) if is_start else 0
        found = _sieve(lists, events, i, now, skipped, found)
    for n in range(found):
        _examine(lists, events, events.candidates[n], now)
    for i in spheres:  # a pair that overlaps by rounding collides at once
        agenda.schedule(events.agenda, np.uint64(i), max(events.record[np.uint64(i)].time, now))
