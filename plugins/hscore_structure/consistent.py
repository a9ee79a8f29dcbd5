"""The structure that has the contact values and the compressibility of an equation of state.

The bridge function is Verlet's, with A and B set free. Each pair's A follows at once from its
contact value, and one B for all pairs is found by the secant method.

Some equations ask for more than any B from 0 to infinity gives. So past the ends of that range,
the search raises or lowers a bump in the bridge function just outside contact.
"""

from typing import Any

import numpy as np

import hscore
from hscore.numerics import Array, Solution, solve_closure
from hscore_structure import verlet

# With this u, the bridge function is within a few per cent of its limit at infinite B.
_HIGHEST = 4.0
# For each unit of u, as a share of the bridge function at contact.
_BUMP_HEIGHT = 0.1
# In 1/S(0). A dilute gas meets it with any u, so there the search ends before it begins.
_TOLERANCE = 1e-8
_FIRST_STEP, _LONGEST_STEP, _MOST_STEPS = 0.1, 1.5, 25
# A shorter step changes the miss too little to tell its slope.
_SHORTEST_STEP = 1e-5


def _solved(state: Any, u: float, near: Solution) -> tuple[Solution, float]:
    """With the share by which it misses 1/S(0)."""
    within, contact_values = min(max(u, 0.0), _HIGHEST), state.contact_values

    def g(gamma: Array, r: Array, at_contact: Array) -> Array:
        b = verlet.b_from(within, at_contact.max())
        bridge = verlet.bridge(gamma, at_contact, contact_values, b)
        if u != within:
            x = np.maximum(r - state.contacts, 0) * (state.d + 3) / state.typical_diameter
            height = _BUMP_HEIGHT * (within - u) * abs(np.log(contact_values) - at_contact)
            bridge += height * x * np.exp(1 - x)
        return np.asarray(np.exp(gamma + bridge))

    found = solve_closure(state, g, near)
    return found, state.compressibility / found.compressibility - 1


def solve(state: Any) -> Solution:
    u, slope, longest = verlet.usual_u(state.d, state.contact_values.max()), 0.0, _LONGEST_STEP
    found, miss = _solved(state, u, verlet.first_guess(state))
    for _ in range(_MOST_STEPS):
        if abs(miss) < _TOLERANCE:
            return found
        step = max(-longest, min(-miss / slope if slope else _FIRST_STEP, longest))
        try:
            found, new_miss = _solved(state, u + step, found)
        except hscore.BuildError:
            if (longest := abs(step) / 2) < _FIRST_STEP:
                break
            continue
        if not slope or abs(step) > _SHORTEST_STEP:
            slope = (new_miss - miss) / step
        u, miss = u + step, new_miss
    raise hscore.BuildError(
        f"no closure of this family has both the contact value and the S(0) of {state.fluid.spec}"
    )
