"""Balls in d dimensions: their caps, overlaps and Fourier transforms."""

import functools
import math

import numpy as np

from hscore._numerics import power_series as ps
from hscore._numerics.types import Array

# With x² below 2d, the series of the mean wave has reached rounding error after so many terms.
_WAVE_TERMS = 18
# Past this dimension the series and the recurrence no longer meet.
_HIGHEST_RECURRENCE = 18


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
def _wave_series(d: int) -> Array:
    ratios = [-1 / (2 * n * (d + 2 * n - 2)) for n in range(1, _WAVE_TERMS)]
    return np.cumprod([1.0, *ratios])


def _by_recurrence(d: int, x: Array) -> Array:
    """The mean wave from those of the lowest two dimensions of its parity; unstable at small x."""
    if d == 1:
        return np.asarray(np.cos(x))
    if d == 3:
        return np.asarray(np.sin(x) / x)
    if d % 2:
        lower, upper = np.cos(x), np.sin(x) / x
    else:
        from scipy.special import j0, j1

        if d == 2:
            return np.asarray(j0(x))
        lower, upper = j0(x), 2 * j1(x) / x
    for n in range(4 - d % 2, d, 2):
        lower, upper = upper, n * (n - 2) * (upper - lower) / (x * x)
    return np.asarray(upper)


@np.errstate(all="ignore")
def mean_wave(d: int, x: Array) -> Array:
    """exp(i k·r) averaged over the directions of d dimensions, at x = kr, for an array x ≥ 0.

    With d + 2, it is the Fourier transform of a ball of radius r over that ball's volume.
    """
    if d > _HIGHEST_RECURRENCE:
        from scipy.special import hyp0f1

        return np.asarray(hyp0f1(d / 2, -x * x / 4))
    wave = _by_recurrence(d, x)
    near = x < max(d / 2, 1.0)
    wave[near] = np.polynomial.polynomial.polyval(x[near] ** 2, _wave_series(d))
    return wave
