"""Roots of polynomials and of monotonic functions, for all samples at once."""

import collections
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from hscore._numerics import power_series as ps
from hscore._numerics.types import Array


def roots(coefficients: Any) -> Array:
    """Complex roots, along the last axis, of a polynomial that does not vanish at 0.

    A root that is missing, because the top coefficient is zero or the sample is NaN, is NaN.
    """
    c = ps.stack(coefficients).astype(float)
    degree = c.shape[-1] - 1
    if not degree:
        return np.zeros((*c.shape[:-1], 0), dtype=complex)
    with np.errstate(all="ignore"):
        companion = np.zeros((*c.shape[:-1], degree, degree)) + np.eye(degree, k=-1)
        companion[..., 0, :] = -c[..., 1:] / c[..., :1]
        companion[~np.isfinite(companion).all(axis=(-1, -2))] = 0
        inverse = np.linalg.eigvals(companion).astype(complex)
        found = np.where(inverse == 0, np.nan, 1 / inverse).T
        # One Newton step, kept if it is the small correction that a simple root allows.
        step = ps.polyval(c, found) / ps.polyval(ps.derivative(c), found)
        return np.where(np.abs(step) < 1e-10 * np.abs(found), found - step, found).T


def distinct_roots(coefficients: Array) -> dict[complex, int]:
    """Roots of one polynomial with their multiplicity, which rounding had split apart."""
    found = roots(coefficients)
    found = found[np.isfinite(found)]
    reference = np.abs(np.poly(-1 / np.abs(found)))
    for reach in 10.0 ** np.arange(-0.5, -8, -0.5):
        near = np.abs(found[:, None] - found) < reach * np.abs(found)
        centres = near @ found / near.sum(axis=1)
        if np.all(np.abs(np.poly(1 / centres) - np.poly(1 / found)) <= 1e-11 * reference):
            found = np.where(np.abs(centres.imag) < 1e-14 * np.abs(centres), centres.real, centres)
            break
    return collections.Counter(found.astype(complex).tolist())


def first_positive(locations: Array, limit: Any) -> Array:
    """The least positive real entry along the last axis, or `limit` if that is less."""
    on_axis = (locations.imag == 0) & (locations.real > 0)
    least = np.min(locations.real, axis=-1, where=on_axis, initial=np.inf)
    return np.asarray(np.minimum(least, limit))


def first_positive_root(coefficients: Array, limit: float) -> Array:
    """For each sample, the first root in (0, limit), or else `limit`."""
    # Positive Bernstein coefficients prove that there is none, far faster than eigenvalues.
    count = coefficients.shape[-1]
    degree = 4 * count
    bernstein = [
        [math.comb(i, j) / math.comb(degree, j) * limit**j for i in range(degree + 1)]
        for j in range(count)
    ]
    doubtful = ~np.all(coefficients @ np.array(bernstein) > 0, axis=-1)
    result = np.full(len(coefficients), limit)
    result[doubtful] = first_positive(roots(coefficients[doubtful]), limit)
    return result


def bisect(is_past: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """Narrow each bracket to rounding error round the point where `is_past` turns true."""
    for _ in range(54):
        middle = (low + high) / 2
        past = is_past(middle)
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return low, high


def solve_increasing(
    residual: Callable[[Array], tuple[Array, Array]], start: Array, low: Any, high: Any
) -> Array:
    """The zero in (low, high) of a rising function, given with its slope; NaN stays NaN."""
    x = start
    settled = np.zeros(x.shape, dtype=bool)
    for _ in range(120):
        value, slope = residual(x)
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        newton = x - value / slope
        tiny = np.abs(newton - x) <= 4e-16 * np.abs(x)
        following = np.where((low < newton) & (newton < high) | tiny, newton, (low + high) / 2)
        following = np.where(np.isnan(value), np.nan, following)
        arrived = ~(np.abs(following - x) > 1e-14 * np.abs(x))
        x = np.where(settled, x, following)
        settled = settled | arrived
        if settled.all():
            break
    return x
