"""Arithmetic on power series: lowest power first, along the last axis."""

from typing import Any

import numpy as np

from hscore._numerics.types import Array


def _zeros(count: int, *operands: Array) -> Array:
    # Fortran order keeps each coefficient contiguous across samples and points.
    shapes = {operand.shape[:-1] for operand in operands} - {()}
    shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else next(iter(shapes), ())
    return np.zeros((*shape, count), dtype=np.result_type(float, *operands), order="F")


def stack(coefficients: Any) -> Array:
    """An array of coefficients, from an array or a list whose entries may be sampled."""
    if isinstance(coefficients, np.ndarray):
        return coefficients
    if all(isinstance(c, int | float) for c in coefficients):
        return np.array(coefficients)
    return np.stack(np.broadcast_arrays(*coefficients), axis=-1)


def pad(series: Any, count: int) -> Array:
    """The first `count` coefficients of a polynomial."""
    series = stack(series)[..., :count]
    result = _zeros(count, series)
    result[..., : series.shape[-1]] = series
    return result


def multiply(left: Any, right: Any, count: int | None = None) -> Array:
    """The product, whole or cut to `count` coefficients."""
    short, long = sorted((stack(left), stack(right)), key=lambda series: series.shape[-1])
    count = short.shape[-1] + long.shape[-1] - 1 if count is None else count
    result = _zeros(count, short, long)
    for j in range(min(count, short.shape[-1])):
        part = long[..., : count - j]
        result[..., j : j + part.shape[-1]] += short[..., j, None] * part
    return result


def divide(numerator: Any, denominator: Any, count: int) -> Array:
    """The first `count` coefficients of the quotient."""
    top, bottom = stack(numerator)[..., :count], stack(denominator)
    result = _zeros(count, top, bottom)
    result[..., : top.shape[-1]] = top
    for j in range(count):
        result[..., j] /= bottom[..., 0]
        tail = bottom[..., 1 : count - j]
        result[..., j + 1 : j + 1 + tail.shape[-1]] -= result[..., j, None] * tail
    return result


def power(base: Any, exponent: Any, count: int) -> Array:
    """The first `count` coefficients of base^exponent; base must not vanish at 0."""
    base, exponent = stack(base), np.asarray(exponent, dtype=float)[..., None]
    result = _zeros(count, base, exponent)
    result[..., 0] = base[..., 0] ** exponent[..., 0]
    if base.shape[-1] == 2:  # a binomial series needs no loop
        j = np.arange(1, count)
        result[..., 1:] = (exponent + 1 - j) * base[..., 1:] / (j * base[..., :1])
        return np.cumprod(result, axis=-1)
    for n in range(1, count):
        j = np.arange(1, min(n + 1, base.shape[-1]))
        terms = (exponent * j - (n - j)) * base[..., j] * result[..., n - j]
        result[..., n] = terms.sum(axis=-1) / (n * base[..., 0])
    return result


def exponential(series: Array) -> Array:
    """exp(series), to the same order."""
    slope = derivative(series)
    result = _zeros(series.shape[-1], series)
    result[..., 0] = np.exp(series[..., 0])
    for n in range(1, series.shape[-1]):
        result[..., n] = (slope[..., :n] * result[..., n - 1 :: -1]).sum(axis=-1) / n
    return result


def derivative(series: Any) -> Array:
    """The derivative, which has one coefficient fewer (a constant keeps one)."""
    series = stack(series)
    count = series.shape[-1]
    return np.asarray(series[..., 1:] * np.arange(1, count) if count > 1 else 0 * series)


def compose(outer: Array, inner: Array) -> Array:
    """outer(inner - inner(0)), to the order of `inner`."""
    count, rise = inner.shape[-1], trimmed(inner[..., 1:])
    if rise.shape[-1] <= 1:
        return np.asarray(outer * pad(rise, 1) ** np.arange(count))
    result = outer[..., -1:]
    for j in range(count - 2, -1, -1):  # Horner's rule, to the order that will still count
        tail = multiply(result, rise, count - j - 1)
        result = multiply([0, 1], tail, count - j) + pad(outer[..., j : j + 1], count - j)
    return result


def deflated(series: Array, root: Any) -> Array | None:
    """series/(x - root), or None unless it vanishes there to rounding.

    This works from the highest power down, so that rounding errors shrink and leave no pole.
    """
    series = np.nan_to_num(series)
    terms = series * np.asarray(root)[..., None] ** np.arange(series.shape[-1])
    terms = np.where(series == 0, 0, terms)  # not 0 times a power that overflows
    if not np.all(abs(terms.sum(axis=-1)) < 1e-14 * abs(terms).sum(axis=-1)):
        return None
    sums = _zeros(series.shape[-1] + 1, series, np.asarray(root)[..., None])
    for j in range(series.shape[-1] - 1, 0, -1):
        sums[..., j] = series[..., j] + root * sums[..., j + 1]
    return sums[..., 1:]


def shifted(series: Array, x: Array, count: int) -> Array:
    """The first `count` coefficients of a polynomial in powers of the distance from `x`."""
    terms = []
    for j in range(count):
        terms.append(polyval(series, x))
        series = derivative(series) / (j + 1)
    return stack(terms)


def trimmed(series: Array) -> Array:
    """The series without the zeros at its end, which would only cost time."""
    if series.shape[-1] < 3 or series[..., -1].any():
        return series
    used = np.flatnonzero(series.any(axis=tuple(range(series.ndim - 1))))
    return series[..., : used.max(initial=0) + 1]


def polyval(coefficients: Any, x: Any) -> Any:
    """The polynomial at `x`. A sample axis of the coefficients meets the last axis of `x`."""
    series = stack(coefficients)
    terms = series.T if series.ndim < 3 else np.moveaxis(series, -1, 0)
    if hasattr(x, "polynomial") and terms.dtype.kind not in "Oc":  # a real stand-in takes it whole
        return x.polynomial(terms)
    if len(terms) == 1:
        return terms[0] + 0 * x
    value = terms[-1] * x + terms[-2]
    for term in terms[-3::-1]:
        if isinstance(value, np.ndarray):
            value *= x
            value += term
        else:
            value = value * x + term
    return value


def growth_radius(series: Array) -> Array:
    """The x below which no term exceeds 1: a cautious radius of convergence."""
    with np.errstate(divide="ignore", over="ignore"):
        radii = np.abs(series[..., 1:]) ** (-1 / np.arange(1, series.shape[-1]))
    return np.asarray(np.min(radii, axis=-1, initial=np.inf))


def rescale(coefficients: Any, log2_factor: float, powers: Any = None) -> Array:
    """Each coefficient times factor^power, with no overflow on the way."""
    values = np.asarray(coefficients, dtype=float)
    exponent = log2_factor * (np.arange(values.shape[-1]) if powers is None else np.asarray(powers))
    whole = np.floor(exponent)
    with np.errstate(over="ignore", under="ignore"):
        return np.asarray(np.ldexp(values * 2.0 ** (exponent - whole), whole.astype(int)))
