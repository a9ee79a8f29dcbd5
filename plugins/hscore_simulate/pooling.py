"""The measurements of independent replicas as one."""

import math
from collections.abc import Sequence

import numpy as np

from hscore_simulate.engine import Row

# How often replicas that do agree are flagged.
_FALSE_ALARMS = 1e-3
# A replica's error comes from at least 16 blocks, so it is itself uncertain.
_FREEDOM_OF_AN_ERROR = 15


def _disagree(values: Sequence[float], errors: Sequence[float]) -> bool:
    """By the F test of their scatter against their stated errors."""
    from scipy.special import fdtrc

    count, ratio = len(values), np.var(values, ddof=1) / np.mean(np.square(errors))
    return bool(fdtrc(count - 1, count * _FREEDOM_OF_AN_ERROR, ratio) < _FALSE_ALARMS)


def pooled(replicas: Sequence[Row]) -> Row:
    """The plain mean of each quantity. Weights from the errors would favour those too small."""
    flags = list(dict.fromkeys(flag for one in replicas for flag in one["flags"]))
    found: Row = {name: sum(one[name] for one in replicas) for name in ("collisions", "seconds")}
    for name in (name for name in replicas[0] if f"{name}_std" in replicas[0]):
        values, errors = ([one[column] for one in replicas] for column in (name, f"{name}_std"))
        found[name] = math.fsum(values) / len(replicas)
        found[f"{name}_std"] = math.hypot(*errors) / len(replicas)
        if len(replicas) > 1 and _disagree(values, errors):
            flags.append(f"the replicas disagree on {name}")
            found[f"{name}_std"] = float(np.std(values, ddof=1)) / math.sqrt(len(replicas))
    return found | {"flags": flags, "replicas": len(replicas)}
