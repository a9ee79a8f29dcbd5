"""Packing fraction against density, and the three ways to write a virial coefficient."""

import math

import numpy as np
from numpy.typing import ArrayLike

from hscore._errors import unknown_name, whole_number
from hscore._numerics.power_series import rescale
from hscore._numerics.types import Array

CONVENTIONS = {"b": "b_n", "reduced": "B_n/B_2^(n-1)", "sigma": "B_n/σ^(d(n-1))"}
MAX_DIMENSION = 200


def dimension(d: object) -> int:
    """`d`, checked."""
    return whole_number("d", d, 1, MAX_DIMENSION)


def sphere_volume(d: int) -> float:
    """Volume of a sphere of unit diameter: η = sphere_volume(d) ρσ^d."""
    factors = (math.pi / (2 * k) for k in range(dimension(d), 1, -2))
    return math.prod(factors, start=1.0)


def exact_low_orders(d: int) -> dict[int, float]:
    """B_n/B_2^(n-1) for n ≤ 3, which have closed forms in every dimension."""
    from scipy.special import betainc

    return {1: 1.0, 2: 1.0, 3: 2 * float(betainc((d + 1) / 2, 0.5, 0.75))}


def log2_unit(convention: str, d: int) -> float:
    """log2 of the packing fraction at which the convention's variable is 1."""
    units = {"b": 0.0, "reduced": 1.0 - d, "sigma": math.log2(sphere_volume(d))}
    if convention not in units:
        raise unknown_name("convention", convention, units)
    return units[convention]


def convert(
    values: ArrayLike, d: int, old: str, new: str, orders: ArrayLike | None = None
) -> Array:
    """Coefficients of the given orders (1, 2, ... by default) in another convention."""
    powers = None if orders is None else np.asarray(orders) - 1
    return rescale(values, log2_unit(new, d) - log2_unit(old, d), powers)
