"""What the fluid's dynamics are likely to take. Unlike `tuning`, this decides no trajectory."""

from hscore_simulate import tuning
from hscore_simulate.system import System


def seconds_per_collision(system: System, plan: tuning.Plan) -> float:
    return plan.nanoseconds * 1e-9


def memory(system: System, skin: float) -> float:
    """The bytes of the neighbour lists, and of the spheres' state and its copies."""
    slot, sphere = 5 + system.d + -system.d % 4, 100 + 150 * system.d
    return system.particles * (tuning.room(system, skin) * slot + sphere)
