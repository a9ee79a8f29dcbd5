"""The structure that has the contact values and the compressibility of an equation of state.

The bridge function is Verlet's, with A and B set free. Each pair's A follows at once from its
contact value, and one B for all pairs is searched for.

Some equations ask for more than any B from 0 to infinity gives. So past the ends of that range,
the search raises or lowers a bump in the bridge function just outside contact.
"""

from functools import partial
from typing import Any

import numpy as np

from hscore.numerics import Array, Solution
from hscore_structure import tuning

# With this u, the bridge function is within a few per cent of its limit at infinite B.
_HIGHEST = 4.0
# For each unit of u, as a share of the bridge function at contact.
_BUMP_HEIGHT = 0.1


def _closure(state: Any, u: float) -> tuning.Closure:
    within, contact_values = min(max(u, 0.0), _HIGHEST), state.contact_values

    def g(gamma: Array, r: Array, at_contact: Array) -> Array:
        b = tuning.b_from(within, at_contact.max())
        bridge = tuning.verlet_bridge(gamma, at_contact, contact_values, b)
        if u != within:
            x = np.maximum(r - state.contacts, 0) * (state.d + 3) / state.typical_diameter
            height = _BUMP_HEIGHT * (within - u) * abs(np.log(contact_values) - at_contact)
            bridge += height * x * np.exp(1 - x)
        return np.asarray(np.exp(gamma + bridge))

    return g


def solve(state: Any) -> Solution:
    start = tuning.first_guess(state, tuning.usual_u(state.d, state.contact_values.max()))
    return tuning.tune(state, partial(_closure, state), state.compressibility, start).solution
