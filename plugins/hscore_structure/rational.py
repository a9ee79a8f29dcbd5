"""Yuste and Santos's rational function approximation, for spheres of one size.

The Laplace transform of r g(r) is t L e⁻ᵗ/[12η (L e⁻ᵗ - S)], with polynomials L(t) and S(t) whose
two highest coefficients give it the contact value and S(0) of an equation of state. Writing
L e⁻ᵗ - S = t³ E(t) turns S(k) into (S₃² - 2 S₂ S₄ + S₄² k²)/|E(ik)|², in which nothing cancels.
"""

import math
from functools import partial
from typing import Any

import numpy as np

import hscore
from hscore.numerics import Array, Correlations
from hscore_structure import percus_yevick

_ROUNDING = 1e-14
_SERIES = np.array([(-1) ** n / math.factorial(n) for n in range(3, 20)])


def _remainders(t: Array) -> tuple[Array, Array, Array]:
    """e⁻ᵗ less the first n terms of its series, over tⁿ, for n = 1, 2 and 3."""
    first = np.expm1(-t) / t
    second = (first + 1) / t
    third = (second - 1 / 2) / t
    small = abs(t) < 1
    third[small] = np.polynomial.polynomial.polyval(t[small], _SERIES)
    second[small] = 1 / 2 + t[small] * third[small]
    first[small] = -1 + t[small] * second[small]
    return first, second, third


def _highest_coefficient(eta: float, z: float, compressibility: float) -> float:
    """S₄, which is 0 for Percus-Yevick."""
    above_z = z - (1 + 2 * eta + 3 * eta**2) / (1 - eta) ** 2
    above_compressibility = compressibility * (1 + 2 * eta) ** 2 / (1 - eta) ** 4 - 1
    if not min(above_z, above_compressibility) > _ROUNDING:
        raise hscore.BuildError(
            "it needs an equation whose Z lies above Percus-Yevick's by the virial route, and "
            "whose S(0) lies above Percus-Yevick's; try the theory consistent"
        )
    root = math.sqrt(1 + (z - 1 / 3) * above_compressibility / above_z)
    return (1 - eta) * (1 - root) / (36 * eta * (z - 1 / 3))


def _direct(eta: float, z: float, s4: float, k: Array) -> Array:
    l2 = -3 * (z - 1) * s4
    l1 = (2 + eta + 12 * eta * l2 - 24 * eta * s4) / (2 + 4 * eta)
    s2 = -(1 - eta + (8 * eta - 2) * l2 - 24 * eta * s4) / (2 + 4 * eta)
    s3 = -((1 - eta) ** 2 + 12 * eta * (1 - eta) * l2 + 72 * eta**2 * s4) / (
        12 * eta * (1 + 2 * eta)
    )
    t = 1j * k
    first, second, third = _remainders(t)
    entire = third + l1 * second + l2 * first - s3 - s4 * t
    inverse_factor = abs(entire) ** 2 / (s3**2 - 2 * s2 * s4 + (s4 * k) ** 2)
    return np.asarray((1 - inverse_factor) * math.pi / (6 * eta))[:, None, None]


def solve(state: Any) -> Correlations:
    eta, contact = state.eta, state.contact_values
    if eta < percus_yevick.DILUTE:
        return percus_yevick.solve(state)
    z = 1 + 4 * eta * contact.item()
    s4 = _highest_coefficient(eta, z, state.compressibility)
    return Correlations(state, partial(_direct, eta, z, s4), contact_values=contact)
