"""The queue of events: when each sphere's is due, and a sorted list of the next few.

Sorting only those before a near horizon is cheap. It also tells which events come next, so that
their data can be fetched from memory before they are needed.
"""

from typing import NamedTuple

import numpy as np
from numba import types

from hscore.numerics import Array
from hscore_simulate.bits import BITS, append_bits
from hscore_simulate.compiling import Index, compiled
from hscore_simulate.vectors import Memory, Vector, vectorised

_STATE = np.dtype([("count", np.int64), ("horizon", float), ("span", float)])
_FIRST_SPAN, _FASTEST_GROWTH = 1e-9, 4


class Agenda(NamedTuple):
    due: Array  # of each sphere's event
    time: Array  # of the events before the horizon, the earliest last; some are superseded
    sphere: Array
    state: Array  # one record: how many are listed, the horizon, and how far to set the next
    wanted: int  # a longer list needs fewer scans of `due`, but more moves to insert an event
    found: Array  # scratch, for sorting
    bucket_start: Array


def allocate(particles: int) -> Agenda:
    room = particles + BITS
    return Agenda(
        due=np.zeros(room),
        time=np.zeros(room),
        sphere=np.zeros(room, dtype=np.uint32),
        state=np.array([(0, 0.0, _FIRST_SPAN)], dtype=_STATE),
        wanted=round(particles ** (2 / 3)),
        found=np.zeros(room, dtype=np.uint32),
        bucket_start=np.zeros(room, dtype=np.uint32),
    )


@compiled
def clear(agenda: Agenda) -> None:
    agenda.state[0].count, agenda.state[0].horizon = 0, 0.0


@compiled
def schedule(agenda: Agenda, sphere: Index, time: float) -> None:
    """Replace the sphere's event."""
    state = agenda.state[0]
    agenda.due[sphere] = time
    if time < state.horizon:
        _insert(agenda, state.count, sphere, time)
        state.count += 1


@compiled
def take(agenda: Agenda, now: float) -> int:
    """The sphere whose event is next, or -1 if that entry has been superseded."""
    state = agenda.state[0]
    if state.count >= len(agenda.due) - BITS:  # full of superseded entries
        state.count = 0
    while not state.count:
        _refill(agenda, now)
    state.count -= 1
    place = np.uint64(state.count)
    sphere = agenda.sphere[place]
    return int(np.int64(sphere)) if agenda.due[sphere] == agenda.time[place] else -1


@compiled
def coming(agenda: Agenda, ahead: int) -> int:
    """The sphere that is likely to be taken so many turns from now."""
    return int(np.int64(agenda.sphere[max(agenda.state[0].count - ahead, 0)]))


@compiled
def _insert(agenda: Agenda, count: int, sphere: int, time: float) -> None:
    """Add an entry to the first `count`, keeping them sorted."""
    place, one = np.uint64(count), np.uint64(1)
    while place and agenda.time[place - one] < time:
        agenda.time[place] = agenda.time[place - one]
        agenda.sphere[place] = agenda.sphere[place - one]
        place -= one
    agenda.time[place], agenda.sphere[place] = time, sphere


@vectorised(types.int64)
def _are_before(due: Memory, first: Vector, horizon: Vector) -> Vector:
    return (due.load(first, BITS) < horizon).bits()


@compiled
def _refill(agenda: Agenda, now: float) -> None:
    """Move the horizon on, and list the events before it."""
    state, particles, count = agenda.state[0], len(agenda.due) - BITS, 0
    horizon = now + state.span
    for first in range(0, particles, BITS):
        bits = _are_before(agenda.due, first, horizon)
        count = append_bits(agenda.found, count, first, particles, bits)
    _sort(agenda, count, now, horizon)
    state.count, state.horizon = count, horizon
    state.span *= agenda.wanted / max(count, agenda.wanted / _FASTEST_GROWTH)


@compiled
def _sort(agenda: Agenda, count: int, now: float, horizon: float) -> None:
    """The times are spread evenly, so dealing them into buckets leaves them nearly in order."""
    start, buckets_per_time = agenda.bucket_start, count / (horizon - now)
    start[: count + 2] = 0
    for sphere in agenda.found[:count]:
        start[np.uint32((horizon - agenda.due[sphere]) * buckets_per_time) + 1] += 1
    for n in range(count):
        start[n + 1] += start[n]
    for sphere in agenda.found[:count]:
        bucket = np.uint32((horizon - agenda.due[sphere]) * buckets_per_time)
        agenda.time[start[bucket]], agenda.sphere[start[bucket]] = agenda.due[sphere], sphere
        start[bucket] += 1
    for place in range(count):
        _insert(agenda, place, agenda.sphere[place], agenda.time[place])
