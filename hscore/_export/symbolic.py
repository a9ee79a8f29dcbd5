"""The nodes of a tree as SymPy objects. None is evaluated, since SymPy would rearrange it."""

import functools
from collections.abc import Callable
from typing import Any

import sympy
from sympy.codegen.cfunctions import expm1, log1p

_UNEVALUATED = {
    "add": sympy.Add, "multiply": sympy.Mul, "power": sympy.Pow, "sqrt": sympy.sqrt,
    "exp": sympy.exp, "expm1": expm1, "log": sympy.log, "log1p": log1p,
    "sin": sympy.sin, "cos": sympy.cos, "tan": sympy.tan,
    "sinh": sympy.sinh, "cosh": sympy.cosh, "tanh": sympy.tanh,
    "arcsin": sympy.asin, "arccos": sympy.acos, "arctan": sympy.atan,
    "arcsinh": sympy.asinh, "arccosh": sympy.acosh, "arctanh": sympy.atanh,
    "absolute": sympy.Abs, "maximum": sympy.Max, "minimum": sympy.Min,
    "less": sympy.Lt, "less_equal": sympy.Le, "greater": sympy.Gt, "greater_equal": sympy.Ge,
    "equal": sympy.Eq, "not_equal": sympy.Ne, "logical_not": sympy.Not,
}  # fmt: skip

FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: functools.partial(kind, evaluate=False) for name, kind in _UNEVALUATED.items()},
    "logical_and": sympy.And,
    "logical_or": sympy.Or,
    "where": lambda condition, chosen, other: sympy.Piecewise(
        (chosen, condition), (other, True), evaluate=False
    ),
}
add, multiply, power = FUNCTIONS["add"], FUNCTIONS["multiply"], FUNCTIONS["power"]


def call(name: str, operands: list[Any]) -> Any:
    """Any function that is not elementary keeps its name in `scipy.special`."""
    return (FUNCTIONS.get(name) or sympy.Function(name))(*operands)
