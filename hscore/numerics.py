"""Helpers for builders. Series run from the lowest power along the last axis, and every
function accepts a leading sample axis, so a builder made of them serves all samples at once.
"""

from hscore._numerics.conventions import convert, sphere_volume
from hscore._numerics.finite_size import finite_size_shifts
from hscore._numerics.pade import pade
from hscore._numerics.power_series import derivative, divide, multiply, pad, polyval, power
from hscore._numerics.roots import roots, solve_increasing
from hscore._numerics.types import Array

__all__ = [
    "Array",
    "convert",
    "derivative",
    "divide",
    "finite_size_shifts",
    "multiply",
    "pad",
    "pade",
    "polyval",
    "power",
    "roots",
    "solve_increasing",
    "sphere_volume",
]
