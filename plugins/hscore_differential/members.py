"""A series, and the approximants that are fitted to it."""

from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np

from hscore.numerics import Array
from hscore_differential.approximant import Shape, batches, interpolate, shapes
from hscore_differential.least_squares import adjust
from hscore_differential.solutions import Solutions

# What a solve and a re-expansion lose, relative to the size of the coefficients around.
_ROUNDING = 1e-12


@attrs.frozen(slots=False)
class Known:
    """B_n/B_2^(n-1), with errors that are 0 if exact or unknown, and the η where the fluid ends."""

    d: int
    values: tuple[float, ...]
    errors: tuple[float, ...]
    lacks_errors: bool
    top: float

    def __len__(self) -> int:
        return len(self.values)

    @property
    def b2(self) -> float:
        return 2.0 ** (self.d - 1)

    @property
    def last_exact(self) -> int:
        """The highest order that has no error. Fewer parameters cannot fit the series."""
        return max(n for n, error in enumerate(self.errors, start=1) if not error)

    def is_fitted_by(self, terms: int) -> bool:
        """Whether so many parameters are fitted by least squares, or only interpolate."""
        return self.last_exact <= terms < len(self)

    @cached_property
    def tolerances(self) -> Array:
        """The errors, or what rounding allows if that is more."""
        sizes, powers = np.abs(self.values), np.arange(len(self))
        upper = powers[len(self) // 2 :]
        growth = np.max(sizes[upper] ** (1 / upper)) or 1.0
        return np.asarray(np.maximum(self.errors, _ROUNDING * (sizes + growth**powers)))


@attrs.frozen(slots=False, eq=False)
class Members:
    """Approximants, each of which gives back its own row of `inputs`.

    Its matrix in `noise` turns unit normals into the errors of those inputs.
    """

    known: Known
    shapes: Sequence[Shape]
    inputs: Array
    noise: Array
    solutions: Solutions

    @staticmethod
    def fit(known: Known, terms: int, ks: Sequence[float]) -> "Members":
        """Every balanced shape with `terms` parameters, fitted to all orders if it can be."""
        mixed = [shape for order in (0, 1, 2) for k in ks for shape in shapes(terms, order, k)]
        values, errors = np.array(known.values), np.where(known.errors, known.tolerances, 0)
        if known.is_fitted_by(terms):
            fits = [adjust(equations, values, errors) for equations in batches(mixed, known.b2)]
            inputs, noise = (np.concatenate(part) for part in zip(*fits, strict=True))
        else:
            inputs = np.tile(values, (len(mixed), 1))
            noise = np.tile(np.diag(errors), (len(mixed), 1, 1))
        return Members(known, mixed, inputs, noise, interpolate(mixed, inputs, known.b2))

    @staticmethod
    def join(parts: Sequence["Members"]) -> "Members":
        return Members(
            parts[0].known,
            [shape for part in parts for shape in part.shapes],
            np.concatenate([part.inputs for part in parts]),
            np.concatenate([part.noise for part in parts]),
            Solutions.join([part.solutions for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.shapes)

    def pick(self, index: Array) -> "Members":
        chosen = [self.shapes[i] for i in index]
        solutions = self.solutions.pick(index, rough=True)
        return Members(self.known, chosen, self.inputs[index], self.noise[index], solutions)

    def nudged(self, size: float, rng: np.random.Generator) -> Solutions:
        """Each member again, on inputs moved at random by `size` of their errors."""
        moves = self.noise @ rng.standard_normal((len(self), len(self.known), 1))
        moved = interpolate(self.shapes, self.inputs + size * moves[..., 0], self.known.b2)
        return attrs.evolve(moved, rough=True)

    @cached_property
    def terms(self) -> Array:
        return np.array([shape.terms for shape in self.shapes])

    @cached_property
    def orders(self) -> Array:
        return np.array([shape.order for shape in self.shapes])

    def coefficients(self, count: int) -> Array:
        """Each member's B_n/B_2^(n-1)."""
        return self.solutions.taylor(count, 1 / self.known.b2)

    @cached_property
    def misses(self) -> Array:
        """How far each member is from each known coefficient, in standard errors."""
        return np.asarray(
            (self.coefficients(len(self.known)) - self.known.values) / self.known.tolerances
        )

    @cached_property
    def chi_squared(self) -> Array:
        total = np.sum(self.misses**2, axis=-1)
        return np.where(np.isnan(total), np.inf, total)

    @property
    def typical_chi_squared(self) -> float:
        return float(np.median(self.chi_squared))
