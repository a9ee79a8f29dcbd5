"""Differential approximants: Σ Q_j F^(j) = P, for F = Z (1 - η)^k as a series in B_2 ρ.

A. J. Guttmann & G. S. Joyce, J. Phys. A 5, L81 (1972). Each power of the equation is linear in
the coefficients of the polynomials, so matching a series is one linear solve.
"""

import itertools
from collections.abc import Iterator, Sequence
from functools import cache, cached_property

import attrs
import numpy as np

from hscore.numerics import Array, derivative, pad, power
from hscore_differential.solutions import Solutions

_P = 3  # the place of P, after Q_0, Q_1 and Q_2
# For each order, by how much the degree of each Q_j may exceed that of Q_0. It rises at least as
# fast as j, so that solutions grow as powers of density. With equal degrees they may grow
# exponentially, which ruins a Z far beyond the radius of convergence.
_RISES: dict[int, list[tuple[int, ...]]] = {
    0: [(0,)],
    1: [(0, 1), (0, 2)],
    2: [(0, 0, 2), (0, 1, 2), (0, 1, 3), (0, 2, 3), (0, 2, 4)],
}
# The degree of P is at most this far above that of Q_0 and, for Padé, at most this far below.
_P_ABOVE, _PADE_P_BELOW = 3, 2


@attrs.frozen(cache_hash=True)
class Shape:
    """The degrees of Q_0, Q_1, ..., and of P (-1 if homogeneous). Q_0 alone is Padé."""

    degrees: tuple[int, ...]
    inhomogeneous: int
    k: float = 0

    @property
    def order(self) -> int:
        return len(self.degrees) - 1

    @property
    def terms(self) -> int:
        """The number of coefficients that fix it: its free parameters."""
        return sum(self.degrees) + 2 * self.order + self.inhomogeneous + 1


def shapes(terms: int, order: int, k: float) -> Iterator[Shape]:
    """The balanced shapes that take exactly `terms` coefficients."""
    for base, rises in itertools.product(range(terms), _RISES[order]):
        degrees = tuple(base + rise for rise in rises)
        inhomogeneous = terms - Shape(degrees, 0).terms
        lowest = -1 if order else max(base - _PADE_P_BELOW, 0)
        if lowest <= inhomogeneous <= base + _P_ABOVE:
            yield Shape(degrees, inhomogeneous, k)


@cache
def _unknowns(shape: Shape) -> Array:
    """The polynomial and the power of each unknown. The first, the highest Q at 0, is set to 1."""
    polynomials = [*reversed([*enumerate(shape.degrees)]), (_P, shape.inhomogeneous)]
    return np.array([(side, n) for side, degree in polynomials for n in range(degree + 1)])


def product_matrix(series: Array, count: int) -> Array:
    """The matrix that multiplies `count` coefficients by the series."""
    lag = np.arange(count)[:, None] - np.arange(count)
    return np.asarray(pad(series, count)[..., np.maximum(lag, 0)] * (lag >= 0))


def solve(matrices: Array, targets: Array) -> Array:
    """Each linear system; NaN where one has no solution."""
    try:
        return np.linalg.solve(matrices, targets)
    except np.linalg.LinAlgError:  # a simpler equation may hold exactly; then any solution does
        singular = np.linalg.slogdet(matrices)[0] == 0
        solutions = np.empty(targets.shape)
        solutions[~singular] = np.linalg.solve(matrices[~singular], targets[~singular])
        matrices, targets = matrices[singular], targets[singular]
        shortest = np.linalg.pinv(np.nan_to_num(matrices, posinf=0, neginf=0)) @ targets
        holds = np.isclose(matrices @ shortest, targets, atol=1e-14).all(axis=1, keepdims=True)
        solutions[singular] = np.where(holds, shortest, np.nan)
        return solutions


@attrs.frozen(slots=False, eq=False)
class Equations:
    """Shapes of one order and one number of terms, which can be solved together.

    Arrays have a row for each shape, or for each sample if there is only one shape.
    """

    shapes: Sequence[Shape]
    b2: float

    @property
    def order(self) -> int:
        return self.shapes[0].order

    @property
    def terms(self) -> int:
        return self.shapes[0].terms

    @cached_property
    def _k(self) -> Array:
        return np.array([shape.k for shape in self.shapes])

    @cached_property
    def _places(self) -> Array:
        return np.moveaxis(np.array([_unknowns(shape) for shape in self.shapes]), -1, 0)

    def to_f(self, count: int) -> Array:
        """The matrices that turn `count` coefficients of Z into those of F."""
        return product_matrix(power([1, -1 / self.b2], self._k, count), count)

    def table(self, f: Array) -> Array:
        """A row for each power of the equation that `f` fixes, and a column for each unknown."""
        count = f.shape[-1]
        factors = [f, derivative(f), derivative(derivative(f)), -np.ones((len(f), 1))]
        padded = np.stack([pad(factor, count + 1) for factor in factors], axis=1)
        side, exponent = self._places[:, :, None]
        lag = np.arange(count - self.order)[:, None] - exponent
        # A negative lag reads the last entry, which is 0.
        return np.asarray(padded[np.arange(len(f))[:, None, None], side, np.maximum(lag, -1)])

    def match(self, f: Array) -> Array:
        """The unknowns for which the equation holds on the first `terms` coefficients of F."""
        table = self.table(f[:, : self.terms])
        return np.insert(solve(table[..., 1:], -table[..., :1])[..., 0], 0, 1, axis=-1)

    def polynomials(self, unknowns: Array) -> Array:
        """Q_0, Q_1, Q_2 and P, in the shape (4, rows, powers)."""
        side, exponent = self._places
        sides = np.zeros((4, len(unknowns), max(exponent.max(), 1) + 1))
        sides[side, np.arange(len(unknowns))[:, None], exponent] = unknowns
        return sides

    def solutions(self, reduced: Array) -> Solutions:
        f = (self.to_f(self.terms) @ reduced[:, : self.terms, None])[..., 0]
        sides = self.polynomials(self.match(f))
        for _ in range(2 - self.order):  # differentiate, to integrate all alike at second order
            before, sides = sides, pad(derivative(sides), sides.shape[-1])
            sides[1:3] += before[:2]
        return Solutions(sides, f[:, :2], np.broadcast_to(self._k, len(f)), self.b2)


def batches(mixed: Sequence[Shape], b2: float) -> list[Equations]:
    """Each run of shapes that can be solved together."""
    runs = itertools.groupby(mixed, key=lambda shape: (shape.terms, shape.order))
    return [Equations(list(run), b2) for _, run in runs]


def interpolate(mixed: Sequence[Shape], reduced: Array, b2: float) -> Solutions:
    """For each shape, the approximant that gives back its own row of B_n/B_2^(n-1)."""
    groups = batches(mixed, b2)
    rows = np.split(reduced, np.cumsum([len(group.shapes) for group in groups])[:-1])
    return Solutions.join([group.solutions(part) for group, part in zip(groups, rows, strict=True)])
