"""What the shape of χ² around its minimum says of the constants' errors."""

import itertools
from collections.abc import Iterator

import attrs
import numpy as np

from hscore._errors import BuildError
from hscore._fitting.least_squares import Problem, in_words
from hscore._numerics.types import Array

# In standard errors: how near a bound counts as on it, and how near the minimum as converged.
_ON_BOUND, _CONVERGED = 1e-3, 0.05
# A combination of constants with less than this share of the strongest one's effect is lost in
# the rounding of the derivatives. With less than the second, it is all but lost.
_INSEPARABLE, _BARELY_SEPARABLE = 1e-9, 1e-6
# A constant is named as part of a combination if it has this share of the largest part.
_NAMED_SHARE = 0.1
# The step of second derivatives, in standard errors.
_BEND_STEP = 0.1
# A move by one standard error should raise χ² by 1. Past this rise, the error bars mislead.
_NONLINEAR_RISE = 2.0


@attrs.frozen(eq=False)
class Valley:
    """The constants at given distances from `values` along the principal axes, in standard errors.

    Where Z is not linear in them, the valley of χ² curves. A straight line would climb its side,
    and give Z far too wide a bar.
    """

    values: Array
    axes: Array  # constant, axis
    bends: Array  # constant, axis, axis
    bounds: tuple[Array, Array]

    def at(self, distances: Array, shift: Array | float = 0.0) -> Array:
        """A row of constants for each row of distances."""
        curve = np.einsum("cij,si,sj->sc", self.bends, distances, distances) / 2
        straight = self.values + distances @ self.axes.T
        return np.asarray(np.clip(straight + curve + shift, *self.bounds))


def _named(problem: Problem, parts: Array) -> str:
    """The constants that have a fair part in a combination."""
    large = abs(parts) > _NAMED_SHARE * abs(parts).max()
    return in_words(list(itertools.compress(problem.names, large)))


@attrs.frozen(eq=False)
class Minimum:
    """Where χ² is least. The Jacobian there is `left` diag(`strengths`) `right` diag(`effects`)."""

    problem: Problem
    values: Array
    residuals: Array
    on_bound: Array
    effects: Array
    left: Array
    strengths: Array
    right: Array

    @property
    def _axes(self) -> Array:
        return np.asarray(self.right.T / self.strengths / self.effects[:, None])

    def response(self, change: Array) -> Array:
        """How the constants move when the residuals change by each column of `change`."""
        return np.asarray(-self._axes @ self.left.T @ change)

    def chi_squared(self, pulls: Array) -> float:
        """χ², allowing for errors that all residuals share: a column of `pulls` for each."""
        left_over = np.nan_to_num(pulls - self.left @ self.left.T @ pulls)
        along = left_over.T @ self.residuals
        explained = along @ np.linalg.solve(np.eye(len(along)) + left_over.T @ left_over, along)
        return float(self.residuals @ self.residuals - explained)

    def valley(self, widening: float) -> Valley:
        """For the data's errors times `widening`."""
        axes, count = widening * self._axes, len(self.values)

        def second_derivative(direction: Array) -> Array:
            ends = [self.values + sign * _BEND_STEP * direction for sign in (-1, 1)]
            low, high = self.problem.bounds
            if np.any((ends < low) | (ends > high)):
                return 0 * self.residuals
            below, above = map(self.problem.residuals, ends)
            return np.asarray((below - 2 * self.residuals + above) / _BEND_STEP**2)

        bends = np.zeros((count, count, count))
        for i, j in itertools.combinations_with_replacement(range(count), 2):
            middle, half_difference = (axes[:, i] + axes[:, j]) / 2, (axes[:, i] - axes[:, j]) / 2
            mixed = second_derivative(middle) - second_derivative(half_difference)
            bends[:, i, j] = bends[:, j, i] = self.response(np.nan_to_num(mixed))
        return Valley(self.values, axes, bends, self.problem.bounds)

    def doubts(self, valley: Valley, widening: float) -> Iterator[str]:
        """Why the error bars may mislead."""
        problem = self.problem
        for i in np.flatnonzero(self.on_bound):
            name, value = problem.names[i], self.values[i]
            yield f"{name} stopped at its bound, {value:.6g}, so the error bars are only a guide"
        weakest = _named(problem, self.right[-1])
        ends = valley.at(np.outer([-1, 1], np.eye(len(self.values))[-1]))
        rise = np.max([np.sum((problem.residuals(end) - self.residuals) ** 2) for end in ends])
        if self.strengths[-1] < _BARELY_SEPARABLE * self.strengths[0]:
            yield f"the data can barely separate {weakest}; hold one of them, or leave it out"
        elif not rise < _NONLINEAR_RISE * max(widening, 1) ** 2:
            yield (
                f"the data fix {weakest} so loosely that the error bars are only a guide; hold a "
                "constant, or add data"
            )


def examine(problem: Problem, values: Array) -> Minimum:
    """The minimum at `values`, or a BuildError that names the constants which have none there."""
    residuals, jacobian = problem.residuals(values), problem.jacobian(values)
    effects = np.linalg.norm(jacobian, axis=0)
    where = problem.shown(values)
    scatter = max(np.sqrt(np.mean(residuals**2)), 1)
    if not effects.all():
        idle = _named(problem, 1.0 * (effects == 0))
        raise BuildError(f"the data cannot fix {idle}, on which Z does not depend at {where}")

    # A constant on its bound cannot trade with the others, so it gets an axis of its own.
    low, high = problem.bounds
    on_bound = np.minimum(values - low, high - values) * effects < _ON_BOUND * scatter
    directions = np.vstack([np.where(on_bound, 0, jacobian / effects), np.diag(1.0 * on_bound)])
    left, strengths, right = np.linalg.svd(directions, full_matrices=False)
    left = left[: len(residuals)]
    if strengths[-1] < _INSEPARABLE * strengths[0]:
        raise BuildError(
            f"the data cannot separate {_named(problem, right[-1])} at {where}: a change in one "
            "undoes a change in another; hold one of them, or leave it out"
        )

    found = Minimum(problem, values, residuals, on_bound, effects, left, strengths, right)
    if np.linalg.norm(left.T @ residuals) > _CONVERGED * scatter:
        moving = _named(problem, found.response(residuals) * effects)
        raise BuildError(
            f"the fit of {moving} did not converge, and stopped at {where}; try other starting "
            "values, or give bounds"
        )
    return found
