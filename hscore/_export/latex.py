"""A tree as equations for a paper: the author's terms in the author's order, tidied."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.latex import LatexPrinter

from hscore._export.expression import CONDITIONS, Node, Tree, fold, nodes, uses
from hscore._export.symbolic import add, call, multiply, power, simple_fraction

# Widths are in characters. A line of a one-column paper holds about 70.
_LINE = 62
# A sum wider than this gets a name and an equation of its own, which can be broken into lines.
_INLINE = 48
# A part that is used twice gets a name if it is wider than this.
_REPEATED = 14
_VARIABLES = {"eta": r"\eta", "z": "Z"}
_SPECIAL = {
    "gamma": r"\Gamma", "gammaln": r"\ln\Gamma", "psi": r"\psi", "zeta": r"\zeta",
    "j0": "J_0", "j1": "J_1", "y0": "Y_0", "y1": "Y_1", "i0": "I_0", "i1": "I_1",
    "k0": "K_0", "k1": "K_1", "expi": r"\operatorname{Ei}", "exp1": "E_1",
    "hyp0f1": "{}_0F_1", "hyp1f1": "{}_1F_1", "hyp2f1": "{}_2F_1",
}  # fmt: skip
# The first argument of these is a subscript.
_INDEXED = {"jv": "J", "yv": "Y", "iv": "I", "kv": "K", "lambertw": "W"}


def rounded(value: float, digits: int) -> float:
    """A constant as the reader gets it."""
    return value if simple_fraction(value) is not None else float(f"{value:.{digits}g}")


class _Printer(LatexPrinter):  # type: ignore[misc]
    def __init__(self) -> None:
        settings = {"order": "none", "ln_notation": True, "inv_trig_style": "full"}
        super().__init__(settings | {"mul_symbol": r"\,"})

    def _print_Symbol(self, symbol: Any, style: str = "plain") -> str:
        return str(symbol.name)

    def _print_Float(self, number: Any) -> str:
        digits, _, exponent = sympy.sstr(number, full_prec=False, min=-5, max=7).partition("e")
        digits = digits.removesuffix(".0")
        return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits

    def _print_Function(self, function: Any, exp: str | None = None) -> str:
        if not isinstance(function, AppliedUndef):
            return str(super()._print_Function(function, exp))
        name, arguments = function.name, [self._print(x) for x in function.args]
        if name in _INDEXED:
            symbol = f"{_INDEXED[name]}_{{{arguments.pop(name == 'lambertw')}}}"
        else:
            plain = name.replace("_", r"\_")
            symbol = _SPECIAL.get(name, rf"\operatorname{{{plain}}}")
        return rf"{symbol}\left({', '.join(arguments)}\right)"

    def _print_Pow(self, raised: Any) -> str:
        """Brackets where SymPy leaves it unclear what is raised, as in ln(1 + η)²."""
        base, exponent = raised.args
        is_unclear = isinstance(base, sympy.Piecewise | sympy.log | AppliedUndef) or (
            base.is_Float and "times" in self._print(base)
        )
        is_root_or_reciprocal = exponent.is_Rational and abs(exponent.p) == 1
        if is_unclear and not is_root_or_reciprocal:
            return rf"\left[{self._print(base)}\right]^{{{self._print(exponent)}}}"
        return str(super()._print_Pow(raised))


def _width(formula: Any) -> int:
    if formula.is_Float:
        return len(_Printer().doprint(abs(formula)).replace(r" \times ", "").replace("^", ""))
    if formula.is_Pow:
        return _width(formula.base) + 1
    return sum(_width(part) + 1 for part in formula.args) or 1


@attrs.frozen
class _Term:
    """coefficient × Π base^exponent / divisor. The divisor stays under the line, as in η/0.74."""

    coefficient: float = 1.0
    factors: Mapping[Any, float] = attrs.field(factory=dict)
    divisor: float = 1.0

    def reciprocal(self) -> "_Term":
        factors = {base: -exponent for base, exponent in self.factors.items()}
        return _Term(math.copysign(self.divisor, self.coefficient), factors, abs(self.coefficient))

    def times(self, other: "_Term") -> "_Term":
        factors = dict(self.factors)
        for base, exponent in other.factors.items():
            factors[base] = factors.get(base, 0) + exponent
        factors = {base: exponent for base, exponent in factors.items() if exponent}
        return _Term(self.coefficient * other.coefficient, factors, self.divisor * other.divisor)


_Sum = list[_Term]


def _negated(terms: _Sum) -> _Sum:
    return [term.times(_Term(-1.0)) for term in terms]


def _alone(formula: Any, exponent: float = 1) -> _Sum:
    return [_Term(1.0, {formula: exponent})]


def _product(factors: list[Any]) -> Any:
    return multiply(*factors) if len(factors) > 1 else factors[0] if factors else sympy.S.One


def _names(letters: str, template: str) -> Iterator[str]:
    numbered = (f"{letters[0]}_{{{i}}}" for i in itertools.count(1))
    return map(template.format, itertools.chain(letters, numbered))


class _Tidier:
    """Turns each node into a sum of terms, and collects the parts that are given names."""

    def __init__(self, root: Tree, digits: int) -> None:
        self._digits, self._uses = digits, uses(root)
        self._polynomial_variables = {
            id(node.operands[0]) for node in nodes(root) if node.name == "polynomial"
        }
        self._variables, self._functions = _names("xyuvw", "{}"), _names("fgh", r"{}(\eta)")
        self.definitions: dict[Any, Any] = {}
        self.result = self._formula(fold(root, lambda value: [_Term(value)], self._combine))

    def _number(self, value: float, *, is_exponent: bool = False) -> Any:
        fraction = simple_fraction(value)
        is_short_decimal = math.isfinite(value) and round(value, 4) == value and value % 1
        if fraction is not None and (is_exponent or not is_short_decimal):
            return sympy.Rational(fraction.numerator, fraction.denominator)
        if not math.isfinite(value):
            return sympy.Float(value)
        return sympy.Float(repr(rounded(value, self._digits)), 17)

    def _named(self, formula: Any, names: Iterator[str]) -> Any:
        if formula not in self.definitions:
            self.definitions[formula] = sympy.Symbol(next(names))
        return self.definitions[formula]

    def _term_formula(self, term: _Term) -> Any:
        if not term.factors:
            return self._number(term.coefficient / term.divisor)
        coefficient, divisor = self._number(term.coefficient), self._number(term.divisor)
        if divisor.is_Rational and not divisor.is_Integer:  # no fraction within a fraction
            coefficient, divisor = self._number(term.coefficient / term.divisor), sympy.S.One
        above = [] if coefficient == 1 else [coefficient]
        below = [] if divisor == 1 else [divisor]
        for base, exponent in term.factors.items():
            size = self._number(abs(exponent), is_exponent=True)
            (above if exponent > 0 else below).append(base if size == 1 else power(base, size))
        return _product([*above, power(_product(below), -1)] if below else above)

    def _formula(self, terms: _Sum) -> Any:
        parts = [self._term_formula(term) for term in terms]
        return add(*parts) if len(parts) > 1 else parts[0]

    def _inline(self, terms: _Sum) -> Any:
        """The formula, or a name for it if it is too wide to stand inside another."""
        formula = self._formula(terms)
        return self._named(formula, self._functions) if _width(formula) > _INLINE else formula

    def _single(self, terms: _Sum) -> _Term:
        return terms[0] if len(terms) == 1 else _Term(1.0, {self._inline(terms): 1})

    def _polynomial(self, variable: _Sum, coefficients: list[float]) -> _Sum:
        x = self._formula(variable)
        return [_Term(c, {x: j} if j else {}) for j, c in enumerate(coefficients) if c]

    def _cases(self, condition: Any, chosen: _Sum, other: _Sum) -> _Sum:
        rest = self._formula(other)
        later = rest.args if rest.is_Piecewise else [(self._inline(other), True)]
        return _alone(sympy.Piecewise((self._inline(chosen), condition), *later, evaluate=False))

    def _terms(self, node: Node, parts: list[_Sum]) -> _Sum:
        match node.name, parts:
            case name, []:
                return _alone(sympy.Symbol(_VARIABLES[name]))
            case "add", [left, right]:
                return left + right
            case "subtract", [left, right]:
                return left + _negated(right)
            case "negative", [terms]:
                return _negated(terms)
            case "multiply", [left, right]:
                return [self._single(left).times(self._single(right))]
            case "divide", [top, bottom]:
                return [self._single(top).times(self._single(bottom).reciprocal())]
            case "power", [base, [exponent]] if not exponent.factors:
                return _alone(self._inline(base), exponent.coefficient / exponent.divisor)
            case "polynomial", [variable, *coefficients]:
                return self._polynomial(variable, [c.coefficient for (c,) in coefficients])
            case "log1p", [terms]:
                return _alone(call("log", [self._inline([_Term(), *terms])]))
            case "expm1", [terms]:
                return [*_alone(call("exp", [self._inline(terms)])), _Term(-1.0)]
            case "where", [condition, chosen, other]:
                return self._cases(self._formula(condition), chosen, other)
        if node.name == "logical_not":  # η ≤ 0.5, not ¬ η > 0.5
            return _alone(sympy.Not(self._formula(parts[0])))
        if node.name.startswith("logical"):
            return _alone(call(node.name, [self._formula(part) for part in parts]))
        if node.name in CONDITIONS:  # SymPy would merge cases within a condition with the outer
            sides = [self._inline(part) for part in parts]
            plain = [
                self._named(x, self._variables) if x.has(sympy.Piecewise) else x for x in sides
            ]
            return _alone(call(node.name, plain))
        return _alone(call(node.name, [self._inline(part) for part in parts]))

    def _combine(self, node: Node, parts: list[_Sum]) -> _Sum:
        terms = self._terms(node, parts)
        is_variable = id(node) in self._polynomial_variables
        if parts and node.name not in CONDITIONS and (is_variable or self._uses[id(node)] > 1):
            formula = self._formula(terms)
            if is_variable or _width(formula) > _REPEATED:
                return _alone(self._named(formula, self._variables))
        return terms


def _rows(formula: Any, printer: _Printer) -> list[str]:
    """A sum, broken between terms where it would run into the margin."""
    rows: list[list[Any]] = [[]]
    for term in formula.args if formula.is_Add else [formula]:
        if rows[-1] and sum(_width(part) + 2 for part in [*rows[-1], term]) > _LINE:
            rows.append([])
        rows[-1].append(term)
    first, *others = (printer.doprint(add(*row)) for row in rows)
    return [first, *(text if text.startswith("-") else f"+ {text}" for text in others)]


def equations(left: str, root: Tree, digits: int) -> list[tuple[str, list[str]]]:
    """`left` = the tree, then each part that has a name: a left side and the rows of the right."""
    tidy, printer = _Tidier(root, digits), _Printer()
    named = [(symbol.name, formula) for formula, symbol in tidy.definitions.items()]
    named.sort(key=lambda one: "(" not in one[0])  # the functions, then the variables in them
    return [(name, _rows(formula, printer)) for name, formula in [(left, tidy.result), *named]]
