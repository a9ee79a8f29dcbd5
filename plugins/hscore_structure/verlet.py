"""Verlet's bridge function, b = -A γ²/[2 (1 + B |γ|)], with given contact values."""

import math
from typing import Any

import numpy as np

from hscore.numerics import Array, Solution, solve_closure

# A γ at contact below this is rounding error, and so would be a bridge function made of it.
_FAINT = 1e-12


def bridge(gamma: Array, at_contact: Array, contact_values: Array, b: float) -> Array:
    """Each pair has the A that gives it its contact value."""
    at_contact = np.maximum(at_contact, _FAINT)
    shape = (gamma / at_contact) ** 2 * (1 + b * at_contact) / (1 + b * abs(gamma))
    return np.asarray((np.log(contact_values) - at_contact) * shape)


def b_from(u: float, at_contact: float) -> float:
    """B grows as 1/η in a dilute gas, so it is given by u = ln(1 + B γ) at contact."""
    return math.expm1(u) / max(at_contact, _FAINT)


def usual_u(d: int, contact_value: float) -> float:
    """Near to what makes one size consistent, in d = 2 to 9."""
    return 0.1 + 0.065 * min(d, 12) + 0.72 * math.log(contact_value)


def first_guess(state: Any) -> Solution:
    """His own closure can be followed up from the ideal gas, unlike one with set contact values."""

    def g(gamma: Array, *_: Array) -> Array:
        return np.asarray(np.exp(gamma - gamma**2 / (2 + 1.6 * abs(gamma))))

    return solve_closure(state, g, rough=True)
