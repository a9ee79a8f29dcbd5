"""A start by growing: the spheres swell in small steps, and collide between the steps.

It shares no history with a start pushed apart at the full density, and is nearer to equilibrium.
"""

import attrs

import hscore
from hscore_simulate import segment, start
from hscore_simulate.cell import Cell
from hscore_simulate.system import Run
from hscore_simulate.tuning import Plan

STEPS = 40
_FIRST_SHARE_OF_ETA = 0.5
# In smallest diameters. A step leaves only slight overlaps, which short lists mend soonest.
_SKIN = 0.05


def grown(run: Run, plan: Plan, state: segment.State | None, step: int) -> segment.State:
    """The state after this step, from 1 to STEPS. Together they are as long as equilibrating."""
    # The steps shrink towards the end, where the fluid is slowest to follow.
    missing = (1 - _FIRST_SHARE_OF_ETA) * ((STEPS - step) / (STEPS - 1)) ** 2
    system = attrs.evolve(run.system, eta=run.system.eta * (1 - missing))
    if state:
        positions, velocities = state.positions.copy(), state.velocities
    else:
        positions, velocities = segment.scattered(run)
    skin = min(plan.skin, _SKIN * float(system.sizes.min()))
    if not start.separate(Cell(system, skin), positions):
        raise hscore.InputError(
            f"{run.system} cannot be reached: the growing spheres jam at η = {system.eta:.3g}; "
            "lower η, or grow them more slowly with a larger --equilibration"
        )
    state = segment.State(positions, positions, velocities, -(plan.equilibration // STEPS))
    while state.collisions < 0:
        state, _ = segment.advance(attrs.evolve(run, system=system), plan, state)
    return attrs.evolve(state, origins=state.positions, collisions=-plan.equilibration)
