"""Complex numbers in a formula, as pairs of real stand-ins.

So a product of conjugate factors needs nothing of a stand-in but real functions, and its export
is real arithmetic too.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

Pair = tuple[Any, Any]


def _add(u: Pair, v: Pair) -> Pair:
    return u[0] + v[0], u[1] + v[1]


def _negative(u: Pair) -> Pair:
    return -u[0], -u[1]


def _conjugate(u: Pair) -> Pair:
    return u[0], -u[1]


def _multiply(u: Pair, v: Pair) -> Pair:
    return u[0] * v[0] - u[1] * v[1], u[0] * v[1] + u[1] * v[0]


def _squared_modulus(u: Pair) -> Any:
    return u[0] * u[0] + u[1] * u[1]


def _divide(u: Pair, v: Pair) -> Pair:
    (real, imaginary), size = _multiply(u, _conjugate(v)), _squared_modulus(v)
    return real / size, imaginary / size


def _exp(u: Pair) -> Pair:
    modulus = np.exp(u[0])
    return modulus * np.cos(u[1]), modulus * np.sin(u[1])


def _log(u: Pair) -> Pair:
    return np.log(_squared_modulus(u)) / 2, np.arctan2(u[1], u[0])


def _power(u: Pair, v: Pair) -> Pair:
    exponent, is_constant = v[0], all(isinstance(part, int | float) for part in v)
    if not is_constant or v[1] or exponent % 1:
        return _exp(_multiply(v, _log(u)))
    # A whole power is a product, which has no branch cut, and no singularity where u vanishes.
    if exponent < 0:
        return _divide((1.0, 0.0), _power(u, (-exponent, 0)))
    if exponent < 2:
        return u if exponent else (1.0, 0.0)
    half = _power(u, (exponent // 2, 0))
    square = _multiply(half, half)
    return _multiply(square, u) if exponent % 2 else square


# Functions with a complex value, and those with a real one.
COMPLEX_VALUED: dict[str, Callable[..., Pair]] = {
    "add": _add,
    "subtract": lambda u, v: _add(u, _negative(v)),
    "negative": _negative,
    "multiply": _multiply,
    "divide": _divide,
    "power": _power,
    "sqrt": lambda u: _power(u, (0.5, 0)),
    "exp": _exp,
    "expm1": lambda u: _add(_exp(u), (-1, 0)),
    "log": _log,
    "log1p": lambda u: _log(_add(u, (1, 0))),
    "conjugate": _conjugate,
    "where": lambda condition, u, v: (
        np.where(condition[0], u[0], v[0]),
        np.where(condition[0], u[1], v[1]),
    ),
}
REAL_VALUED: dict[str, Callable[[Pair], Any]] = {
    "real": lambda u: u[0],
    "imag": lambda u: u[1],
    "absolute": lambda u: np.sqrt(_squared_modulus(u)),
    "angle": lambda u: np.arctan2(u[1], u[0]),
}
