"""What the fluid's dynamics are likely to take. Unlike `tuning`, this decides no trajectory."""

import numpy as np

from hscore_simulate import tuning
from hscore_simulate.system import System

# The kernels are faster than the model from which runs are planned.
_SHARE_OF_PLANNED = 0.6
# In nanoseconds: a pair that passes the sieve, which allows for the largest sphere, and then fails.
_PAIR_IN_VAIN = 8.0
# So many spheres outgrow the processor's cache, and far more are so many times slower.
_BEYOND_THE_CACHE, _UNCACHED = 5e4, 3.0


def _wasted(system: System, skin: float) -> float:
    """Nanoseconds a collision, on pairs that are near only if one sphere is of the largest."""
    reach = (system.sizes + system.sizes.max()) / 2 + skin
    passed = system.particles * tuning.share_of_cell(system.d, reach)
    in_vain = (passed - tuning.neighbours(system, skin)) @ system.fractions / 2
    return float(_PAIR_IN_VAIN * in_vain / tuning.collisions_per_rebuild(system, skin))


def _rarity(system: System) -> float:
    """How much rarer collisions are than planned: the plan takes all to be at the mean diameter."""
    contacts = np.add.outer(system.sizes, system.sizes) / 2
    chances = np.outer(system.fractions, system.fractions) * contacts ** (system.d - 1)
    return float(np.average(contacts, weights=chances) / (system.sizes @ system.fractions))


def seconds_per_collision(system: System, plan: tuning.Plan) -> float:
    nanoseconds = _SHARE_OF_PLANNED * plan.nanoseconds + _wasted(system, plan.skin)
    uncached = system.particles / (system.particles + _BEYOND_THE_CACHE)
    return 1e-9 * nanoseconds * _rarity(system) * (1 + (_UNCACHED - 1) * uncached)


def memory(system: System, skin: float) -> float:
    """The bytes of the neighbour lists, and of the spheres' state and its copies."""
    slot, sphere = 5 + system.d + -system.d % 4, 100 + 150 * system.d
    return system.particles * (tuning.room(system, skin) * slot + sphere)
