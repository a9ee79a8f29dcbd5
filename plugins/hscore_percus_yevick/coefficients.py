"""Percus-Yevick virial coefficients in any dimension, from the Ornstein-Zernike equation.

With y = 1 + h - c, the closure is c = -y inside the core and 0 outside, and h - c = ρ c * h. So
each order of y follows from the lower ones by Hankel transforms. They are taken by Gauss
quadrature up to a smooth cut-off in wave number, which is then extrapolated away.
"""

import math
from functools import cache

import numpy as np

from hscore.numerics import Array

ORDERS = 24
ROUTES = ("virial", "compressibility")
_CUTOFFS = (100, 200, 400)
_FILTER_ORDER = 8
_ROUNDING = 1e-13


def _gauss(nodes: int, panels: int, length: float) -> tuple[Array, Array]:
    from scipy.special import roots_legendre

    x, weights = roots_legendre(nodes)
    width = length / panels
    points = width * (np.arange(panels)[:, None] + (x + 1) / 2)
    return points.ravel(), np.tile(weights * width / 2, panels)


def _at_cutoff(d: int, cutoff: int) -> Array:
    """B_n/B_2^(n-1) by each route from n = 1, and the size of the terms that were summed."""
    from scipy.special import jv

    r, dr = _gauss(cutoff // 2 + 30, 1, 1.0)
    k, dk = _gauss(44, cutoff // 4, cutoff)
    kr = k[:, None] * np.append(r, 1.0)  # the last column is contact
    kernel = math.gamma(d / 2) * (2 / kr) ** (d / 2 - 1) * jv(d / 2 - 1, kr)
    # The measures of the two transforms, with density in units of 1/B_2.
    forward = 2 * d * dr * r ** (d - 1)
    backward = dk * k ** (d - 1) / (2 ** (d - 1) * d * math.gamma(d / 2) ** 2)
    backward *= np.exp(-36 * (k / cutoff) ** _FILTER_ORDER)

    y, indirect = np.ones(len(r) + 1), 0 * k
    c, h, rows = [], [], [(1.0, 1.0, 0.0)]
    for n in range(2, ORDERS + 1):
        rows.append((y[-1], forward @ y[:-1] / n, abs(backward * indirect) @ abs(kernel[:, -1])))
        c.append(-kernel[:, :-1] @ (forward * y[:-1]))
        h.append(c[-1] + indirect)
        indirect = np.einsum("jk,jk->k", c, h[::-1])
        y = (backward * indirect) @ kernel
    return np.array(rows).T


@cache
def _extrapolated(d: int) -> tuple[Array, Array]:
    # The error falls as cutoff^-(d + 2), unless the filter's own is slower.
    gain = 2.0 ** min(d + 2, _FILTER_ORDER)
    values = np.array([_at_cutoff(d, cutoff) for cutoff in _CUTOFFS])
    coarse, fine = (gain * values[1:] - values[:-1]) / (gain - 1)
    correction = (fine - coarse) / (4 * gain - 1)
    rounding = _ROUNDING * np.arange(ORDERS) ** 2 * values[-1, 2]
    return (fine + correction)[:2], 2 * abs(correction[:2]) + rounding


def coefficients(route: str, d: int) -> dict[int, tuple[float, float]]:
    """n: (B_n/B_2^(n-1), an estimate of its numerical error), for n ≥ 3."""
    values, errors = (table[ROUTES.index(route)] for table in _extrapolated(d))
    return {n: (values[n - 1], errors[n - 1]) for n in range(3, ORDERS + 1)}
