"""Stand-ins for η, and the NumPy and SciPy functions that a formula may apply to them."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from hscore._errors import BuildError
from hscore._numerics import power_series as ps
from hscore._tracing.complex_parts import COMPLEX_VALUED, REAL_VALUED, Pair

COMPARISONS = {
    "less": "<",
    "less_equal": "<=",
    "greater": ">",
    "greater_equal": ">=",
    "equal": "==",
    "not_equal": "!=",
}


def _clip(u: Any, a_min: Any = None, a_max: Any = None, **bounds: Any) -> Any:
    low, high = bounds.get("min", a_min), bounds.get("max", a_max)
    raised = u if low is None else np.maximum(u, low)
    return raised if high is None else np.minimum(raised, high)


def _select(condlist: Sequence[Any], choicelist: Sequence[Any], default: Any = 0) -> Any:
    for condition, choice in zip(condlist[::-1], choicelist[::-1], strict=True):
        default = np.where(condition, choice, default)
    return default


def _piecewise(u: Any, condlist: Any, funclist: Sequence[Any]) -> Any:
    conditions = condlist if isinstance(condlist, list | tuple) else [condlist]
    pieces = [piece(u) if callable(piece) else piece for piece in funclist]
    count = len(conditions)
    # Unlike in np.select, the last condition that holds decides.
    return _select(conditions[::-1], pieces[:count][::-1], *pieces[count:]) + 0 * u


# Functions that are rewritten in simpler ones, so that no stand-in needs to know them.
COMPOSITES: dict[str, Callable[..., Any]] = {
    "positive": lambda u: u,
    "copy": lambda u: u,
    "real": lambda u: u,
    "real_if_close": lambda u: u,
    "conjugate": lambda u: u,
    "imag": lambda u: 0 * u,
    "atleast_1d": lambda u: u,
    "shape": lambda u: (),
    "zeros_like": lambda u, dtype=None: 0 * u,
    "ones_like": lambda u, dtype=None: 0 * u + 1,
    "full_like": lambda u, fill_value, dtype=None: 0 * u + fill_value,
    "polyval": lambda p, x: ps.polyval(list(p)[::-1], x),
    "square": lambda u: u**2,
    "reciprocal": lambda u: 1 / u,
    "cbrt": lambda u: np.where(u < 0, -((-u) ** (1 / 3)), u ** (1 / 3)),
    "float_power": lambda u, v: u**v,
    "exp2": lambda u: np.exp(math.log(2) * u),
    "log2": lambda u: np.log(u) / np.log(2),
    "log10": lambda u: np.log(u) / np.log(10),
    "logaddexp": lambda u, v: np.maximum(u, v) + np.log1p(np.exp(-abs(u - v))),
    "hypot": lambda u, v: np.sqrt(u * u + v * v),
    "absolute": lambda u: np.where(u < 0, -u, u),
    "fabs": abs,
    "sign": lambda u: np.where(u < 0, -1.0, np.where(u > 0, 1.0, 0.0)),
    "heaviside": lambda u, v: np.where(u < 0, 0.0, np.where(u > 0, 1.0, v)),
    "maximum": lambda u, v: np.where(u < v, v, u),
    "minimum": lambda u, v: np.where(u < v, u, v),
    "fmax": np.maximum,
    "fmin": np.minimum,
    "clip": _clip,
    "select": _select,
    "piecewise": _piecewise,
    "isclose": lambda a, b, rtol=1e-5, atol=1e-8: abs(a - b) <= atol + rtol * abs(b),
    "sinh": lambda u: (np.expm1(u) - np.expm1(-u)) / 2,
    "cosh": lambda u: (np.exp(u) + np.exp(-u)) / 2,
    "tanh": lambda u: np.expm1(2 * u) / (np.exp(2 * u) + 1),
    "tan": lambda u: np.sin(u) / np.cos(u),
    "sinc": lambda u: np.sin(np.pi * u) / (np.pi * u),
}

# The derivative of each elementary function that is not rewritten.
SLOPES: dict[str, Callable[[Any], Any]] = {
    "sqrt": lambda u: 0.5 / np.sqrt(u),
    "exp": np.exp,
    "expm1": np.exp,
    "log": lambda u: 1 / u,
    "log1p": lambda u: 1 / (1 + u),
    "sin": np.cos,
    "cos": lambda u: -np.sin(u),
    "arctan": lambda u: 1 / (1 + u * u),
    "arctanh": lambda u: 1 / (1 - u * u),
    "arcsin": lambda u: (1 - u * u) ** -0.5,
    "arccos": lambda u: -((1 - u * u) ** -0.5),
    "arcsinh": lambda u: (1 + u * u) ** -0.5,
    "arccosh": lambda u: (u * u - 1) ** -0.5,
}


def refuse(name: str) -> NoReturn:
    """Raise the error for a function that no stand-in understands."""
    import scipy.special

    module = "numpy" if hasattr(np, name) or not hasattr(scipy.special, name) else "scipy.special"
    raise BuildError(
        f"a formula cannot use {module}.{name}: it may use arithmetic, powers, roots, "
        "exponentials, logarithms, trigonometric functions, numpy.where, Python's sum, and the "
        "special functions that the manual lists"
    )


class Traced(NDArrayOperatorsMixin):
    """A stand-in for η that NumPy's functions hand over to `apply`. It never changes in place."""

    composites: ClassVar[Mapping[str, Callable[..., Any]]] = COMPOSITES
    shape: ClassVar[tuple[()]] = ()

    def apply(self, name: str, *operands: Any) -> Any:
        raise NotImplementedError

    def _call(self, name: str, *operands: Any, **options: Any) -> Any:
        if any(map(_is_complex, operands)):
            return _call_on_complex(name, operands, options)
        if name in self.composites:
            return self.composites[name](*operands, **options)
        return refuse(name) if options else self.apply(name, *operands)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if method != "__call__":
            refuse(f"{ufunc.__name__}.{method}")
        result = self._call(ufunc.__name__, *map(unwrapped, operands))
        if "where" in options:
            return np.where(options["where"], result, options.get("out", [np.nan])[0])
        return result

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        return self._call(function.__name__, *map(unwrapped, operands), **options)

    def __getattr__(self, name: str) -> Any:
        # Once np.asarray has wrapped a stand-in, np.log calls its method `log`, and so on.
        if name in SLOPES or name in COMPOSITES:
            return functools.partial(self._call, name, self)
        raise AttributeError(f"η has no attribute {name!r} in a formula")

    @property
    def real(self) -> Any:
        return self._call("real", self)

    @property
    def imag(self) -> Any:
        return self._call("imag", self)

    def conj(self) -> Any:
        return self._call("conjugate", self)

    def __float__(self) -> float:
        raise BuildError(
            "a formula cannot turn η into a float, as the math module, float() and dtype=float "
            "do: write np.exp for math.exp, np.log for math.log, and so on"
        )

    def __bool__(self) -> bool:
        raise BuildError("a formula cannot use `if` on η: write np.where(condition, this, that)")


class Complex(Traced):
    """A complex function of η. Each of its two `parts` is a real stand-in, or a constant."""

    def __init__(self, parts: Pair) -> None:
        self.parts = parts


def _is_complex(value: Any) -> bool:
    is_array = isinstance(value, np.ndarray | np.generic)
    return isinstance(value, Complex | complex) or (is_array and value.dtype.kind == "c")


def _parts(value: Any) -> Pair:
    if isinstance(value, Complex):
        return value.parts
    return (np.real(value), np.imag(value)) if _is_complex(value) else (value, 0.0)


def _call_on_complex(name: str, operands: tuple[Any, ...], options: dict[str, Any]) -> Any:
    if name in REAL_VALUED and not options:
        return REAL_VALUED[name](*map(_parts, operands))
    if name in COMPLEX_VALUED and not options:
        return Complex(COMPLEX_VALUED[name](*map(_parts, operands)))
    if name in COMPOSITES:
        return COMPOSITES[name](*operands, **options)
    raise BuildError(
        f"a formula cannot use {name.lstrip('_')} on complex numbers, only arithmetic, powers, "
        "exp and log: take np.real or np.imag first"
    )


def outcome(value: Any) -> Any:
    """What a formula returned. That an imaginary part vanishes is checked on arrays."""
    value = unwrapped(value)
    return value.parts[0] if isinstance(value, Complex) else value


def unwrapped(value: Any) -> Any:
    """The stand-in inside an array that np.asarray made of it; any other value as it is."""
    is_wrapper = isinstance(value, np.ndarray) and value.dtype == object and value.size == 1
    return value.item() if is_wrapper else value
