"""One differential approximant: Σ Q_j F^(j) = P, for F = Z (1 - η)^k as a series in B_2 ρ."""

import itertools
from collections.abc import Iterator

import attrs
import numpy as np

from hscore.numerics import Array, derivative, pad, power
from hscore_differential.solutions import Solutions


@attrs.frozen
class Shape:
    """The degrees of Q_0, Q_1, ..., and of P (-1 if homogeneous). Q_0 alone is Padé."""

    degrees: tuple[int, ...]
    inhomogeneous: int
    k: int = 0

    @property
    def order(self) -> int:
        return len(self.degrees) - 1

    @property
    def terms(self) -> int:
        return sum(self.degrees) + 2 * self.order + self.inhomogeneous + 1

    def fit(self, reduced: Array, d: int) -> Solutions:
        """The equation that the first `terms` of B_n/B_2^(n-1) satisfy, for each sample."""
        b2, count, reduced = 2.0 ** (d - 1), self.terms, np.atleast_2d(reduced)
        f = [reduced[:, :count]]
        if self.k:
            factor = power([1, -1 / b2], self.k, count)
            lag = np.arange(count) - np.arange(count)[:, None]
            f = [f[0] @ np.triu(factor[lag])]
        for _ in range(self.order):
            f.append(derivative(f[-1]))
        # A row for each power of the equation, and a column for each term of each Q_j.
        rows = np.arange(count - self.order)[:, None]
        lags = [rows - np.arange(degree + 1) for degree in self.degrees]
        table = np.dstack(
            [c[:, lag * (lag > 0)] * (lag >= 0) for c, lag in zip(f, lags, strict=True)]
        )
        absorbed, rest = table[:, : self.inhomogeneous + 1], table[:, self.inhomogeneous + 1 :]
        pivot = table.shape[-1] - self.degrees[-1] - 1  # the highest Q is 1 at the origin
        unknown = np.arange(table.shape[-1]) != pivot
        q = np.ones((len(reduced), len(unknown)))
        q[:, unknown] = _solve(rest[..., unknown], -rest[..., pivot, None])

        sides = np.zeros((4, len(reduced), max(*self.degrees, self.inhomogeneous, 1) + 1))
        sides[3, :, : self.inhomogeneous + 1] = (absorbed @ q[..., None])[..., 0]
        for j, degree in enumerate(self.degrees):
            sides[j, :, : degree + 1], q = q[:, : degree + 1], q[:, degree + 1 :]
        for _ in range(2 - self.order):  # differentiate, to integrate all alike at second order
            before, sides = sides, pad(derivative(sides), sides.shape[-1])
            sides[1:3] += before[:2]
        return Solutions(sides, f[0][:, :2], np.full(len(reduced), self.k), b2)


def _solve(matrix: Array, target: Array) -> Array:
    try:
        return np.linalg.solve(matrix, target)[..., 0]
    except np.linalg.LinAlgError:  # a simpler equation may hold exactly; then any solution does
        solution = np.linalg.pinv(matrix) @ target
        holds = np.isclose(matrix @ solution, target, atol=1e-14).all(axis=1)
        return np.where(holds, solution[..., 0], np.nan)


def shapes(terms: int, order: int, k: int) -> Iterator[Shape]:
    """The near-diagonal shapes that take exactly `terms` coefficients."""
    for base, *steps in itertools.product(range(terms), *[(0, 1)] * (order + 1)):
        degrees = tuple(base + step for step in steps)
        free = terms - Shape(degrees, 0).terms
        if order:
            balanced = -1 <= free <= max(degrees) + 1 and degrees[-1] >= max(degrees[0], 1)
        else:
            balanced = free >= 0 and abs(free - base) <= 2
        if balanced and not min(steps):
            yield Shape(degrees, free, k)
