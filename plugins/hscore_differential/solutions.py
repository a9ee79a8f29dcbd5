"""Z by integration of Q_0 F + Q_1 F' + Q_2 F'' = P in Taylor steps, for many equations at once."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import attrs
import numpy as np

import hscore
from hscore.numerics import Array, derivative, multiply, pad, polyval, power, roots

# F has m zeros beside η = 1 if it goes as (1 - η)^m at these η, with m that steady.
_BESIDE_ONE, _STEADY = np.array([[0.98], [0.99]]), 0.25


def local_series(sides: Array, start: Array, unit: Any, count: int) -> Array:
    """F(x + unit t) in powers of t, from polynomials about x, and F and F' there."""
    powers = np.arange(sides.shape[-1])[:, None] + np.array([2, 1, 0, 2])[:, None, None]
    scaled = np.moveaxis(sides, -1, 1) * np.power(unit, powers)
    f = np.zeros((3, count + 2, len(start)), scaled.dtype)  # F, F' and F'' in t
    f[0, 0] = start[:, 0]
    f[0, 1] = f[1, 0] = start[:, 1] * unit
    for m in range(count - 2):
        known = np.einsum("ijs,ijs->s", scaled[:3, : m + 1], f[:, m::-1][:, : scaled.shape[1]])
        f[2, m] = ((scaled[3, m] if m < scaled.shape[1] else 0) - known) / scaled[2, 0]
        f[1, m + 1] = f[2, m] / (m + 1)
        f[0, m + 2] = f[1, m + 1] / (m + 2)
    return f[0, :count].T


def about(sides: Array, x: Array) -> Array:
    """The polynomials in powers of the distance from x."""
    shifted = np.moveaxis(sides, -1, 0).copy()
    for first in range(len(shifted) - 1):
        for j in range(len(shifted) - 2, first - 1, -1):
            shifted[j] += x * shifted[j + 1]
    return np.moveaxis(shifted, 0, -1)


@attrs.frozen(slots=False, eq=False, repr=False)
class Solutions(hscore.Form):
    """Z = F(b2 η)/(1 - η)^k for each equation. `sides` holds Q_0, Q_1, Q_2 and P.

    A single equation takes η of any width. `rough` gives up digits and stiff equations for
    speed: enough for a choice or a scatter.
    """

    sides: Array
    start: Array
    k: Array
    b2: float
    rough: bool = False
    _steps: list[tuple[Array, Array, Array]] = attrs.field(factory=list, init=False)

    @staticmethod
    def join(parts: Sequence["Solutions"]) -> "Solutions":
        width = max(part.sides.shape[-1] for part in parts)
        return Solutions(
            np.concatenate([pad(part.sides, width) for part in parts], axis=1),
            np.concatenate([part.start for part in parts]),
            np.concatenate([part.k for part in parts]),
            parts[0].b2,
        )

    def pick(self, index: Any, *, rough: bool = False) -> "Solutions":
        return Solutions(self.sides[:, index], self.start[index], self.k[index], self.b2, rough)

    @cached_property
    def zeros(self) -> Array:
        """The η at which Q_2 vanishes: (equations, zeros), infinite where there are fewer."""
        found = roots(self.sides[2]) / self.b2
        return np.where(np.isfinite(found), found, np.inf)

    def end(self, limit: float) -> Array:
        ahead = (self.zeros.imag == 0) & (self.zeros.real > 0)
        return np.asarray(np.min(self.zeros.real, axis=-1, where=ahead, initial=limit))

    def _advance(self) -> None:
        """One step, at most a third of the way to the nearest singularity."""
        tolerance, count = (1e-11, 20) if self.rough else (1e-15, 30)
        x, start = np.zeros(len(self.start)), self.start
        if self._steps:
            x, length, series = self._steps[-1]
            slope = series @ np.arange(count) / length
            x, start = x + length, np.stack([series.sum(axis=-1), slope], axis=-1)
        distance = np.abs(self.zeros * self.b2 - x[:, None]).min(axis=-1)
        length = np.fmin(distance / 3, np.maximum(x, 1))
        series = local_series(about(self.sides, x), start, length, count)
        tail = abs(series[:, -2:]).max(axis=-1) / abs(series[:, :2]).max(axis=-1)
        shrink = np.minimum((tolerance / tail) ** (1 / (count - 2)), 1)
        self._steps.append((x, length * shrink, series * shrink[:, None] ** np.arange(count)))

    def _f(self, eta: Array, *, slope: bool = False) -> Array:
        """F or dF/dη; NaN where the steps do not reach."""
        x = self.b2 * eta + np.zeros(len(self.start))
        furthest = np.max(x, axis=0, where=np.isfinite(x), initial=0)
        while len(self._steps) < (80 if self.rough else 400):
            # A few equations of a large sample are stiff, and not worth waiting for.
            if (
                self._steps
                and np.sum(sum(self._steps[-1][:2]) < furthest) <= len(self.start) // 200
            ):
                break
            self._advance()
        lefts, lengths, series = (np.array(part) for part in zip(*self._steps, strict=True))
        step = np.zeros(x.shape, dtype=int)
        for left in lefts[1:]:
            step += x >= left
        cell = step * len(self.start) + np.arange(len(self.start))
        t = (x - lefts.take(cell)) / lengths.take(cell)
        if slope:
            series = derivative(series) * self.b2 / lengths[..., None]
        value = np.zeros(x.shape)
        for term in np.moveaxis(series, -1, 0)[::-1]:
            value *= t
            value += term.take(cell)
        return np.where(t <= 1 + 1e-9, value, np.nan)

    def z(self, eta: Array) -> Array:
        return np.asarray(self._f(eta) / (1 - eta) ** self.k)

    def slope(self, eta: Array) -> Array:
        top = self._f(eta, slope=True) + self.k * self._f(eta) / (1 - eta)
        return np.asarray(top / (1 - eta) ** self.k)

    def taylor(self, count: int, scale: float) -> Array:
        f = local_series(self.sides, self.start, self.b2 * scale, count)
        return multiply(f, power([1, -scale], -self.k, count), count)

    def taylor_at(self, eta: Array, count: int, step: float) -> Array:
        f, slope = self._f(eta), self._f(eta, slope=True)
        equation = np.broadcast_to(np.arange(len(self.start)), f.shape).ravel()
        sides = about(self.sides[:, equation], np.broadcast_to(self.b2 * eta, f.shape).ravel())
        start = np.column_stack([f.ravel(), slope.ravel() / self.b2])
        local = local_series(sides, start, self.b2 * step, count).reshape(*f.shape, count)
        return multiply(local, power([1 - eta, -step], -self.k, count), count)

    def clearance(self, eta: float) -> Array:
        """How near a singularity comes to the range up to η, relative to its distance from 0."""
        gaps = abs(self.zeros - np.clip(self.zeros.real, 0, eta)) / abs(self.zeros)
        return np.asarray(np.min(gaps, axis=-1, where=np.isfinite(self.zeros), initial=1))

    @cached_property
    @np.errstate(all="ignore")
    def exponents(self) -> Array:
        """The exponent at each of `zeros`, from the indicial equation."""
        x = self.b2 * self.zeros.T
        return np.asarray(1 - polyval(self.sides[1], x) / polyval(derivative(self.sides[2]), x)).T

    @cached_property
    def singular(self) -> Array:
        """The zeros, less those that only a common factor of the whole equation puts there."""
        apparent = (abs(self.exponents) < 1e-7) | (abs(self.exponents - 1) < 1e-7)
        return np.where(apparent, np.inf, self.zeros)

    @cached_property
    def radius(self) -> Array:
        return np.asarray(np.minimum(abs(self.singular).min(axis=-1), np.where(self.k, 1, np.inf)))

    @np.errstate(all="ignore")
    def exponent_at_one(self) -> Array:
        """Of the pole that 1/(1 - η)^k makes: -k, plus the number of zeros that F has beside it.

        Where the true pole is weaker than k, a fit can only bring those zeros very near to η = 1.
        """
        eta = np.where(self.end(np.inf) > _BESIDE_ONE.max(), _BESIDE_ONE, np.nan)
        powers = -(1 - eta) * self._f(eta, slope=True) / self._f(eta)
        zeros = np.round(powers[-1])
        is_steady = np.all(abs(powers - zeros) < _STEADY, axis=0)
        return np.asarray(np.where(is_steady & (zeros > 0) & (zeros < self.k), zeros, 0) - self.k)

    def nearest_exponent(self) -> Array:
        nearest = abs(self.singular).argmin(axis=-1)
        at_zero = self.exponents[np.arange(len(nearest)), nearest].real
        is_one_nearer = self.radius < abs(self.singular).min(axis=-1)
        if is_one_nearer.any():
            at_zero[is_one_nearer] = self.pick(is_one_nearer, rough=self.rough).exponent_at_one()
        return np.asarray(at_zero)

    def singular_points(self) -> Sequence[hscore.Singularity]:
        locations = [*self.singular.T, np.where(self.k, 1, np.inf)]
        return [hscore.Singularity(location) for location in locations]
