"""Padé approximants that survive singular tables.

Degrees are reduced by the rank test of Gonnet, Güttel & Trefethen, SIAM Review 55, 101 (2013).
"""

from fractions import Fraction
from typing import Any

import numpy as np

from hscore._errors import InputError
from hscore._numerics import power_series as ps
from hscore._numerics.power_series import rescale
from hscore._numerics.types import Array

_ROUNDING = 1e-14


def pade(series: Any, num: int, den: int) -> tuple[Array, Array]:
    """Numerator and denominator of the [num/den] approximant, with q_0 = 1.

    One series comes back in lowest terms, correctly rounded; it may hold Fractions. A stack of
    samples is solved at once, at full degree.
    """
    series = ps.stack(series)
    if series.shape[-1] <= num + den:
        raise InputError(
            f"Padé [{num}/{den}] needs {num + den + 1} coefficients, not {series.shape[-1]}"
        )
    series = series[..., : num + den + 1]
    typical = np.abs(np.atleast_2d(series)[0].astype(float))
    last = np.flatnonzero(typical)[-1] if typical.any() else 0
    upper = np.arange(max(last // 2, 1), last + 1)
    log2_scale = -round(np.log2(np.max(typical[upper] ** (1 / upper)))) if last else 0
    if series.ndim == 1:
        exact = [
            Fraction(c) * Fraction(2) ** (log2_scale * j) for j, c in enumerate(series.tolist())
        ]
        p, q = _lowest_terms(np.array(exact), num, den)
    else:
        scaled = rescale(series, log2_scale)
        table = _table(scaled, num, den)
        tail = np.linalg.solve(table[..., 1:], -table[..., :1])[..., 0]
        q = np.concatenate([np.ones((len(series), 1)), tail], axis=-1)
        p = ps.multiply(scaled, q, num + 1)
    return rescale(p, -log2_scale), rescale(q, -log2_scale)


def _table(series: Array, num: int, den: int) -> Array:
    """The equations for q: row i says that the product has no term of power num + 1 + i."""
    index = num + 1 + np.arange(den)[:, None] - np.arange(den + 1)
    return series[..., np.maximum(index, 0)] * (index >= 0)


def _lowest_terms(exact: Array, num: int, den: int) -> tuple[Array, Array]:
    series = exact.astype(float)
    tolerance = _ROUNDING * np.linalg.norm(series)
    q = np.ones(1)
    while den:
        _, singular_values, vectors = np.linalg.svd(_table(series, num, den))
        lost = min(int(np.sum(singular_values <= tolerance)), num)
        if not lost:
            q = vectors[-1]
            break
        num, den = num - lost, den - lost
    # Below the diagonal of a singular block, p and q share a power of x.
    shared = int(np.argmax(np.abs(q) > _ROUNDING))
    num, den = max(num - shared, 0), den - shared
    table = _table(exact, num, den)
    q = np.array([Fraction(1)] + [Fraction(0)] * den)
    for _ in range(4 if den else 0):  # exact residuals win back what the conditioning costs
        step = np.linalg.lstsq(table[:, 1:].astype(float), (table @ q).astype(float), rcond=0)[0]
        q[1:] -= np.array([Fraction(value) for value in step])
    p = ps.multiply(exact, q, num + 1).astype(float)
    q = q.astype(float)
    return _trim(p, _ROUNDING * ps.multiply(abs(series), abs(q), num + 1)), _trim(q, _ROUNDING)


def _trim(polynomial: Array, tolerance: Any) -> Array:
    return polynomial[: np.max(np.flatnonzero(np.abs(polynomial) > tolerance), initial=0) + 1]
