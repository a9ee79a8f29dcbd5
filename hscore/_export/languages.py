"""Z(η) as a formula for a paper, or as a function for another program."""

import re
import textwrap
from collections.abc import Callable
from functools import partial

import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._errors import HscoreError, InputError, unknown_name
from hscore._export import code, latex
from hscore._export.expression import Tree, evaluate
from hscore._export.recipe import points, recipe, traced, verify
from hscore._forms.formula import FreeEnergy
from hscore._forms.implicit import Implicit
from hscore._plugins.data import fluid_range
from hscore._text import printable, spelled
from hscore._version import __version__

# Any double survives being printed with this many digits.
_ALL_DIGITS = 17
# A formula that is arranged for the eye may cancel, so it is held only to this.
_TYPESET_TOLERANCE = 1e-6


def _comment(eos: EquationOfState, marker: str) -> str:
    basis = f"b_1..b_{len(eos.series)} of {eos.series.source}" if len(eos.series) > 1 else ""
    start = f"{eos.domain_start:.6g} <" if eos.form.anchor else "0 <="
    paragraphs = [
        f"Compressibility factor Z = P/(rho k T) of hard spheres at d = {eos.d},",
        f"for packing fractions {start} eta < {eos.domain_end:.6g}. "
        f"Written by hscore {__version__}.",
        f"Method: {eos.spec}" + (f", from {basis}" if basis else ""),
        eos.citation and f"Citation: {eos.citation}",
        *eos.notes,
    ]
    # Nothing in a citation or a name may end the comment, or join the next line to it. ASCII
    # survives whatever encoding the file is written and read in.
    plain = ("".join(map(spelled, printable(text))) for text in paragraphs)
    lines = [line for text in plain for line in textwrap.wrap(text, 90, break_on_hyphens=False)]
    if marker == "/*":
        safe = (
            line.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?") for line in lines
        )
        return "".join(f"/* {line} */\n" for line in safe)
    return "".join(f"{marker} {line}\n" for line in lines)


def _digits_needed(tree: Tree, eta: np.ndarray, z: np.ndarray, fewest: int) -> int:
    """The digits that the constants need for rounding to cost the result no more than one."""
    tolerance = 10.0 ** (1 - fewest)
    exact = evaluate(tree, eta=eta, z=z)
    # An implicit equation is 0, so its error is measured by how far Z would have to move.
    allowed = tolerance * abs(exact) + abs(evaluate(tree, eta=eta, z=z * (1 + tolerance)) - exact)
    for digits in range(fewest, _ALL_DIGITS):
        printed = evaluate(tree, partial(latex.rounded, digits=digits), eta=eta, z=z)
        if not np.any(abs(printed - exact) > allowed):
            return digits
    return _ALL_DIGITS


@np.errstate(all="ignore")
def _equations(eos: EquationOfState, fewest_digits: int) -> list[tuple[str, list[str]]]:
    """The equation as its author wrote it: for Z, for the free energy, or implicit."""
    form = eos.form
    eta = points(eos, eos.domain_end if form.anchor else min(eos.domain_end, fluid_range(eos.d)))
    lead = []
    if isinstance(form, Implicit):
        left, tree = "0", traced(eos, form.function, "eta", "z")
    elif isinstance(form, FreeEnergy):
        left, tree = r"a(\eta)", traced(eos, form.function, "eta")
        lead = [(r"Z(\eta)", [r"1 + \eta\,\frac{\mathrm{d}a}{\mathrm{d}\eta}"])]
    else:
        left, tree = r"Z(\eta)", traced(eos, partial(form.closed_form, typeset=True), "eta")
        verify(eos, tree, eta[len(eta) // 2 :], _TYPESET_TOLERANCE)
    digits = _digits_needed(tree, eta, eos.compressibility_factor(eta), fewest_digits)
    return lead + latex.equations(left, tree, digits)


def latex_lines(eos: EquationOfState) -> list[str]:
    """The equations that define Z, each on one line and without delimiters, to about 7 digits."""
    if eos.form.definition:
        return list(eos.form.definition)
    return [f"{left} = {' '.join(rows)}" for left, rows in _equations(eos, fewest_digits=7)]


def for_notebook(eos: EquationOfState) -> str | None:
    """The equations and what to know of them, for MathJax or KaTeX; None if there are none."""
    try:
        lines = latex_lines(eos)
    except HscoreError:
        return None
    # Notebooks agree on no escapes inside \text, so what would need one is left out.
    words = [re.sub(r"[\\{}$%&#^_~<>]", " ", printable(text)) for text in (eos.spec, *eos.notes)]
    rows = [rf"\text{{{words[0]}}},\ d = {eos.d}", *lines, *(rf"\text{{{x}}}" for x in words[1:])]
    return r"$$\begin{aligned} & " + r" \\ & ".join(rows) + r" \end{aligned}$$"


def _latex(eos: EquationOfState) -> str:
    text = _comment(eos, "%")
    if isinstance(eos.form, Implicit) and not eos.form.anchor:
        text += "% Z is the root that tends to 1 as eta tends to 0.\n"
    for left, rows in _equations(eos, fewest_digits=12):
        if len(rows) == 1:
            text += f"\\[ {left} = {rows[0]} \\]\n"
        else:
            body = " \\\\\n    & ".join(rows)
            text += f"\\[ \\begin{{aligned}}\n  {left} = {{}} & {body}\n\\end{{aligned}} \\]\n"
    return text


def _bounds(eos: EquationOfState, printer: code.Language) -> tuple[str, str]:
    """The two conditions that η must meet."""
    start, end = printer.number(eos.domain_start), printer.number(eos.domain_end)
    return f"eta {'>' if eos.form.anchor else '>='} {start}", f"eta < {end}"


def _python(eos: EquationOfState) -> str:
    printer = code.Python()
    steps = "".join(f"        {v} = {text}\n" for v, text in printer.assignments(recipe(eos)))
    imports = "import numpy\nimport scipy.special\n" if "scipy." in steps else "import numpy\n"
    above, below = _bounds(eos, printer)
    return f"""{_comment(eos, "#")}{imports}

def compressibility_factor(eta):
    eta = numpy.asarray(eta, dtype=float)
    with numpy.errstate(all="ignore"):
{steps}    return numpy.where(({above}) & ({below}), z, numpy.nan)[()]
"""


def _c(eos: EquationOfState) -> str:
    printer = code.C()
    assignments = printer.assignments(recipe(eos))
    steps = "".join(f"    const double {name} = {text};\n" for name, text in assignments)
    above, below = _bounds(eos, printer)
    return f"""{_comment(eos, "/*")}#include <math.h>

double compressibility_factor(double eta)
{{
    if (!({above} && {below})) return NAN;
{steps}    return z;
}}
"""


def _fortran(eos: EquationOfState) -> str:
    printer = code.Fortran()
    assignments = printer.assignments(recipe(eos))
    names = textwrap.wrap(" ".join(name for name, _ in assignments), 60)
    declarations = "".join(f"  real(dp) :: {line.replace(' ', ', ')}\n" for line in names)
    steps = "".join(f"    {name} = {text}\n" for name, text in assignments)
    above, below = _bounds(eos, printer)
    return f"""{_comment(eos, "!")}elemental function compressibility_factor(eta) result(z)
  use, intrinsic :: ieee_arithmetic
  implicit none
  integer, parameter :: dp = kind(1.0d0)
  real(dp), intent(in) :: eta
{declarations}  if ({above} .and. {below}) then
{steps}  else
    z = {printer.nan}
  end if
end function compressibility_factor
"""


LANGUAGES: dict[str, Callable[[EquationOfState], str]] = {
    "latex": _latex,
    "python": _python,
    "c": _c,
    "fortran": _fortran,
}


def export(eos: EquationOfState, to: str) -> str:
    """Z(η) in "latex", "python", "c" or "fortran", with its citation in a comment.

    The LaTeX needs amsmath. An implicit equation can be written only as LaTeX.
    """
    if not isinstance(eos, EquationOfState):
        raise InputError(f"export needs an equation from hscore.build, not {eos!r:.60}")
    if to not in LANGUAGES:
        raise unknown_name("language", to, LANGUAGES)
    return LANGUAGES[to](eos)
