"""With x = B_2 ρ and z = B_2 P/kT: d ln z/d ln x = 1 + z f(z), and f = Σ C_(j+2) z^j."""

import decimal
from fractions import Fraction

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, derivative, divide, multiply, pade
from hscore_alexanian.solution import Solution


def _coefficients(series: hscore.VirialSeries) -> Array:
    """C_2, C_3, ... in powers of B_2."""
    if series.b.ndim > 1:
        return _reversion(series.reduced)
    # Near the pole, Z would show the rounding errors of a reversion in doubles.
    with decimal.localcontext(decimal.Context(prec=100)):
        terms = _reversion(np.array([decimal.Decimal(value) for value in series.reduced]))
    return np.array([Fraction(term) for term in terms])


def _reversion(reduced: Array) -> Array:
    count = reduced.shape[-1] - 1
    # f(z(x)) = (x Z'/Z)/(x Z); peel off one power of z = x Z at a time.
    rest = divide(derivative(reduced), multiply(reduced, reduced), count)
    terms = []
    for left in range(count - 1, -1, -1):
        terms.append(rest[..., 0])
        rest = divide(rest[..., 1:], reduced, left)
    return np.stack(terms, axis=-1)


def _solution(series: hscore.VirialSeries, c: Array, p: Array, q: Array, **more: Array) -> Solution:
    solution = Solution(p, q, 2.0 ** (series.d - 1))
    parameters = {f"C{j + 2}": value for j, value in enumerate(c.astype(float).T)}
    return attrs.evolve(solution, parameters=parameters | more | solution.divergence())


def alexanian(series: hscore.VirialSeries, order: int) -> Solution:
    """Eq. (B2): f is its diagonal Padé approximant, (1 + Az + Cz² + ...)/(1 + Bz + Dz² + ...)."""
    c = _coefficients(series)
    p, q = pade(c, order, order)
    names = {}
    for symbol, letters, polynomial in (("p", "ACE", p), ("q", "BDF", q)):
        for j, value in enumerate(polynomial.T[1:]):
            names[letters[j] if j < len(letters) else f"{symbol}{j + 1}"] = value
    return _solution(series, c, p, q, **dict(sorted(names.items())))


def truncated(series: hscore.VirialSeries, order: int) -> Solution:
    """Eq. (1.1): f is cut after C_order."""
    c = _coefficients(series)
    return _solution(series, c, *pade(c, order - 2, 0))
