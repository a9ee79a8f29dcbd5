"""The solution of d ln z/d ln x = r(z)/q(z), where r = q + z p.

By partial fractions ln x = ln z + Σ c_i ln(1 - z/z_i), over the zeros z_i of r: Eq. (2.5).
"""

from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np

import hscore
from hscore.numerics import (
    Array,
    derivative,
    divide,
    multiply,
    pad,
    polyval,
    roots,
    solve_increasing,
)
from hscore_alexanian.sheets import principal_singularities

# A zero of r whose c_i is smaller than this is all but cancelled by a zero of q. That makes a
# branch point within π c_i of the real axis, past which the pressure stands still.
_WEAK = 1e-2


def _first_positive(points: Array) -> Array:
    on_axis = (points.imag == 0) & (points.real > 0)
    return np.asarray(np.min(points.real, axis=0, where=on_axis, initial=np.inf))


def _of_series(polynomial: Array, z: Array) -> Array:
    """A polynomial in the series z, to as many terms."""
    value = 0 * z
    for term in polynomial.T[::-1]:
        value = multiply(value, z, z.shape[-1])
        value[..., 0] += term
    return value


def _latex(polynomial: Array) -> str:
    """In powers of z."""
    text = f"{polynomial[0]:.7g}"
    for j, c in enumerate(polynomial[1:], start=1):
        digits, _, exponent = f"{abs(c):.7g}".partition("e")
        size = rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits
        text += f" {'-' if c < 0 else '+'} {size} z" + (f"^{{{j}}}" if j > 1 else "")
    return text


@attrs.frozen(slots=False, eq=False, repr=False)
class Solution(hscore.Form):
    p: Array
    q: Array
    b2: float
    _last: list[Array] = attrs.field(factory=list, init=False)

    @cached_property
    def _r(self) -> Array:
        count = max(self.p.shape[-1] + 1, self.q.shape[-1])
        return pad(self.q, count) + multiply([0, 1], self.p, count)

    @cached_property
    def _fractions(self) -> tuple[Array, Array]:
        """z_i and c_i, with i along the first axis."""
        zeros = roots(self._r).T
        return zeros, polyval(self.q, zeros) / (zeros * polyval(derivative(self._r), zeros))

    @cached_property
    def _excess_degree(self) -> int:
        return int(self._r.shape[-1] - self.q.shape[-1])

    def _x(self, w: Array) -> Array:
        """x at z = w/(1 - w), a variable in which the pole is the regular point w = 1."""
        total = 0 * w
        for zero, weight in zip(*self._fractions, strict=True):
            real = 1 - w - w * (1 / zero).real
            if np.any(zero.imag):
                imaginary = -w * (1 / zero).imag
                total = total - weight.imag * np.arctan2(imaginary, real)
                total += weight.real / 2 * np.log(real * real + imaginary * imaginary)
            else:
                total = total + weight.real * np.log(abs(real))
        if not self._excess_degree:  # otherwise Σ c_i = -1
            total -= (1 + self._fractions[1].real.sum(axis=0)) * np.log1p(-w)
        return np.asarray(w * np.exp(total))

    @cached_property
    def _branch(self) -> tuple[Array, Array]:
        """The w and x at which the real branch ends: at a zero of r the pressure levels off."""
        zeros, weights = self._fractions
        level, turn = _first_positive(zeros), _first_positive(roots(self.q).T)
        is_weak = np.any((zeros == level) & (abs(weights) < _WEAK), axis=0) & (turn < 2 * level)
        w, w_turn = (1 / (1 + 1 / z) for z in (np.minimum(level, turn), turn))
        return w, np.where((level < turn) & ~is_weak, np.inf, self._x(w_turn))

    def divergence(self) -> dict[str, Array]:
        """Where P diverges, Eq. (2.9), and its amplitude there, Eq. (2.8); none if it does not."""
        w, x = self._branch
        if not self._excess_degree or not np.any(w == 1):
            return {}
        x, m = np.where(w == 1, x, np.nan), self._excess_degree
        amplitude = (self.q[..., -1] / (m * self._r[..., -1])) ** (1 / m) / x
        return {"B2_rho_c": x, "eta_c": x / self.b2, "R": amplitude}

    def end(self, limit: float) -> Array:
        return np.asarray(np.minimum(self._branch[1] / self.b2, limit))

    @cached_property
    def _first_sample(self) -> "Solution":
        return Solution(self.p[0], self.q[0], self.b2)

    def _w(self, x: Array) -> Array:
        """By Newton's method on x(w)."""
        w_end, x_end = self._branch

        def residual(w: Array) -> tuple[Array, Array]:
            z, x_of_w = w / (1 - w), self._x(w)
            return x_of_w - x, x_of_w * polyval(self.q, z) / (polyval(self._r, z) * w * (1 - w))

        start = w_end * x / (w_end + x * (1 - w_end / x_end))
        if self.p.ndim > 1:  # the samples lie close together, so one shows the others the way
            lead = self._first_sample._w(x[:, :1])
            start = np.where((lead < w_end) & (x == x[:, :1]), lead, start)
        w = solve_increasing(residual, np.where(x > 0, start, np.nan), 0.0, w_end)
        if np.any(np.isinf(x_end)):
            # Where the pressure has levelled off to within rounding error, there is no zero.
            w = np.where(np.isnan(w) & (x > self._x(w_end * (1 - 1e-13))), w_end, w)
        return w

    def _pressure(self, eta: Array) -> Array:
        """z. The slope is asked for at the same η as Z, so the last solution is kept."""
        last = self._last[:]
        if not (last and np.array_equal(last[0], eta)):
            last = self._last[:] = [eta.copy(), self._w(self.b2 * eta)]
        return np.asarray(last[1] / (1 - last[1]))

    @property
    def definition(self) -> Sequence[str]:
        return (
            r"\frac{d \ln z}{d \ln x} = 1 + z f(z), \quad x = B_2 \rho, \quad z = x Z",
            "f(z) = "
            + (
                rf"\frac{{{_latex(self.p)}}}{{{_latex(self.q)}}}"
                if len(self.q) > 1
                else _latex(self.p)
            ),
        )

    def z(self, eta: Array) -> Array:
        return self._pressure(eta) / (self.b2 * eta)

    def slope(self, eta: Array) -> Array:
        z = self._pressure(eta)
        return np.asarray(z * z * polyval(self.p, z) / (polyval(self.q, z) * self.b2 * eta * eta))

    def taylor(self, count: int, scale: float) -> Array:
        # q(z) x dz/dx = z r(z), order by order; powers[k, n] is the term x^n of z^(k+1).
        r = np.moveaxis(self._r, -1, 0)
        q = np.moveaxis(pad(self.q, len(r)) / np.arange(1, len(r) + 1), -1, 0)
        powers = np.zeros((len(r), count + 1, *r.shape[1:]))
        powers[0, 1] = self.b2 * scale
        for n in range(2, count + 1):
            powers[1:, n] = np.einsum(
                "j...,kj...->k...", powers[0, 1:n], powers[:-1, n - 1 : 0 : -1]
            )
            powers[0, n] = ((r - n * q)[1:] * powers[1:, n]).sum(axis=0) / (n - 1)
        return np.moveaxis(powers[0, 1:], 0, -1) / (self.b2 * scale)

    def taylor_at(self, eta: Array, count: int, step: float) -> Array:
        # dz/dx = z r(z)/(x q(z)) gives each term of z from those before it.
        z = pad(self._pressure(eta)[..., None], count)
        x = pad([self.b2 * eta, self.b2 * step], 2)
        for n in range(1, count):
            top = multiply(z[..., :n], _of_series(self._r, z[..., :n]), n)
            rate = divide(top, multiply(x, _of_series(self.q, z[..., :n]), n), n)
            z[..., n] = rate[..., -1] * self.b2 * step / n
        return divide(z, x, count)

    def singular_points(self) -> Sequence[hscore.Singularity]:
        return self._singularities

    @cached_property
    @np.errstate(all="ignore")
    def _singularities(self) -> list[hscore.Singularity]:
        m, lead = self._excess_degree, self.q[..., -1] / self._r[..., -1]
        turns, infinities = principal_singularities(*self._fractions, roots(self.q).T, m, lead)
        kind = "pole" if m == 1 else "branch point"
        return [
            *(hscore.Singularity(x / self.b2, "branch point", exponent=0.5) for x in turns),
            *(
                hscore.Singularity(x / self.b2, kind, lead / x if m == 1 else np.nan, -1 / m)
                for x in infinities
            ),
        ]
