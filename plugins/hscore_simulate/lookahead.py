"""Fetching the data of coming events into the cache. This changes nothing but the speed."""

import numpy as np

from hscore_simulate.agenda import coming
from hscore_simulate.compiling import Index, compiled
from hscore_simulate.memory import prefetch, prefetch_range
from hscore_simulate.neighbours import Lists, prefetch_slots
from hscore_simulate.prediction import Events

# Up to this many single-precision numbers tend to stay in the cache unasked.
_CACHED = 400_000
# Few neighbours pass the sieve, but exact rows of one cache line are worth fetching for all.
_SHORT_ROW = 8


@compiled
def look_ahead(lists: Lists, events: Events) -> None:
    """Fetch an event's data in four stages, one a turn: each tells where the next must look."""
    i = coming(events.agenda, 4)
    prefetch(events.record, i)
    prefetch(events.agenda.due, i)
    for sphere in _coming_pair(events, 3):
        _prefetch_sphere(lists, events, sphere)
    for sphere in _coming_pair(events, 2):
        prefetch_list(lists, sphere)
    if events.rough.size > _CACHED:
        for sphere in _coming_pair(events, 1):
            _prefetch_neighbours(lists, events, sphere)


@compiled
def _coming_pair(events: Events, ahead: int) -> tuple[Index, Index]:
    i = coming(events.agenda, ahead)
    return i, np.int64(events.record[i].partner)


@compiled
def _prefetch_sphere(lists: Lists, events: Events, i: int) -> None:
    width = len(lists.lanes)
    prefetch(events.record, i)
    prefetch(lists.radius, i)
    prefetch(lists.length, i)
    prefetch_range(events.motion, i * 2 * width, 2 * width)
    prefetch_range(lists.x, i * width, width)


@compiled
def prefetch_list(lists: Lists, i: int) -> None:
    prefetch_slots(lists, i * lists.room, lists.length[np.uint64(i)])


@compiled
def _prefetch_neighbours(lists: Lists, events: Events, i: int) -> None:
    row = 2 * len(lists.lanes)
    for n in range(lists.length[np.uint64(i)]):
        j = lists.neighbour[np.uint64(i * lists.room + n)]
        prefetch_range(events.rough, j * row, row)
        if row <= _SHORT_ROW:
            prefetch(events.motion, j * row)
            prefetch(lists.radius, j)
