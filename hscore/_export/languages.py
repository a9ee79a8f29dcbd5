"""Z(η) as a formula for a paper, or as a function for another program."""

import textwrap
from collections.abc import Callable

from hscore._eos.equation import EquationOfState
from hscore._errors import UnsupportedError, describe, unknown_name
from hscore._export import printers
from hscore._export.expression import Node, trace
from hscore._text import printable
from hscore._version import __version__

_Tree = Node | float


def _comment(eos: EquationOfState, marker: str) -> str:
    basis = f"b_1..b_{len(eos.series)} of {eos.series.source}" if len(eos.series) > 1 else ""
    paragraphs = [
        f"Compressibility factor Z = P/(rho k T) of hard spheres at d = {eos.d},",
        f"for packing fractions 0 <= eta < {eos.domain_end:.6g}. Written by hscore {__version__}.",
        f"Method: {eos.spec}" + (f", from {basis}" if basis else ""),
        eos.citation and f"Citation: {eos.citation}",
        *eos.notes,
    ]
    # Nothing in a citation or a name may end the comment, or join the next line to it.
    plain = map(printable, paragraphs)
    lines = [line for text in plain for line in textwrap.wrap(text, 90, break_on_hyphens=False)]
    if marker == "/*":
        safe = (
            line.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?") for line in lines
        )
        return "".join(f"/* {line} */\n" for line in safe)
    return "".join(f"{marker} {line}\n" for line in lines)


def _latex(eos: EquationOfState, tree: _Tree) -> str:
    printer = printers.Latex(tree)
    equations = [(r"Z(\eta)", printer.result), *printer.definitions]
    return _comment(eos, "%") + "".join(f"\\[ {name} = {text} \\]\n" for name, text in equations)


def _python(eos: EquationOfState, tree: _Tree) -> str:
    printer = printers.Printer(tree)
    steps = "".join(f"        {name} = {text}\n" for name, text in printer.definitions)
    return f"""{_comment(eos, "#")}import numpy as np


def compressibility_factor(eta):
    eta = np.asarray(eta, dtype=float)
    with np.errstate(all="ignore"):
{steps}        z = {printer.result}
    z = np.where(eta == 0, {eos.compressibility_factor(0.0)!r}, z)
    return np.where((eta >= 0) & (eta < {eos.domain_end!r}), z, np.nan)[()]
"""


def _c(eos: EquationOfState, tree: _Tree) -> str:
    printer = printers.C(tree)
    steps = "".join(f"    const double {name} = {text};\n" for name, text in printer.definitions)
    return f"""{_comment(eos, "/*")}#include <math.h>

double compressibility_factor(double eta)
{{
    if (!(eta >= 0 && eta < {eos.domain_end!r})) return NAN;
    if (eta == 0) return {eos.compressibility_factor(0.0)!r};
{steps}    return {printer.result};
}}
"""


def _fortran(eos: EquationOfState, tree: _Tree) -> str:
    printer = printers.Fortran(tree)

    def folded(indent: int, statement: str) -> str:
        lines = textwrap.wrap(statement, 100, break_long_words=False, break_on_hyphens=False)
        return " " * indent + f" &\n{' ' * (indent + 2)}".join(lines)

    names = ", ".join(["z", *(name for name, _ in printer.definitions)])
    steps = [*printer.definitions, ("z", printer.result)]
    body = "\n".join(folded(4, f"{name} = {text}") for name, text in steps)
    return f"""{_comment(eos, "!")}elemental function compressibility_factor(eta) result(z)
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  implicit none
  integer, parameter :: dp = kind(1.0d0)
  real(dp), intent(in) :: eta
{folded(2, f"real(dp) :: {names}")}
  if (.not. (eta >= 0 .and. eta < {printer.number(eos.domain_end)})) then
    z = ieee_value(eta, ieee_quiet_nan)
  else if (eta > 0) then
{body}
  else
    z = {printer.number(eos.compressibility_factor(0.0))}
  end if
end function compressibility_factor
"""


LANGUAGES: dict[str, Callable[[EquationOfState, _Tree], str]] = {
    "latex": _latex,
    "python": _python,
    "c": _c,
    "fortran": _fortran,
}


def _tree(eos: EquationOfState, *, typeset: bool) -> _Tree:
    try:
        tree = trace(lambda eta: eos.form.closed_form(eta, typeset=typeset))
    except (TypeError, ValueError) as error:
        raise UnsupportedError(f"{eos.spec} cannot be exported: {describe(error)}") from error
    if tree is None:
        raise UnsupportedError(
            f"{eos.spec} has no closed form: its Z is the numerical solution of an equation. "
            "Tabulate it with hscore eval --format csv instead"
        )
    return tree


def latex_lines(eos: EquationOfState) -> list[str]:
    """The equations that define Z, in LaTeX without delimiters."""
    printer = printers.Latex(_tree(eos, typeset=True))
    return [
        f"{name} = {text}" for name, text in [(r"Z(\eta)", printer.result), *printer.definitions]
    ]


def export(eos: EquationOfState, to: str) -> str:
    """Z(η) in "latex", "python", "c" or "fortran", with its citation in a comment."""
    if to not in LANGUAGES:
        raise unknown_name("language", to, LANGUAGES)
    return LANGUAGES[to](eos, _tree(eos, typeset=to == "latex"))
