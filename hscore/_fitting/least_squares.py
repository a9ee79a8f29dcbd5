"""The search for the least χ²."""

from collections.abc import Callable, Sequence

import attrs
import numpy as np

from hscore._errors import BuildError
from hscore._fitting.constant import Constant, starts_and_bounds
from hscore._numerics.types import Array

_MOST_EVALUATIONS = 400
# A derivative's first step is this share of the value, and grows until some prediction changes by
# the second share. Constants of any size thus get some ten digits.
_FIRST_STEP, _CLEAR_CHANGE = 1e-5, 1e-6
_SMALLEST_STEP, _STEP_FACTORS = 1e-12, 30.0 ** np.arange(32)
# The search's first step takes off at most about this share of the residuals.
_FIRST_STRIDE = 0.2


def derivatives(
    function: Callable[[Array], Array], at: Array, size: Array, low: Array, high: Array
) -> Array:
    """Central differences, a column for each entry of `at`. `size` is that of the results."""
    columns = []
    for direction, value in zip(np.eye(len(at)), at, strict=True):
        column = np.zeros(len(size))
        for step in max(_FIRST_STEP * abs(value), _SMALLEST_STEP) * _STEP_FACTORS:
            below, above = (np.clip(at + sign * step * direction, low, high) for sign in (-1, 1))
            change = function(above) - function(below)
            if not np.isfinite(change).all():
                break
            column = change / ((above - below) @ direction)
            if np.any(abs(change) > _CLEAR_CHANGE * size):
                break
        columns.append(column)
    return np.column_stack(columns)


def in_words(names: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


@attrs.frozen(eq=False)
class Problem:
    """`predict(values of the constants)` should give `measured`, within `std`."""

    constants: Sequence[Constant]
    predict: Callable[[Array], Array]
    measured: Array
    std: Array

    @property
    def names(self) -> list[str]:
        return [constant.name for constant in self.constants]

    @property
    def bounds(self) -> tuple[Array, Array]:
        _, low, high = starts_and_bounds(self.constants)
        return low, high

    def residuals(self, values: Array) -> Array:
        return np.asarray((self.predict(values) - self.measured) / self.std)

    def jacobian(self, values: Array) -> Array:
        size = abs(self.measured) + self.std
        return derivatives(self.predict, values, size, *self.bounds) / self.std[:, None]

    def shown(self, values: Array) -> str:
        return ", ".join(f"{n} = {x:.6g}" for n, x in zip(self.names, values, strict=True))


def search(problem: Problem) -> Array:
    """The constants at which SciPy stops. Whether that is a minimum is for the caller to judge."""
    from scipy.optimize import least_squares

    names = problem.names
    if len(problem.measured) <= len(names):
        raise BuildError(
            f"too few points: fitting {in_words(names)} takes at least {len(names) + 1}, and there "
            f"are {len(problem.measured)}; add data, or hold a constant"
        )
    start, low, high = starts_and_bounds(problem.constants)
    stride = 1 + _FIRST_STRIDE * np.linalg.norm(problem.residuals(start))
    if not np.isfinite(stride):
        raise BuildError(
            "Z is NaN or infinite at some of the data for the starting values "
            f"{problem.shown(start)}; choose others"
        )

    # Constants may be of any size. Each is searched in a unit that moves the residuals by a stride.
    effects = np.linalg.norm(problem.jacobian(start), axis=0)
    units = np.where(effects, stride / effects, np.maximum(abs(start), 1))

    def values(moves: Array) -> Array:
        return np.asarray(np.clip(start + moves * units, low, high))

    def residuals(moves: Array) -> Array:
        return np.asarray(problem.residuals(values(moves)) / stride)

    def jacobian(moves: Array) -> Array:
        return np.asarray(problem.jacobian(values(moves)) * units / stride)

    found = least_squares(
        residuals,
        np.zeros_like(start),
        jacobian,
        bounds=((low - start) / units, (high - start) / units),
        x_scale="jac",
        ftol=1e-11,
        xtol=1e-12,
        gtol=1e-15,
        max_nfev=_MOST_EVALUATIONS,
    )
    return values(found.x)
