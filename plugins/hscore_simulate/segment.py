"""A few seconds of the fluid's dynamics, from one state to the next."""

import math
import time

import attrs
import numpy as np

import hscore
from hscore.numerics import Array
from hscore_simulate import dynamics, neighbours, start, tuning
from hscore_simulate.cell import Cell
from hscore_simulate.engine import SimulationError
from hscore_simulate.probe import Probe, idle
from hscore_simulate.system import Run, System

# Rounding alone stays a thousand times below these.
_DEEPEST_OVERLAP, _LARGEST_DRIFT = 1e-7, 1e-9


@attrs.frozen(eq=False)
class State:
    """A run between two segments. `collisions` is negative while it equilibrates."""

    origins: Array
    positions: Array  # not wrapped into the cell, so that they show how far each sphere has come
    velocities: Array
    collisions: int
    seconds: float = 0.0
    pace: float = math.nan  # the time between collisions, in the last segment


def _squared_speeds(system: System) -> float:
    """Twice the kinetic energy at kT = 1, with the centre of mass at rest."""
    return system.d * (system.particles - 1)


def scattered(run: Run) -> tuple[Array, Array]:
    """Random positions, which overlap, and thermal velocities."""
    rng, shape = run.random_numbers(), (run.system.particles, run.system.d)
    positions = 2 * rng.random(shape)
    velocities = rng.standard_normal(shape)
    velocities -= velocities.mean(axis=0)
    velocities *= math.sqrt(_squared_speeds(run.system) / math.fsum(velocities.ravel() ** 2))
    return positions, velocities


def first_state(run: Run, plan: tuning.Plan) -> State:
    positions, velocities = scattered(run)
    if not start.separate(Cell(run.system, plan.skin), positions):
        raise hscore.InputError(
            f"{run.system} cannot be reached: the spheres jam before they stop overlapping, so "
            "there is no fluid to start from; lower η, or try --start grow"
        )
    return State(positions, positions, velocities, -plan.equilibration)


def _verify(system: System, positions: Array, velocities: Array) -> None:
    overlapping = neighbours.separations(Cell(system, skin=0.0).listed(positions))
    overlap = 1 - np.linalg.norm(overlapping, axis=1).min(initial=1)
    drift = abs(np.sum(velocities**2) / _squared_speeds(system) - 1)
    if not overlap < _DEEPEST_OVERLAP:
        raise SimulationError(f"at {system} two spheres overlap by {overlap:.1e} diameters")
    if not drift < _LARGEST_DRIFT:
        raise SimulationError(f"at {system} the energy has drifted by {drift:.1e} of itself")


def advance(
    run: Run, plan: tuning.Plan, state: State | None, probe: Probe | None = None
) -> tuple[State, Array]:
    """The state a segment later, and the sums of each block measured on the way."""
    state = state or first_state(run, plan)
    cell = Cell(run.system, plan.skin)
    is_measuring = state.collisions >= 0
    left = (run.collisions or math.inf) - state.collisions if is_measuring else -state.collisions
    goal = int(min(plan.segment, left))
    positions, velocities = state.positions.copy(), state.velocities.copy()
    blocks = np.zeros((-(-goal // plan.block), 3))

    def go(done: int, goal: int) -> int:
        events = dynamics.allocate(cell.lists)
        arrays = (cell.lists, events, positions, velocities, cell.radii)
        return int(dynamics.advance(*arrays, done, goal, plan.block, blocks, probe or idle()))

    done = go(0, 0)  # compiles, before the clock starts
    began = time.thread_time()
    while (done := go(done, goal)) < goal:
        cell.grow()
    seconds = state.seconds + (time.thread_time() - began) * is_measuring
    _verify(run.system, positions, velocities)
    pace = float(blocks[:, dynamics.DURATION].sum()) / goal
    following = State(state.origins, positions, velocities, state.collisions + goal, seconds, pace)
    return following, blocks if is_measuring else blocks[:0]
