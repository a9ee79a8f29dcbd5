"""Derivatives of a function that is known only by its values, each with a check of its error."""

from collections.abc import Callable

import numpy as np

from hscore._numerics.types import Array

_NODES = 32
_HALVINGS = 40
# A derivative whose estimated relative error is larger than this is not given out.
TOLERANCE = 1e-6


def local_series(
    f: Callable[[Array], Array], x: Array, low: Array, high: Array, count: int
) -> Array:
    """The first `count` Taylor coefficients of f about x, from its values in (low, high).

    f is interpolated over ever narrower intervals until one resolves it. A wide interval leaves
    an error of truncation and a narrow one magnifies rounding, so each order keeps its best.
    """
    best, least = np.array(np.nan), np.array(np.inf)
    for halving in range(1, _HALVINGS):
        reach = (high - low) * 2.0**-halving
        left = np.maximum(x - reach, (x + 3 * low) / 4)
        right = np.minimum(x + reach, (x + 3 * high) / 4)
        series, error, noise = _interpolated(f, x, left, right, count)
        improves = error < least
        best, least = np.where(improves, series, best), np.where(improves, error, least)
        if not improves[..., -1].any() and not np.any(noise > 1e-9):
            break
    # A coefficient that vanishes is judged by the size that the lower ones suggest.
    units = np.asarray(high - low)[..., None] ** np.arange(count)
    size = np.fmax.accumulate(abs(best) * units, axis=-1) / units
    return np.where(least <= TOLERANCE * size, best, np.nan)


def _interpolated(
    f: Callable[[Array], Array], x: Array, left: Array, right: Array, count: int
) -> tuple[Array, Array, Array]:
    """The coefficients from one interpolant, their errors, and its relative noise."""
    from numpy.polynomial import chebyshev

    nodes, half = chebyshev.chebpts1(_NODES), (right - left) / 2
    points = left + half * (nodes[:, None, None] + 1)
    values = f(points.reshape(-1, points.shape[-1])).reshape(_NODES, len(x), -1)
    terms = np.tensordot(np.linalg.inv(chebyshev.chebvander(nodes, _NODES - 1)), values, axes=1)
    terms = np.moveaxis(terms, 0, -1)
    size = abs(terms).max(axis=-1, keepdims=True)
    noise = 3 * np.maximum(abs(terms[..., -6:]).max(axis=-1, keepdims=True), 1e-16 * size)
    kept = np.flip(np.logical_or.accumulate(np.flip(abs(terms) > noise, -1), axis=-1), -1)
    # The first two terms that are dropped are errors too.
    counted = np.arange(_NODES) < kept.sum(axis=-1, keepdims=True) + 2
    basis, series, errors = chebyshev.chebvander((x - left) / half - 1, _NODES - 1), [], []
    slopes = np.vstack([chebyshev.chebder(np.eye(_NODES)), np.zeros(_NODES)])
    for order in range(count):
        series.append((basis * terms * kept).sum(axis=-1))
        beyond = counted | (np.arange(_NODES) <= order)
        errors.append(
            (abs(basis) * noise * beyond).sum(axis=-1) + (np.inf if order >= _NODES else 0)
        )
        basis = basis @ slopes / ((order + 1) * half[..., None])
    return np.stack(series, axis=-1), np.stack(errors, axis=-1), noise / size
