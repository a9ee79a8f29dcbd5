"""Verlet's bridge function with given contact values, and the search for a compressibility."""

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, Solution, solve_closure

Closure = Callable[[Array, Array, Array], Array]

# In 1/S(0). A dilute gas meets it under any closure, so there the search ends before it begins.
_TOLERANCE = 1e-8
_FIRST_STEP, _LONGEST_STEP, _MOST_STEPS = 0.1, 1.5, 25
# A shorter step changes the miss too little to tell its slope.
_SHORTEST_STEP = 1e-5
# A γ at contact below this is rounding error, and so would be a bridge function made of it.
_FAINT = 1e-12


def verlet_bridge(gamma: Array, at_contact: Array, contact_values: Array, b: float) -> Array:
    """-A γ²/[2 (1 + B |γ|)], where each pair's A gives it its contact value."""
    at_contact = np.maximum(at_contact, _FAINT)
    shape = (gamma / at_contact) ** 2 * (1 + b * at_contact) / (1 + b * abs(gamma))
    return np.asarray((np.log(contact_values) - at_contact) * shape)


def b_from(u: float, at_contact: float) -> float:
    """B grows as 1/η in a dilute gas, so it is given by u = ln(1 + B γ) at contact."""
    return math.expm1(u) / max(at_contact, _FAINT)


def usual_u(d: int, contact_value: float) -> float:
    """Near to what makes one size consistent, in d = 2 to 9."""
    return 0.1 + 0.065 * min(d, 12) + 0.72 * math.log(contact_value)


@attrs.frozen(eq=False)
class Tuned:
    """A solution, its closure's constant, and the slope in that of its miss, or 0 if unknown."""

    solution: Solution
    constant: float
    slope: float = 0.0


def first_guess(state: Any, constant: float) -> Tuned:
    """Verlet's own closure can be followed up from the ideal gas, unlike one with set contacts."""
    found = solve_closure(state, lambda g, *_: np.exp(g - g**2 / (2 + 1.6 * abs(g))), rough=True)
    return Tuned(found, constant)


def tune(
    state: Any, closure: Callable[[float], Closure], compressibility: float, start: Tuned
) -> Tuned:
    """The constant at which a closure has this compressibility, by the secant method."""

    def solved(constant: float, near: Solution) -> tuple[Solution, float]:
        found = solve_closure(state, closure(constant), near)
        return found, compressibility / found.compressibility - 1

    constant, slope, longest = start.constant, start.slope, _LONGEST_STEP
    found, miss = solved(constant, start.solution)
    for _ in range(_MOST_STEPS):
        if abs(miss) < _TOLERANCE:
            return Tuned(found, constant, slope)
        step = max(-longest, min(-miss / slope if slope else _FIRST_STEP, longest))
        try:
            found, new_miss = solved(constant + step, found)
        except hscore.BuildError:
            if (longest := abs(step) / 2) < _FIRST_STEP:
                break
            continue
        if not slope or abs(step) > _SHORTEST_STEP:
            slope = (new_miss - miss) / step
        constant, miss = constant + step, new_miss
    raise hscore.BuildError(
        f"no closure of this family has both the contact value and the S(0) of {state.fluid.spec}"
    )
