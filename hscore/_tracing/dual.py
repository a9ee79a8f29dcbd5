"""Forward differentiation of a formula, on arrays or on any other stand-in for η."""

import math
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from hscore._errors import BuildError
from hscore._numerics import power_series as ps
from hscore._numerics.types import Array
from hscore._tracing.stand_in import COMPARISONS, COMPOSITES, SLOPES, Traced, outcome, refuse


def _is_small(exponent: Any) -> bool:
    return isinstance(exponent, int) and 2 <= exponent < 10


def _power_slope(u: Any, v: Any) -> Any:
    is_zero = not isinstance(v, Traced) and not np.any(v)
    return 0.0 if is_zero else v * u ** (v - 1)


# The change of the result f when one operand changes by d, for each operand in turn.
_CHANGES: dict[str, list[Callable[..., Any]]] = {
    "negative": [lambda d, f, u: -d],
    "tanh": [lambda d, f, u: d * (1 - f * f)],
    "add": [lambda d, f, u, v: d, lambda d, f, u, v: d],
    "subtract": [lambda d, f, u, v: d, lambda d, f, u, v: -d],
    "multiply": [lambda d, f, u, v: d * v, lambda d, f, u, v: d * u],
    "divide": [lambda d, f, u, v: d / v, lambda d, f, u, v: -d * f / v],
    "power": [lambda d, f, u, v: d * _power_slope(u, v), lambda d, f, u, v: d * f * np.log(u)],
    "arctan2": [
        lambda d, f, y, x: d * x / (x * x + y * y),
        lambda d, f, y, x: -d * y / (x * x + y * y),
    ],
}


class Dual(Traced):
    """A value with its slope, which is None for a constant."""

    composites: ClassVar = {name: rule for name, rule in COMPOSITES.items() if name != "tanh"}

    def __init__(self, value: Any, slope: Any) -> None:
        self.value, self.slope = value, slope

    def apply(self, name: str, *operands: Any) -> Any:
        values = [x.value if isinstance(x, Dual) else x for x in operands]
        slopes = [x.slope if isinstance(x, Dual) else None for x in operands]
        if name in COMPARISONS or name.startswith(("bitwise_", "logical_", "invert")):
            return Dual(getattr(np, name)(*values), None)
        if name == "where":
            branches = (0.0 if slope is None else slope for slope in slopes[1:])
            return Dual(np.where(*values), np.where(values[0], *branches))
        if name == "power" and isinstance(values[0], np.ndarray) and _is_small(operands[1]):
            # NumPy's general power is many times slower than a few products.
            lower = math.prod([values[0]] * (operands[1] - 2), start=values[0])
            return self._chain(lower * values[0], lambda: operands[1] * lower)
        if name in _CHANGES:
            value = getattr(np, name)(*values)
            changes = [
                change(slope, value, *values)
                for change, slope in zip(_CHANGES[name], slopes, strict=True)
                if slope is not None
            ]
            return Dual(value, sum(changes[1:], changes[0]) if changes else None)
        if name in SLOPES:
            return self._chain(getattr(np, name)(*values), SLOPES[name], *values)
        return _special(name, operands)

    def polynomial(self, terms: Array) -> "Dual":
        """For `polyval`, in one step."""
        series = np.moveaxis(terms, 0, -1)
        return self._chain(
            ps.polyval(series, self.value), ps.polyval, ps.derivative(series), self.value
        )

    def _chain(self, result: Any, slope: Callable[..., Any], *operands: Any) -> "Dual":
        return Dual(result, None if self.slope is None else self.slope * slope(*operands))


def special_operands(name: str, operands: tuple[Any, ...]) -> tuple[list[Any], Any]:
    """The constants and the variable of a call to a special function."""
    from hscore._tracing import special

    if name not in special.SLOPES:
        refuse(name)
    *constants, variable = special.arranged(name, operands)
    if any(isinstance(constant, Traced) for constant in constants):
        raise BuildError(f"only the last argument of scipy.special.{name} may depend on η")
    return constants, variable


def _special(name: str, operands: tuple[Any, ...]) -> Any:
    from hscore._tracing import special

    if name in special.COMPOSITES:
        return special.COMPOSITES[name](*operands)
    constants, u = special_operands(name, operands)
    value = special.evaluate(name, *constants, u.value)
    return u._chain(value, special.SLOPES[name], *constants, u.value)


def with_slope(function: Callable[..., Any], *arguments: Any, by: int = 0) -> tuple[Any, Any]:
    """function(*arguments), and its derivative in the argument of index `by`."""
    duals = (Dual(x, 1.0 if i == by else None) for i, x in enumerate(arguments))
    result = outcome(function(*duals))
    if not isinstance(result, Dual):
        return result, 0.0
    return result.value, 0.0 if result.slope is None else result.slope
