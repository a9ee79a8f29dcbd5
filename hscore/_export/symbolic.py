"""The nodes of a tree as SymPy objects. None is evaluated, since SymPy would rearrange it."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import sympy
from sympy.codegen.cfunctions import expm1, log1p

_LARGEST_DENOMINATOR = 100

KINDS: dict[str, Callable[..., Any]] = {
    "add": sympy.Add, "multiply": sympy.Mul, "power": sympy.Pow, "sqrt": sympy.sqrt,
    "exp": sympy.exp, "expm1": expm1, "log": sympy.log, "log1p": log1p,
    "sin": sympy.sin, "cos": sympy.cos, "tan": sympy.tan,
    "sinh": sympy.sinh, "cosh": sympy.cosh, "tanh": sympy.tanh,
    "arcsin": sympy.asin, "arccos": sympy.acos, "arctan": sympy.atan, "arctan2": sympy.atan2,
    "arcsinh": sympy.asinh, "arccosh": sympy.acosh, "arctanh": sympy.atanh,
    "absolute": sympy.Abs, "maximum": sympy.Max, "minimum": sympy.Min,
    "less": sympy.Lt, "less_equal": sympy.Le, "greater": sympy.Gt, "greater_equal": sympy.Ge,
    "equal": sympy.Eq, "not_equal": sympy.Ne, "logical_not": sympy.Not,
}  # fmt: skip

FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: functools.partial(kind, evaluate=False) for name, kind in KINDS.items()},
    "logical_and": sympy.And,
    "logical_or": sympy.Or,
    "where": lambda condition, chosen, other: sympy.Piecewise(
        (chosen, condition), (other, True), evaluate=False
    ),
}
add, multiply, power = FUNCTIONS["add"], FUNCTIONS["multiply"], FUNCTIONS["power"]


def simple_fraction(value: float) -> Fraction | None:
    """The simple fraction that a double stands for, such as 47/3."""
    if not abs(value) < 1e4:  # beyond this, doubles are near such fractions by chance
        return None
    fraction = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    return fraction if abs(fraction - value) <= 2 * math.ulp(value) else None


def call(name: str, operands: list[Any]) -> Any:
    """Any function that is not elementary keeps its name in `scipy.special`."""
    return (FUNCTIONS.get(name) or sympy.Function(name))(*operands)
