"""Truncated Taylor arithmetic: exact series and derivatives of a plain NumPy formula."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from hscore._errors import BuildError
from hscore._numerics import power_series as ps
from hscore._numerics.types import Array

# Each function's derivative, in terms of simpler ones.
_SLOPES: dict[str, Callable[[Any], Any]] = {
    "log": lambda u: 1 / u,
    "log1p": lambda u: 1 / (1 + u),
    "expm1": np.exp,
    "arctan": lambda u: 1 / (1 + u * u),
    "arctanh": lambda u: 1 / (1 - u * u),
    "arcsin": lambda u: (1 - u * u) ** -0.5,
    "arccos": lambda u: -((1 - u * u) ** -0.5),
    "arcsinh": lambda u: (1 + u * u) ** -0.5,
}
COMPOSITES: dict[str, Callable[..., Any]] = {
    "positive": lambda u: u,
    "square": lambda u: u**2,
    "reciprocal": lambda u: 1 / u,
    "cbrt": lambda u: u ** (1 / 3),
    "float_power": lambda u, v: u**v,
    "log2": lambda u: np.log(u) / np.log(2),
    "log10": lambda u: np.log(u) / np.log(10),
    "hypot": lambda u, v: np.sqrt(u * u + v * v),
    "absolute": lambda u: np.where(u < 0, -u, u),
    "maximum": lambda u, v: np.where(u < v, v, u),
    "minimum": lambda u, v: np.where(u < v, u, v),
    "sinh": lambda u: (np.expm1(u) - np.expm1(-u)) / 2,
    "cosh": lambda u: (np.exp(u) + np.exp(-u)) / 2,
    "tanh": lambda u: np.expm1(2 * u) / (np.exp(2 * u) + 1),
    "tan": lambda u: np.sin(u) / np.cos(u),
}
COMPARISONS = {"less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">="}


class Traced(NDArrayOperatorsMixin):
    """A stand-in for η that NumPy's functions hand over to `apply`."""

    def apply(self, name: str, *operands: Any) -> Any:
        raise NotImplementedError

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **_: Any) -> Any:
        name = ufunc.__name__
        return COMPOSITES[name](*operands) if name in COMPOSITES else self.apply(name, *operands)

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        if function is np.polyval:
            return ps.polyval(list(operands[0])[::-1], operands[1])
        return self.apply(function.__name__, *operands)


class Taylor(Traced):
    """Σ c_j t^(low + j). A negative `low` lets a formula divide by η on its way to η = 0.

    `guards` collects every quantity whose zero makes the formula singular.
    """

    def __init__(self, c: Array, low: int, guards: list[Array]) -> None:
        self.c, self.low, self.guards = c, low, guards
        self.count = c.shape[-1]

    def coefficients(self) -> Array:
        """The series from t^0 on; orders lost to a division by t are NaN."""
        if self.low >= 0:
            return self._from(0)
        kept = self.c[..., -self.low :]
        if np.any(np.abs(self.c[..., : -self.low]) > 1e-12 * np.abs(kept[..., :1])):
            raise BuildError("the formula diverges at η = 0, so it has no virial series")
        return np.concatenate([kept, np.nan * self.c[..., : -self.low]], axis=-1)

    def _from(self, low: int) -> Array:
        shift = self.low - low
        return ps.multiply(np.eye(shift + 1)[shift], self.c, self.count) if shift else self.c

    def _new(self, c: Array, low: int = 0) -> "Taylor":
        return Taylor(c, low, self.guards)

    def _lift(self, value: Any) -> "Taylor":
        if isinstance(value, Taylor):
            return value
        return self._new(ps.pad(np.asarray(value)[..., None], self.count))

    def _divisor(self) -> "Taylor":
        self.guards.append(self.c)
        c, low = self.c, self.low
        while self.count > 2 and not np.any(c[..., 0]):
            c, low = np.concatenate([c[..., 1:], np.nan * c[..., :1]], axis=-1), low + 1
        return self._new(c, low)

    def _power(self, exponent: Any) -> Any:
        if isinstance(exponent, Taylor):
            return np.exp(exponent * np.log(self))
        if np.ndim(exponent) or not float(exponent).is_integer():
            self.guards.append(self.c)
            return self._new(ps.power(self.coefficients(), exponent, self.count))
        if exponent < 0:
            return (1 / self)._power(-exponent)
        if exponent < 2:
            return self if exponent else self._lift(1.0)
        half = self._power(exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def apply(self, name: str, *operands: Any) -> Any:
        if name == "where":
            condition, chosen, other = operands
            branches = (self._lift(branch).coefficients() for branch in (chosen, other))
            return self._new(np.where(np.asarray(condition)[..., None], *branches))
        if name in COMPARISONS:
            return getattr(np, name)(*(self._lift(x).coefficients()[..., 0] for x in operands))
        if name == "power":
            return self._lift(operands[0])._power(operands[1])
        if name in ("add", "subtract", "multiply", "divide"):
            return self._arithmetic(name, *operands)
        return self._function(name)

    def _arithmetic(self, name: str, first: Any, second: Any) -> "Taylor":
        if name in ("multiply", "divide") and not isinstance(second, Taylor):
            return self._new(getattr(np, name)(first.c, np.asarray(second)[..., None]), first.low)
        if name == "multiply" and not isinstance(first, Taylor):
            return self._arithmetic(name, second, first)
        u, v = self._lift(first), self._lift(second)
        if name == "multiply":
            return self._new(ps.multiply(u.c, v.c, self.count), u.low + v.low)
        if name == "divide":
            v = v._divisor()
            return self._new(ps.divide(u.c, v.c, self.count), u.low - v.low)
        low = min(u.low, v.low)
        return self._new(getattr(np, name)(u._from(low), v._from(low)), low)

    def _function(self, name: str) -> Any:
        if name == "negative":
            return self._new(-self.c, self.low)
        if name == "sqrt":
            return self._power(0.5)
        c = self.coefficients()
        if name == "exp":
            return self._new(ps.exponential(c))
        if name in ("cos", "sin"):
            wave = ps.exponential(1j * c)
            return self._new(wave.real if name == "cos" else wave.imag)
        if name not in _SLOPES:
            raise BuildError(
                f"a formula cannot use numpy.{name}: it may use arithmetic, powers, roots, "
                "exponentials, logarithms, trigonometric functions and numpy.where"
            )
        slope = _SLOPES[name](self._new(c)).coefficients()
        integral = ps.multiply([0, 1], ps.multiply(slope, ps.derivative(c), self.count), self.count)
        integral[..., 1:] /= np.arange(1, self.count)
        integral[..., 0] = getattr(np, name)(c[..., 0])
        return self._new(integral)


def expand(
    function: Callable[[Any], Any], at: Any, step: float, count: int
) -> tuple[Array, list[Array]]:
    """Coefficients of function(at + step t) in t, and those of its guards."""
    variable = Taylor(ps.pad([at, step], count), 0, [])
    return variable._lift(function(variable)).coefficients(), variable.guards
