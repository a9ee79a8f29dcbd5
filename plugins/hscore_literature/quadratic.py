"""The quadratic Hermite-Padé approximant: P + Q w + R w² = 0, with w = Z - 1."""

from typing import Any

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, derivative, multiply, pad, polyval, roots

# A linear system that is conditioned worse than this is singular but for rounding.
_SINGULAR = 1e13
# A sum of terms of order 1 that is this small is zero but for rounding.
_ROUNDING = 1e-10
# Rounding splits a multiple real zero into complex ones, by up to this share of its size.
_NEARLY_REAL = 1e-4


def _polynomials(w: Array, terms: int) -> tuple[Array, Array, Array]:
    """P, Q and R, with Q(0) = 1, for which P + Q w + R w² vanishes to `terms` orders.

    Each further term raises the degree of P, then Q, then R. If the equations are singular, as
    they are for a rational Z, the next lower order is taken.
    """
    p, q, r = terms // 3, (terms - 1) // 3, (terms - 2) // 3
    square = multiply(w, w, terms)
    products = [(j, w) for j in range(1, q + 1)] + [(j, square) for j in range(r + 1)]
    columns = np.stack([multiply([0] * j + [1], f, terms) for j, f in products], axis=-1)
    equations = columns[..., p + 1 :, :]  # the orders that P cannot cancel
    if w.ndim == 1 and terms > 3 and np.linalg.cond(equations) > _SINGULAR:
        return _polynomials(w, terms - 1)
    solution = np.linalg.solve(equations, -w[..., p + 1 : terms, None])
    cancelled = w[..., : p + 1] + (columns @ solution)[..., : p + 1, 0]
    return 0 - cancelled, pad([1, *solution[..., :q, 0].T], q + 1), solution[..., q:, 0]


def _singularities(p: Array, q: Array, r: Array, unit: float) -> list[hscore.Singularity]:
    """The zeros of D = Q² - 4PR, and those zeros of R at which this root is the infinite one."""
    count = p.shape[-1] + q.shape[-1] - 1
    zeros = roots(multiply(q, q, count) - 4 * multiply(p, r, count)).T
    zeros = np.where(abs(zeros.imag) < _NEARLY_REAL * abs(zeros), zeros.real + 0j, zeros)
    points = [hscore.Singularity(unit * x, "branch point", exponent=0.5) for x in zeros]
    for x in roots(r).T:
        root_of_d = np.nanprod(np.sqrt(1 - x / zeros), axis=0)  # continued along the ray from 0
        is_pole = np.real(polyval(q, x) / root_of_d) < 0
        points.append(hscore.Singularity(np.where(is_pole, unit * x, np.nan), exponent=-1))
    return points


@attrs.frozen(slots=False, eq=False, repr=False)
class _Root(hscore.Implicit):
    """A quadratic has a closed solution, which spares the host from following the branch."""

    polynomials: tuple[Array, Array, Array] = attrs.field(kw_only=True)

    def closed_form(self, eta: Any, *, typeset: bool = False) -> Any:
        p, q, r = (polyval(c, eta) for c in self.polynomials)
        root = np.sqrt(q * q - 4 * p * r)
        # Two ways to write one root; each cancels for one sign of Q.
        return 1 + np.where(q > 0, -2 * p / (q + root), (root - q) / (2 * r))

    def z(self, eta: Array) -> Array:
        return np.asarray(self.closed_form(eta))

    def slope(self, eta: Array) -> Array:
        w, (_, q, r) = self.z(eta) - 1, self.polynomials
        dp, dq, dr = (polyval(derivative(c), eta) for c in self.polynomials)
        return np.asarray(-(dp + dq * w + dr * w**2) / (polyval(q, eta) + 2 * polyval(r, eta) * w))

    def end(self, limit: float) -> Array:
        return hscore.Form.end(self, limit)


def algebraic(series: hscore.VirialSeries, terms: int) -> hscore.Form:
    # With η in this unit no coefficient exceeds 1 by much, so the equations are well scaled.
    orders = np.arange(terms)
    unit = 1 / np.max(np.abs(series.b[..., terms // 2 :]) ** (1 / orders[terms // 2 :]))
    w = (series.b - pad([1], terms)) * unit**orders
    scaled = _polynomials(w, terms)
    p, q, r = (c / unit ** orders[: c.shape[-1]] for c in scaled)
    parts = [multiply(c, f, terms) for c, f in zip(scaled, ([1], w, multiply(w, w)), strict=True)]
    missed = np.atleast_2d(abs(np.sum(parts, axis=0)) > _ROUNDING).any(axis=0)
    matches = int(missed.argmax()) if missed.any() else terms
    if np.all(abs(scaled[2]) < _ROUNDING):
        return hscore.Rational(pad(q, p.shape[-1]) - p, q, matches=matches)
    named = zip("PQR", (p, q, r), strict=True)
    return _Root(
        lambda eta, z: polyval(p, eta) + polyval(q, eta) * (z - 1) + polyval(r, eta) * (z - 1) ** 2,
        polynomials=(p, q, r),
        singularities=_singularities(*scaled, unit),
        parameters={f"{name}{j}": value for name, c in named for j, value in enumerate(c.T)},
        matches=matches,
    )
