"""Expression trees in the syntax of each language."""

from typing import ClassVar

from hscore._export.expression import Node, shared
from hscore._numerics.taylor import COMPARISONS

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
Text = tuple[str, int]  # and how tightly it binds


class Printer:
    """Python's syntax; the other languages override what differs."""

    eta, variable, times, brackets = "eta", "t{}", " * ", "({})"
    call = "np.{name}({0})"
    functions: ClassVar[dict[str, str]] = {"where": "np.where({0}, {1}, {2})"}

    def __init__(self, root: Node | float) -> None:
        self._names: dict[int, str] = {}
        self.definitions: list[tuple[str, str]] = []
        for i, node in enumerate(shared(root), start=1):
            self.definitions.append((self.variable.format(i), self.text(node)))
            self._names[id(node)] = self.variable.format(i)
        self.result = self.text(root)

    def number(self, value: float) -> str:
        return repr(value)

    def text(self, node: Node | float, at_least: int = _SUM) -> str:
        text, binding = self._text(node)
        return text if binding >= at_least else self.brackets.format(text)

    def _text(self, node: Node | float) -> Text:
        if not isinstance(node, Node):
            text = self.number(node)
            return text, _SUM if text[0] == "-" else _PRODUCT if " " in text else _ATOM
        if id(node) in self._names or not node.operands:
            return self._names.get(id(node), self.eta), _ATOM
        name, (first, *rest) = node.name, node.operands
        if name in ("add", "subtract") or name in COMPARISONS:
            sign = COMPARISONS.get(name, "+" if name == "add" else "-")
            return f"{self.text(first)} {self.sign(sign)} {self.text(rest[0], _PRODUCT)}", _SUM
        if name == "negative":
            return f"-{self.text(first, _PRODUCT)}", _SUM
        if name == "multiply":
            return self.text(first, _PRODUCT) + self.times + self.text(rest[0], _POWER), _PRODUCT
        if name in ("divide", "power", "polynomial"):
            result: Text = getattr(self, name)(first, *rest)
            return result
        template = self.functions.get(name, self.call)
        return template.format(*map(self.text, node.operands), name=self.rename(name)), _ATOM

    def sign(self, sign: str) -> str:
        return sign

    def rename(self, name: str) -> str:
        return name

    def divide(self, top: Node | float, bottom: Node | float) -> Text:
        return f"{self.text(top, _PRODUCT)} / {self.text(bottom, _POWER)}", _PRODUCT

    def power(self, base: Node | float, exponent: Node | float) -> Text:
        whole = isinstance(exponent, float) and exponent.is_integer() and exponent > 0
        power = f"{exponent:.0f}" if whole else self.text(exponent, _ATOM)
        return f"{self.text(base, _ATOM)}**{power}", _POWER

    def polynomial(self, x: Node, *coefficients: float) -> Text:
        """Horner's rule, which leaps over zero coefficients."""
        terms = [(j, c) for j, c in enumerate(coefficients) if c or not j]
        degree, text = terms[-1][0], self.text(terms[-1][1], _ATOM)
        for j, c in terms[-2::-1]:
            factor = self.text(x if degree - j == 1 else Node("power", x, degree - j), _POWER)
            text = f"({self.number(c)} + {factor} * {text})" if c else f"({factor} * {text})"
            degree = j
        return text, _ATOM


class C(Printer):
    call = "{name}({0})"
    functions: ClassVar[dict[str, str]] = {"where": "({0} ? {1} : {2})"}

    def rename(self, name: str) -> str:
        return name.replace("arc", "a")

    def power(self, base: Node | float, exponent: Node | float) -> Text:
        return f"pow({self.text(base)}, {self.text(exponent)})", _ATOM


class Fortran(C):
    # Fortran has neither log1p nor expm1; these identities are as accurate.
    functions: ClassVar[dict[str, str]] = {
        "where": "merge({1}, {2}, {0})",
        "log1p": "(2 * atanh(({0}) / (2 + ({0}))))",
        "expm1": "(2 * exp(({0}) / 2) * sinh(({0}) / 2))",
    }

    def number(self, value: float) -> str:
        return f"{value!r}_dp"

    def power(self, base: Node | float, exponent: Node | float) -> Text:
        return Printer.power(self, base, exponent)


class Latex(Printer):
    eta, variable, times, brackets = r"\eta", "t_{{{}}}", r" \cdot ", r"\left({}\right)"
    call = r"\mathrm{{{name}}}\left({0}\right)"
    functions: ClassVar[dict[str, str]] = {
        "where": r"\left\{{\begin{{array}}{{ll}} {1} & {0} \\ {2} & \mathrm{{otherwise}} "
        r"\end{{array}}\right.",
        "sqrt": r"\sqrt{{{0}}}",
        "log": r"\ln\left({0}\right)",
        "log1p": r"\ln\left(1 + {0}\right)",
        "expm1": r"\left(e^{{{0}}} - 1\right)",
    }

    def number(self, value: float) -> str:
        digits, _, exponent = f"{value:.12g}".partition("e")
        return rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits

    def text(self, node: Node | float, at_least: int = _SUM) -> str:
        return super().text(node, at_least).replace("+ -", "- ")

    def sign(self, sign: str) -> str:
        return {"<=": r"\le", ">=": r"\ge"}.get(sign, sign)

    def divide(self, top: Node | float, bottom: Node | float) -> Text:
        return rf"\frac{{{self.text(top)}}}{{{self.text(bottom)}}}", _POWER

    def power(self, base: Node | float, exponent: Node | float) -> Text:
        return f"{self.text(base, _ATOM)}^{{{self.text(exponent)}}}", _POWER

    def polynomial(self, x: Node, *coefficients: float) -> Text:
        terms = []
        for j, c in enumerate(coefficients):
            power = self.text(x if j == 1 else Node("power", x, j), _POWER) if j else ""
            factor = {"1": "", "-1": "-"}.get(self.number(c), self.number(c) + r"\,")
            terms += [factor + power if j else self.number(c)] if c else []
        return " + ".join(terms) or "0", _SUM
