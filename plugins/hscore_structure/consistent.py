"""The structure that has the contact values and the compressibility of an equation of state.

The bridge function is Verlet's, b = -A γ²/[2 (1 + B |γ|)], with A and B set free. Each pair's A
follows at once from its contact value. B is common to all pairs, and is found by the secant method.
The unknown is u = ln(1 + B γ) at the highest contact, since B grows as 1/η in a dilute gas.

Some equations ask for more than any B from 0 to infinity gives. So past the ends of its range, u
raises or lowers a bump in b just outside contact.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, Solution, solve_closure

# In 1/S(0). A dilute gas meets it with any u, so there the search ends before it begins.
_TOLERANCE = 1e-8
# A shorter step changes the miss too little to tell its slope.
_SHORTEST_STEP = 1e-5
_FIRST_STEP, _LONGEST_STEP, _MOST_STEPS = 0.1, 1.5, 25
# With this u, b is within a few per cent of its limit at infinite B.
_HIGHEST = 4.0
# For each unit of u, as a share of b at contact.
_BUMP_HEIGHT = 0.1
# A γ at contact below this is rounding error, and so would be a bridge function made of it.
_FAINT = 1e-12


@attrs.frozen(eq=False)
class Target:
    """What a solution must have. `extra(r)` adds to its bridge function, and is 0 at contact."""

    contact_values: Array
    compressibility: float
    extra: Callable[[Array], Array | float] = lambda r: 0.0


@attrs.frozen(eq=False)
class Tuned:
    """A solution, with its u and the slope in u of its miss of the compressibility, or 0."""

    solution: Solution
    u: float
    slope: float = 0.0


def _verlet(gamma: Array, *_: Array) -> Array:
    return np.asarray(np.exp(gamma - gamma**2 / (2 + 1.6 * abs(gamma))))


def _first_guess(state: Any, target: Target) -> Tuned:
    """Verlet's own closure, and a u that follows the solutions for one size in d = 2 to 9."""
    u = 0.1 + 0.065 * min(state.d, 12) + 0.72 * math.log(target.contact_values.max())
    return Tuned(solve_closure(state, _verlet), u)


def _closure(state: Any, target: Target, u: float) -> Callable[[Array, Array, Array], Array]:
    within = min(max(u, 0.0), _HIGHEST)

    def bump(r: Array) -> Array | float:
        if u == within:
            return 0.0
        x = np.maximum(r - state.contacts, 0) * (state.d + 3) / state.typical_diameter
        return np.asarray(_BUMP_HEIGHT * (within - u) * x * np.exp(1 - x))

    def g(gamma: Array, r: Array, at_contact: Array) -> Array:
        at_contact = np.maximum(at_contact, _FAINT)
        b = math.expm1(within) / at_contact.max()
        shape = (gamma / at_contact) ** 2 * (1 + b * at_contact) / (1 + b * abs(gamma))
        height = np.log(target.contact_values) - at_contact
        return np.asarray(np.exp(gamma + height * shape + abs(height) * bump(r) + target.extra(r)))

    return g


def tune(state: Any, target: Target, start: Tuned | None = None) -> Tuned:
    closure, start = partial(_closure, state, target), start or _first_guess(state, target)

    def solved(u: float, near: Solution) -> tuple[Solution, float]:
        found = solve_closure(state, closure(u), near)
        return found, target.compressibility / found.compressibility - 1

    u, slope, longest = start.u, start.slope, _LONGEST_STEP
    found, miss = solved(u, start.solution)
    for _ in range(_MOST_STEPS):
        if abs(miss) < _TOLERANCE:
            return Tuned(found, u, slope)
        step = max(-longest, min(-miss / slope if slope else _FIRST_STEP, longest))
        try:
            found, new_miss = solved(u + step, found)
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


def solve(state: Any) -> Solution:
    return tune(state, Target(state.contact_values, state.compressibility)).solution
