"""Quantities as ordinary SymPy expressions, for a user to work with."""

from collections.abc import Callable, Sequence
from typing import Any

import sympy

from hscore._eos.equation import EquationOfState
from hscore._export.comments import caption, comment, heading
from hscore._export.expression import Node, Tree, fold, nodes
from hscore._export.quantities import Function, function
from hscore._export.symbolic import KINDS, simple_fraction

ETA = sympy.Symbol("eta")

_FUNCTIONS: dict[str, Callable[..., Any]] = KINDS | {
    "eta": lambda: ETA,
    "negative": lambda u: -u,
    "subtract": lambda u, v: u - v,
    "divide": lambda u, v: u / v,
    "expm1": lambda u: sympy.exp(u) - 1,
    "log1p": lambda u: sympy.log(1 + u),
    "polynomial": lambda x, *terms: sympy.Add(*(c * x**j for j, c in enumerate(terms))),
    "where": lambda condition, chosen, other: sympy.Piecewise((chosen, condition), (other, True)),
    "logical_and": sympy.And,
    "logical_or": sympy.Or,
    # Those of scipy.special that SymPy defines in the same way.
    "erf": sympy.erf, "erfc": sympy.erfc, "erfi": sympy.erfi, "expi": sympy.Ei,
    "gamma": sympy.gamma, "psi": sympy.digamma, "lambertw": sympy.LambertW,
    "jv": sympy.besselj, "yv": sympy.bessely, "iv": sympy.besseli, "kv": sympy.besselk,
    "hyp0f1": lambda c, u: sympy.hyper([], [c], u),
    "hyp1f1": lambda a, c, u: sympy.hyper([a], [c], u),
    "hyp2f1": lambda a, b, c, u: sympy.hyper([a, b], [c], u),
}  # fmt: skip


class Expressions(dict[str, Any]):
    """SymPy expressions in the symbol `eta`, by name. As text it is a script, with comments."""

    def __init__(self, eos: EquationOfState, names: Sequence[str]) -> None:
        functions = [function(eos, name, _can_write) for name in names]
        super().__init__({one.name: _whole(one) for one in functions})
        self._heading = comment(heading(eos), "#")
        self._captions = {one.name: comment(caption(eos, one), "#") for one in functions}

    def __str__(self) -> str:
        lines = (
            f"\n{self._captions.get(name, '')}{name} = sympy.sympify({_text(expression)!r})\n"
            for name, expression in self.items()
        )
        return f'{self._heading}import sympy\n\neta = sympy.Symbol("eta")\n{"".join(lines)}'


def _text(expression: Any) -> str:
    return str(sympy.sstr(expression, full_prec=False))


def _can_write(tree: Tree) -> bool:
    return all(node.name in _FUNCTIONS for node in nodes(tree))


def _number(value: float) -> Any:
    """Exact if it is a simple fraction, so that Carnahan-Starling simplifies as on paper."""
    fraction = simple_fraction(value)
    return sympy.Float(repr(value), 17) if fraction is None else sympy.Rational(fraction)


def _expression(tree: Tree) -> Any:
    def combine(node: Node, operands: list[Any]) -> Any:
        return _FUNCTIONS[node.name](*operands)

    return fold(tree, _number, combine)


def _whole(one: Function) -> Any:
    if not one.pieces:
        return _expression(one.plain)
    cases = [(_expression(one.on(piece)), sympy.Le(ETA, piece.high)) for piece in one.pieces]
    below = (sympy.nan, sympy.Lt(ETA, one.pieces[0].low))
    return sympy.Piecewise(below, *cases, (sympy.nan, True))
