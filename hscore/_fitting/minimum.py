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
# The valley of χ² is straight enough if, one standard error along it, it has bent away by less
# than this share of each constant's error.
_STRAIGHT = 0.25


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
    def axes(self) -> Array:
        """The principal axes of the constants' errors, in columns; the longest is the last."""
        return np.asarray(self.right.T / self.strengths / self.effects[:, None])

    def response(self, change: Array) -> Array:
        """How the constants move when the residuals change by each column of `change`."""
        return np.asarray(-self.axes @ self.left.T @ change)

    def chi_squared(self, pulls: Array) -> float:
        """χ², allowing for errors that all residuals share: a column of `pulls` for each."""
        left_over = np.nan_to_num(pulls - self.left @ self.left.T @ pulls)
        along = left_over.T @ self.residuals
        explained = along @ np.linalg.solve(np.eye(len(along)) + left_over.T @ left_over, along)
        return float(self.residuals @ self.residuals - explained)

    def _is_straight(self, widening: float) -> bool:
        axes, problem = widening * self.axes, self.problem
        ends = (np.clip(self.values + sign * axes[:, -1], *problem.bounds) for sign in (-1, 1))
        curvature = np.mean([problem.residuals(end) for end in ends], axis=0) - self.residuals
        std = np.linalg.norm(axes, axis=1)
        return bool(np.all(abs(self.response(curvature)) <= _STRAIGHT * std))

    def doubts(self, widening: float) -> Iterator[str]:
        """Why the error bars may mislead."""
        problem = self.problem
        for i in np.flatnonzero(self.on_bound):
            name, value = problem.names[i], self.values[i]
            yield f"{name} stopped at its bound, {value:.6g}, so the error bars are only a guide"
        weakest = _named(problem, self.right[-1])
        if self.strengths[-1] < _BARELY_SEPARABLE * self.strengths[0]:
            yield f"the data can barely separate {weakest}; hold one of them, or leave it out"
        elif not (self.on_bound.any() or self._is_straight(widening)):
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
