"""The task that a worker gets: a few seconds of one run, from one state to the next."""

import itertools
import math
import time

import attrs
import numpy as np

import hscore
from hscore.numerics import Array
from hscore_simulate import dynamics, neighbours, probe, start, tuning
from hscore_simulate.engine import SimulationError
from hscore_simulate.order import has_aligned_bonds
from hscore_simulate.system import Run, System

# Rounding alone stays a thousand times below these.
_DEEPEST_OVERLAP, _LARGEST_DRIFT = 1e-7, 1e-9
# Pushing apart has stalled if this many rounds do not halve the overlaps.
_PATIENCE = 60


@attrs.frozen(eq=False)
class State:
    """A run between two segments. `collisions` is negative while it equilibrates."""

    origins: Array
    positions: Array  # not wrapped into the cell, so that they show how far each sphere has come
    velocities: Array
    collisions: int
    seconds: float = 0.0


class _Cell:
    """The neighbour lists of a system, which grow when they are too short."""

    def __init__(self, system: System, skin: float) -> None:
        self.system, self.skin, self.radii = system, skin, system.radii
        most = float(tuning.neighbours(system, skin).max())
        self._allocate(int(most + 5 * math.sqrt(most)) + 1)

    def _allocate(self, room: int) -> None:
        reach = 2 * self.radii.max() + self.skin
        self.lists = neighbours.allocate(self.system.d, len(self.radii), reach, self.skin, room)

    def grow(self) -> None:
        self._allocate(self.lists.room * 3 // 2)

    def listed(self, positions: Array) -> neighbours.Lists:
        while not neighbours.build(self.lists, positions, self.radii):
            self.grow()
        return self.lists


def _disordered(cell: _Cell, rng: np.random.Generator) -> Array:
    positions = 2 * rng.random((cell.system.particles, cell.system.d))
    earlier = math.inf
    for rounds in itertools.count():
        overlap = start.push_apart(cell.listed(positions), positions)
        if not overlap:
            break
        if rounds % _PATIENCE == 0:
            if overlap > earlier / 2:
                raise hscore.InputError(
                    f"{cell.system} cannot be reached: the spheres jam before they stop "
                    "overlapping, so there is no fluid to start from; lower η"
                )
            earlier = overlap
    return positions


def _squared_speeds(system: System) -> float:
    """Twice the kinetic energy at kT = 1, with the centre of mass at rest."""
    return system.d * (system.particles - 1)


def _first_state(run: Run, plan: tuning.Plan, cell: _Cell) -> State:
    rng = run.random_numbers()
    positions = _disordered(cell, rng)
    velocities = rng.standard_normal((run.system.particles, run.system.d))
    velocities -= velocities.mean(axis=0)
    velocities *= math.sqrt(_squared_speeds(run.system) / math.fsum(velocities.ravel() ** 2))
    return State(positions, positions, velocities, -plan.equilibration)


def _verify(cell: _Cell, positions: Array, velocities: Array) -> None:
    separations = neighbours.separations(cell.listed(positions))
    overlap = 1 - np.linalg.norm(separations, axis=1).min(initial=1)
    drift = abs(np.sum(velocities**2) / _squared_speeds(cell.system) - 1)
    if not overlap < _DEEPEST_OVERLAP:
        raise SimulationError(f"at {cell.system} two spheres overlap by {overlap:.1e} diameters")
    if not drift < _LARGEST_DRIFT:
        raise SimulationError(f"at {cell.system} the energy has drifted by {drift:.1e} of itself")


def advance(run: Run, plan: tuning.Plan, state: State | None) -> tuple[State, Array]:
    """The state a segment later, and the sums of each block measured on the way."""
    cell = _Cell(run.system, plan.skin)
    state = state or _first_state(run, plan, cell)
    is_measuring = state.collisions >= 0
    left = (run.collisions or math.inf) - state.collisions if is_measuring else -state.collisions
    goal = int(min(plan.segment, left))
    positions, velocities = state.positions.copy(), state.velocities.copy()
    blocks = np.zeros((-(-goal // plan.block), 3))

    def go(done: int, goal: int) -> int:
        events = dynamics.allocate(cell.lists)
        arrays = (cell.lists, events, positions, velocities, cell.radii)
        return int(dynamics.advance(*arrays, done, goal, plan.block, blocks, probe.idle()))

    done = go(0, 0)  # compiles, before the clock starts
    began = time.thread_time()
    while (done := go(done, goal)) < goal:
        cell.grow()
    seconds = state.seconds + (time.thread_time() - began) * is_measuring
    _verify(cell, positions, velocities)
    following = State(state.origins, positions, velocities, state.collisions + goal, seconds)
    return following, blocks if is_measuring else blocks[:0]


def is_crystalline(run: Run, plan: tuning.Plan, state: State) -> bool:
    lists = _Cell(run.system, plan.skin).listed(state.positions)
    return has_aligned_bonds(neighbours.separations(lists), run.system.particles)
