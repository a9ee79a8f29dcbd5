"""Shares a comparison's cells among forked processes, which inherit every registered plugin."""

import contextlib
import contextvars
import copy
import logging
import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from multiprocessing import connection

from hscore._compare.assembly import Addition, Assembly

# Fills in one numbered cell of the tables.
Task = Callable[[int], None]
Groups = Sequence[Sequence[int]]
# What each cell added to each table.
_Found = dict[int, list[list[Addition]]]
_PROCESSES = contextvars.ContextVar("processes", default=1)
_MOST_PROCESSES = 4  # each needs some hundreds of megabytes


@contextlib.contextmanager
def on_every_core() -> Iterator[None]:
    """For the command line. A caller's own program may have threads, which make forking unsafe."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1
    token = _PROCESSES.set(min(cores, _MOST_PROCESSES))
    try:
        yield
    finally:
        _PROCESSES.reset(token)


def _serve(
    task: Task,
    cells: Iterable[int],
    tables: Sequence[Assembly],
    pipe: Sequence[connection.Connection],
) -> None:
    """Send back what each cell adds to the tables."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers itself
    logging.disable()
    reader, writer = pipe
    reader.close()  # so that sending fails, and does not wait, if the parent is killed
    with contextlib.suppress(BaseException):  # the parent repeats the work, and meets the error
        for cell in cells:
            for table in tables:
                table.additions.clear()
            task(cell)
            writer.send((cell, [table.additions for table in tables]))


def _gather(
    task: Task, groups: Groups, processes: int, tables: Sequence[Assembly], tick: Task
) -> _Found:
    context = multiprocessing.get_context("fork")
    taken = context.Value("i", 0)

    def share() -> Iterator[int]:
        """The cells of whichever group is next when a worker is free."""
        while True:
            with taken.get_lock():
                index, taken.value = taken.value, taken.value + 1
            if index >= len(groups):
                return
            yield from groups[index]

    workers, pipes = [], []
    found: _Found = {}
    try:
        for _ in range(processes):
            ours, theirs = context.Pipe(duplex=False)
            with theirs:
                worker = context.Process(
                    target=_serve, args=(task, share(), tables, (ours, theirs))
                )
                worker.start()
            workers.append(worker)
            pipes.append(ours)
        while pipes:
            ready = connection.wait(pipes)
            for pipe in [one for one in pipes if one in ready]:
                try:
                    cell, additions = pipe.recv()
                except EOFError:
                    pipes.remove(pipe)
                else:
                    found[cell] = additions
                    tick(len(found))
    finally:
        for worker in workers:
            worker.kill()
            worker.join()
    return found


def _replay(found: _Found, cells: range, tables: Sequence[Assembly]) -> None:
    for cell in cells:
        for table, additions in zip(tables, found[cell], strict=True):
            for entries, owner, where in additions:
                table.add(entries, owner, **where)


def fill(task: Task, groups: Groups, tables: Sequence[Assembly], tick: Task) -> None:
    """Leave the tables as running `task` on cells 0, 1, ... would. A group stays in one process.

    If a worker dies, or two workers' cells do not fit together, all is done again in this
    process, where the fault can be charged to its plugin.
    """
    # The first cell loads the libraries that all need, so that each worker need not do so again.
    task(0)
    tick(1)
    rest, processes = range(1, sum(map(len, groups))), min(_PROCESSES.get(), len(groups))
    if processes > 1:
        shares = [[cell for cell in group if cell in rest] for group in groups]
        try:
            found = _gather(task, shares, processes, tables, lambda done: tick(1 + done))
            _replay(found, rest, copy.deepcopy(tables))
        except (KeyError, ValueError, OSError):
            pass
        else:
            _replay(found, rest, tables)
            return
    for cell in rest:
        task(cell)
        tick(cell + 1)
