"""Roots of polynomials and of monotonic functions, for all samples at once."""

import collections
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from hscore._numerics import power_series as ps
from hscore._numerics.types import Array

_MOST_ITERATIONS = 200
_CHEAP_POINTS = 1024
# A zero is given out if it is proved to this relative error; it is mostly exact to rounding.
_VERIFIED = 1e-7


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
    """Narrow each bracket to rounding error round the point where `is_past` turns true.

    The brackets are a row, one for each sample; `is_past` takes (points, samples).
    """
    # A call costs about the same up to `_CHEAP_POINTS`, so few brackets are cut in many parts.
    bits = min(max(int(math.log2(_CHEAP_POINTS / low.size)), 1), 6)
    fractions = np.linspace(0, 1, 2**bits + 1)[1:-1, None]
    shape, samples = low.shape, np.arange(low.size)
    low, high = low.reshape(-1), high.reshape(-1)
    for _ in range(math.ceil(54 / bits)):
        cuts = low + fractions * (high - low)
        before = np.logical_and.accumulate(~is_past(cuts), axis=0).sum(axis=0)
        edges = np.vstack([low, cuts, high])
        low, high = edges[before, samples], edges[before + 1, samples]
    return low.reshape(shape), high.reshape(shape)


def solve_increasing(
    residual: Callable[[Array], tuple[Array, Array]], start: Array, low: Any, high: Any
) -> Array:
    """The zero in (low, high) of a rising function, given with its slope.

    This is Newton's method, which bisects whenever it leaves the bracket or is slow. The result is
    NaN unless the function is seen to pass through zero there, and where `start` is NaN.
    """
    x, bounds = start, (low, high)
    settled = np.zeros(x.shape, dtype=bool)
    last = before_last = np.full(x.shape, np.inf)
    for _ in range(_MOST_ITERATIONS):
        value, slope = residual(x)
        low, high = np.where(value < 0, x, low), np.where(value > 0, x, high)
        step = np.where(value == 0, 0, value / slope)
        is_fast = (2 * abs(step) <= before_last) | np.isinf(high - low)
        is_inside = (low < x - step) & (x - step < high)
        is_tiny = (abs(step) <= 4e-16 * abs(x)) & (np.isfinite(slope) | (value == 0))
        following = np.where(is_inside & is_fast | is_tiny, x - step, (low + high) / 2)
        following = np.where(np.isnan(value), np.nan, following)
        last, before_last = abs(following - x), last
        x, settled = np.where(settled, x, following), settled | ~(last > 1e-14 * abs(x))
        if settled.all():
            break
    # A small step alone proves nothing beside a pole, and a change of sign nothing at a jump.
    margin = _VERIFIED * abs(x)
    beyond = residual(np.clip(x - np.sign(value) * margin, *bounds))[0]
    verified = ~(np.sign(beyond) * np.sign(value) > 0) & (abs(step) <= margin)
    return np.where(verified, x, np.nan)
