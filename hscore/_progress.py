"""A word on standard error while a loop takes long."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

# Seconds before the first report, and between reports on a terminal and in a log.
_PATIENCE, _ON_TERMINAL, _IN_LOG = 3.0, 0.2, 30.0


def with_progress(items: Sequence[Item], task: str) -> Iterator[Item]:
    """The items in turn. A loop that is soon over prints nothing."""
    is_terminal = bool(sys.stderr) and sys.stderr.isatty()
    start, due, line = time.monotonic(), _PATIENCE, ""
    for done, item in enumerate(items):
        elapsed = time.monotonic() - start
        left = elapsed * (len(items) - done) / max(done, 1)
        if elapsed > due and (line or left > _PATIENCE):
            line = f"{task}: {done} of {len(items)}, about {left:.0f} s left".ljust(len(line))
            print(line, end="\r" if is_terminal else "\n", file=sys.stderr, flush=True)
            due = elapsed + (_ON_TERMINAL if is_terminal else _IN_LOG)
        yield item
    if line and is_terminal:
        print(" " * len(line), end="\r", file=sys.stderr, flush=True)
