"""One differential approximant: Σ Q_j F^(j) = P, for F = Z (1 - η)^k as a series in B_2 ρ."""

import itertools
from collections.abc import Iterator

import attrs
import numpy as np

from hscore.numerics import Array, derivative, multiply, pad, power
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
        f = [multiply(reduced, power([1, -1 / b2], self.k, count), count)]
        for _ in range(self.order):
            f.append(derivative(f[-1]))
        # A row for each power that P cannot absorb, and a column for each term of each Q_j.
        rows = np.arange(self.inhomogeneous + 1, count - self.order)[:, None]
        index = [rows - np.arange(degree + 1) for degree in self.degrees]
        table = np.concatenate([c[:, i.clip(0)] * (i >= 0) for c, i in zip(f, index, strict=True)], -1)
        pivot = table.shape[-1] - self.degrees[-1] - 1  # the highest Q is 1 at the origin
        unknowns = _solve(np.delete(table, pivot, axis=-1), -table[..., pivot, None])
        splits = np.cumsum(np.add(self.degrees, 1))[:-1]
        q = np.split(np.insert(unknowns, pivot, 1, axis=-1), splits, axis=-1)
        p = sum(multiply(*pair, count) for pair in zip(q, f, strict=True))
        p = p * (np.arange(count) <= self.inhomogeneous)
        width = max(*self.degrees, self.inhomogeneous, 1) + 1
        sides = np.array([pad(polynomial, width) for polynomial in (*q, p)])
        while len(sides) < 4:  # differentiate, so that all are integrated alike: at second order
            slopes = pad(derivative(sides), width)
            sides = np.insert(slopes, -1, 0, axis=0) + np.pad(sides[:-1], ((1, 1), (0, 0), (0, 0)))
        return Solutions(sides, pad(f[0], 2), np.full(len(reduced), self.k), b2)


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
