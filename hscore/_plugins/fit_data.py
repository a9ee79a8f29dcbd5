"""Which simulations a fit is given."""

from collections.abc import Callable, Iterable
from typing import Any

import attrs
import numpy as np

from hscore._fitting.fit import Points
from hscore._numerics.types import Array
from hscore._plugins.records import Simulation

# A packing fraction that was worked out from a density is good to about this share.
_ROUNDING = 1e-9


def _part(simulation: Simulation, chosen: Array) -> Simulation:
    """With only some points. Each of its rows has a value for every point."""
    fields = attrs.asdict(simulation, recurse=False)
    rows: dict[str, Any] = {
        name: np.asarray(row)[chosen] for name, row in fields.items() if np.ndim(row)
    }
    return attrs.evolve(simulation, **rows)


def _where(sets: Iterable[Simulation], keeps: Callable[[Simulation], Array]) -> list[Simulation]:
    return [_part(one, chosen) for one in sets if (chosen := keeps(one)).any()]


def _is_within(eta: Array, low: float, high: float) -> Array:
    return np.asarray((low * (1 - _ROUNDING) <= eta) & (eta <= high * (1 + _ROUNDING)))


def within(sets: Iterable[Simulation], low: float, high: float) -> list[Simulation]:
    """The points in this range of η, ends included."""
    return _where(sets, lambda one: _is_within(one.eta, low, high))


def without(sets: Iterable[Simulation], low: float, high: float) -> list[Simulation]:
    """All the other points."""
    return _where(sets, lambda one: ~_is_within(one.eta, low, high))


def stable(sets: Iterable[Simulation]) -> list[Simulation]:
    return _where(sets, lambda one: np.array(one.stable, dtype=bool))


def points(sets: Iterable[Simulation]) -> Points:
    rows = np.hstack([np.zeros((3, 0)), *([one.eta, one.Z, one.Z_std] for one in sets)])
    return Points(*rows)
