"""What a call will cost, said before it starts."""

import logging
import math
import os
from collections.abc import Sequence

import hscore
from hscore_simulate.jobs import Replica

_log = logging.getLogger("hscore.simulate")
# Python with its libraries and the compiler, in bytes.
_PROCESS = 2.5e8
_TIMES = (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60), ("seconds", 1))
_SIZES = (("TB", 1e12), ("GB", 1e9), ("MB", 1e6))


def machine_memory() -> float:
    """In bytes; infinite where the system does not tell."""
    try:
        return float(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    except (AttributeError, ValueError, OSError):
        return math.inf


def _rounded(amount: float, units: Sequence[tuple[str, float]]) -> str:
    """In the largest unit of which there are two."""
    name, size = next((unit for unit in units if amount >= 2 * unit[1]), units[-1])
    return f"{max(2, round(float(f'{amount / size:.2g}'))):,} {name}"


def announce(replicas: Sequence[Replica], workers: int, memory: float) -> int:
    """Say what is left to do, and return how many of the `workers` fit in this `memory`."""
    left = [replica for replica in replicas if not replica.is_complete]
    if not left:
        return workers
    largest = max((replica.engine for replica in left), key=lambda engine: engine.cost().memory)
    each = _PROCESS + largest.cost().memory
    if each > memory:
        raise hscore.InputError(
            f"{largest.run.system} needs about {_rounded(each, _SIZES)} of memory, and this "
            f"machine has {_rounded(memory, _SIZES)}; ask for fewer particles"
        )
    at_once = int(min(workers, len(left), memory / each))
    seconds = [replica.engine.cost().seconds * replica.share_left for replica in left]
    _log.info(
        "%s should take about %s and %s of memory",
        "the run" if len(left) == 1 else f"{len(left)} runs, {at_once} at a time,",
        _rounded(max(sum(seconds) / at_once, *seconds), _TIMES),
        _rounded(at_once * each, _SIZES),
    )
    return at_once
