"""Balls in d dimensions: their caps, overlaps and Fourier transforms."""

import functools
import math

import numpy as np

from hscore._numerics import power_series as ps
from hscore._numerics.types import Array

_NEAR_ZERO = {3: 1e-8, 4: 1e-8, 5: 0.2, 6: 0.3}
# Past this dimension the series and the recurrence no longer meet.
_HIGHEST_RECURRENCE = 16
# Keeps 0/0 out of the waves, and overflow out of their recurrence.
_TINY = 1e-15


@functools.cache
def _cap_series(d: int) -> Array:
    """I_s(m, m) / [s (1 - s)]^m in powers of s, to rounding error for s ≤ 1/2 (DLMF 8.17.8)."""
    m = (d + 1) / 2
    terms = [math.exp(math.lgamma(2 * m) - 2 * math.lgamma(m)) / m]
    while terms[-1] / 2 ** len(terms) > 1e-18 * terms[0]:
        n = len(terms) - 1
        terms.append(terms[-1] * (2 * m + n) / (m + 1 + n))
    return np.array(terms)


def cap(s: Array, d: int) -> Array:
    """The share of a ball's volume that a plane cuts off at the polar angle θ, for s = sin²(θ/2).

    It is the incomplete beta function I_s(m, m), with m = (d + 1)/2. SciPy has it too, but loading
    SciPy takes longer than all the rest of `hscore eval`.
    """
    smaller = np.minimum(s, 1 - s)
    share = (smaller * (1 - smaller)) ** ((d + 1) / 2) * ps.polyval(_cap_series(d), smaller)
    return np.asarray(np.where(s <= 0.5, share, 1 - share))


def overlap(d: int, first: Array, second: Array, distance: Array) -> Array:
    """The volume common to two balls of these radii, in units of the ball of radius 1."""
    first, second, distance = np.broadcast_arrays(first, second, distance)
    common = np.where(distance <= abs(first - second), np.minimum(first, second) ** d, 0.0)
    is_lens = (abs(first - second) < distance) & (distance < first + second)
    a, b, r = first[is_lens], second[is_lens], distance[is_lens]
    depth = (a + b - r) / (4 * r)
    angles = np.clip([depth * (r + b - a) / a, depth * (r + a - b) / b], 0, 1)
    common[is_lens] = a**d * cap(angles[0], d) + b**d * cap(angles[1], d)
    return common


@functools.cache
def _wave_series(d: int) -> tuple[float, Array]:
    """The x below which the recurrence loses more than two digits, and the series in x² there."""
    reach = _NEAR_ZERO.get(d, d / 2)
    terms = [1.0]
    while abs(terms[-1]) * reach ** (2 * len(terms) - 2) > 1e-16:
        terms.append(-terms[-1] / (2 * len(terms) * (d + 2 * len(terms) - 2)))
    return reach, np.array(terms[:-1])


def _lowest_waves(d: int, x: Array) -> tuple[Array, Array]:
    """The mean waves of the first two dimensions that are odd or even as d is."""
    if d % 2 == 0:
        from scipy.special import j0, j1

        return j0(x), 2 * j1(x) / x
    # One tangent costs less than a sine and a cosine, and several times less with AVX-512.
    tangent = np.tan(0.5 * x)
    twice_cosine_squared = 2 / (1 + tangent * tangent)
    return twice_cosine_squared - 1, tangent * twice_cosine_squared / x


def mean_waves(d: int, x: Array) -> tuple[Array, Array]:
    """exp(i k·r) at x = kr ≥ 0, averaged over a sphere in d dimensions, and over its ball.

    The second is also the sphere's in d + 2 dimensions. x is an array.
    """
    if d > _HIGHEST_RECURRENCE:
        from scipy.special import hyp0f1

        return hyp0f1(d / 2, -x * x / 4), hyp0f1(d / 2 + 1, -x * x / 4)
    reach, series = _wave_series(d + 2)
    x = np.maximum(x, _TINY)
    lower, upper = _lowest_waves(d, x)
    is_near = x < reach
    powers = np.vander(x[is_near] ** 2, len(series), increasing=True)
    for n in range(4 - d % 2, d + 1, 2):
        lower, upper = upper, (upper - lower) * (n * (n - 2)) / (x * x)
    upper[is_near] = powers @ series
    if d > 4:
        lower[is_near] = powers @ (series * (1 + 2 * np.arange(len(series)) / d))
    return lower, upper


def mean_wave(d: int, x: Array) -> Array:
    """The first of the `mean_waves`."""
    return mean_waves(d - 2, x)[1] if d > 2 else mean_waves(d, x)[0]
