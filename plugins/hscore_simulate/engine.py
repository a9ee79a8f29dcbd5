"""What the driver asks of a way to simulate. Replicas, files and workers are the driver's."""

from typing import Any, Protocol

import attrs

import hscore
from hscore.numerics import Array
from hscore_simulate.system import Run

Row = dict[str, Any]
# All that a run has done and measured so far, as arrays and numbers that `numpy.savez` can store.
State = dict[str, Any]


class SimulationError(hscore.HscoreError, RuntimeError):
    """A run broke a law that it must keep, or its worker was lost."""


@attrs.frozen
class Cost:
    """What a whole run is expected to take."""

    collisions: int
    seconds: float
    memory: float  # in bytes


@attrs.frozen(eq=False)
class Configuration:
    """The spheres, species by species, in the unit of the diameters as given, at kT = m = 1."""

    positions: Array  # need not lie in the cell
    velocities: Array
    cell: Array  # a row for each of the vectors on which the system repeats


class Engine(Protocol):
    """One replica of one state. It is sent to the workers, and keeps nothing between calls."""

    @property
    def run(self) -> Run: ...

    @property
    def cell(self) -> str:
        """The name of the lattice on which the system repeats."""

    def cost(self) -> Cost: ...

    def advance(self, state: State | None) -> State:
        """The state a few seconds later, starting from None. Only this runs on a worker."""

    def resumed(self, saved: State) -> State | None:
        """A state of this run or of a shorter one, ready to go on. None if it cannot serve."""

    def done(self, state: State) -> int:
        """How many of the collisions in `cost` are made."""

    def is_complete(self, state: State) -> bool: ...

    def measured(self, state: State) -> Row:
        """`collisions`, `seconds`, a list of `flags`, and quantities, each with its `_std`."""

    def results(self, pooled: Row) -> Row:
        """The replicas' pooled measurements, with the columns for an infinite system added."""

    def configuration(self, state: State) -> Configuration: ...
