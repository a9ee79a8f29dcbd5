"""A tree as assignments in Python, C or Fortran, which keep its order of operations."""

import math
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np
import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.c import C99CodePrinter
from sympy.printing.codeprinter import CodePrinter
from sympy.printing.fortran import FCodePrinter
from sympy.printing.numpy import NumPyPrinter
from sympy.printing.precedence import PRECEDENCE

from hscore._export.expression import (
    CONDITIONS,
    Node,
    Tree,
    fold,
    rewritten,
    special_functions,
    uses,
)
from hscore._export.symbolic import add, call, multiply, power

# A part that prints wider than this gets a variable, so no statement outgrows a compiler's limits.
_WIDTH = 60


def _horner(x: Node, *coefficients: float) -> Any:
    """Horner's rule, which leaps over zero coefficients."""
    terms = [(j, c) for j, c in enumerate(coefficients) if c or not j]
    degree = terms[-1][0]
    value: Any = terms[-1][1]
    for j, c in terms[-2::-1]:
        value = (x if degree - j == 1 else x ** (degree - j)) * value
        value, degree = c + value if c else value, j
    return value


_REWRITES: dict[str, Callable[..., Any]] = {
    "polynomial": _horner,
    "maximum": lambda u, v: np.where(u < v, v, u),
    "minimum": lambda u, v: np.where(u < v, u, v),
}


class _Negative(sympy.Expr):  # type: ignore[misc]
    """A minus sign. SymPy's own is a factor of -1, and drops the brackets within a product."""

    precedence = PRECEDENCE["Add"]
    is_commutative = True


def _product(left: Any, right: Any) -> Any:
    if left.is_Number and left.is_negative:
        return _Negative(multiply(-left, right))
    return multiply(left, right)


def _operation(name: str, operands: list[Any]) -> Any:
    match name, operands:
        case "negative", [x]:
            return _Negative(x)
        case "add" | "subtract", [left, right]:
            # a + b + c is summed from the left in every language, so it needs no brackets.
            terms = left.args if left.is_Add else (left,)
            return add(*terms, right if name == "add" else _Negative(right))
        case "multiply", [left, right]:
            return _product(left, right)
        case "divide", [top, bottom]:
            return _product(top, power(bottom, -1))
        case "power", [base, exponent] if exponent.is_Float and float(exponent) == -1:
            # SymPy would print a / x**-1 as a/1.0/x.
            return multiply(sympy.Float(1), power(base, -1))
        case "power", [base, exponent] if exponent.is_Float and abs(exponent) < 2**31:
            # Fortran raises a negative number only to an integer.
            return power(base, exponent if float(exponent) % 1 else int(exponent))
    return call(name, operands)


class Language:
    """What the three printers share: every digit of a double, and `scipy.special` by its name."""

    name: ClassVar[str]
    infinity: ClassVar[str]
    nan: ClassVar[str]
    special: ClassVar[Mapping[str, str]]
    rewrites: ClassVar[Mapping[str, Callable[..., Any]]] = _REWRITES
    doprint: Callable[[Any], str]
    parenthesize: Callable[..., str]
    stringify: Callable[..., str]

    def number(self, value: float) -> str:
        if math.isfinite(value):
            return repr(value)
        if math.isnan(value):
            return self.nan
        return f"-{self.infinity}" if value < 0 else self.infinity

    def _print_Float(self, number: Any) -> str:
        return self.number(float(number))

    _print_Infinity = _print_NegativeInfinity = _print_NaN = _print_Float

    def _print__Negative(self, negative: _Negative) -> str:
        return "-" + self.parenthesize(negative.args[0], negative.precedence)

    def can_write(self, tree: Tree) -> bool:
        """Whether the language has each of the tree's special functions."""
        return special_functions(tree) <= self.special.keys()

    def special_function(self, name: str, arguments: str) -> str:
        return f"{self.special[name]}({arguments})"

    def _print_Function(self, function: Any) -> str:
        if isinstance(function, AppliedUndef):
            return self.special_function(function.name, self.stringify(function.args, ", "))
        # Not the Fortran printer's own, which evaluates the arguments.
        return str(CodePrinter._print_Function(self, function))

    def assignments(self, root: Tree) -> list[tuple[str, str]]:
        """Pairs of a variable and its formula: t1, t2, ... and last f."""
        root = rewritten(root, self.rewrites)
        count = uses(root)
        steps: list[tuple[str, Any]] = []

        def number(value: float) -> tuple[Any, int]:
            return sympy.Float(value), len(repr(value))

        def combine(node: Node, parts: list[tuple[Any, int]]) -> tuple[Any, int]:
            if not parts:
                return sympy.Symbol(node.name), len(node.name)
            formula = _operation(node.name, [part for part, _ in parts])
            width = sum(width + 2 for _, width in parts)
            deserves_name = count[id(node)] > 1 or width > _WIDTH or node.name == "where"
            if node is root or node.name in CONDITIONS or not deserves_name:
                return formula, width
            name = f"t{len(steps) + 1}"
            steps.append((name, formula))
            return sympy.Symbol(name), len(name)

        result, _ = fold(root, number, combine)
        return [(name, self.doprint(formula)) for name, formula in [*steps, ("f", result)]]


class Python(Language, NumPyPrinter):  # type: ignore[misc]
    name, infinity, nan = "Python", "numpy.inf", "numpy.nan"

    def __init__(self) -> None:
        super().__init__({"order": "none"})

    def can_write(self, tree: Tree) -> bool:
        return True

    def special_function(self, name: str, arguments: str) -> str:
        call = f"scipy.special.{name}({arguments})"
        return f"{call}.real" if name == "lambertw" else call

    def _print_Piecewise(self, cases: Any) -> str:
        (chosen, condition), (other, _) = cases.args
        return f"numpy.where({self.stringify((condition, chosen, other), ', ')})"


class C(Language, C99CodePrinter):  # type: ignore[misc]
    name, infinity, nan = "C", "INFINITY", "NAN"
    special: ClassVar = {"erf": "erf", "erfc": "erfc", "gamma": "tgamma", "gammaln": "lgamma"}

    def __init__(self) -> None:
        super().__init__({"order": "none", "math_macros": {}})

    def _print_Or(self, either: Any) -> str:
        """Compilers warn of an && within an || that has no brackets."""
        return self.stringify(either.args, " || ", PRECEDENCE["And"])

    def _print_Piecewise(self, cases: Any) -> str:
        (chosen, condition), (other, _) = cases.args
        return "{} ? {} : {}".format(*map(self._print, (condition, chosen, other)))


class Fortran(Language, FCodePrinter):  # type: ignore[misc]
    name = "Fortran"
    infinity, nan = "ieee_value(eta, ieee_positive_inf)", "ieee_value(eta, ieee_quiet_nan)"
    special: ClassVar = {
        "erf": "erf", "erfc": "erfc", "erfcx": "erfc_scaled", "gamma": "gamma",
        "gammaln": "log_gamma", "j0": "bessel_j0", "j1": "bessel_j1", "y0": "bessel_y0",
        "y1": "bessel_y1",
    }  # fmt: skip
    # Fortran has neither log1p nor expm1; these identities are as accurate.
    rewrites: ClassVar = _REWRITES | {
        "log1p": lambda u: np.where(abs(u) < 0.5, 2 * np.arctanh(u / (2 + u)), np.log(1 + u)),
        "expm1": lambda u: np.tanh(u / 2) * (np.exp(u) + 1),
    }

    def __init__(self) -> None:
        missing = {name: name for name in ("asinh", "acosh", "atanh")}
        settings = {"standard": 2008, "source_format": "free", "user_functions": missing}
        super().__init__({"order": "none", **settings})

    def number(self, value: float) -> str:
        return super().number(value) + ("_dp" if math.isfinite(value) else "")
