"""Source files in Python, C and Fortran. Each function stands alone, with its own table."""

import textwrap
from collections.abc import Callable, Iterable, Sequence

from hscore._eos.equation import EquationOfState
from hscore._export import code
from hscore._export.comments import caption, comment, heading
from hscore._export.quantities import Function, function
from hscore._numerics.piecewise import TERMS, Piece

_NUMBERS_A_LINE = 4


def _bounds(eos: EquationOfState, one: Function, printer: code.Language) -> tuple[str, str]:
    """The two conditions that η must meet."""
    if one.pieces:
        low, high = printer.number(one.pieces[0].low), printer.number(one.pieces[-1].high)
        return f"eta >= {low}", f"eta <= {high}"
    start, end = printer.number(eos.domain_start), printer.number(eos.domain_end)
    return f"eta {'>' if eos.form.anchor else '>='} {start}", f"eta < {end}"


def _listed(numbers: Iterable[float], printer: code.Language, new_line: str) -> str:
    texts = [printer.number(float(number)) for number in numbers]
    starts = range(0, len(texts), _NUMBERS_A_LINE)
    return f",{new_line}".join(", ".join(texts[i : i + _NUMBERS_A_LINE]) for i in starts)


def _edges(pieces: Sequence[Piece]) -> list[float]:
    return [pieces[0].low, *(piece.high for piece in pieces)]


def _python_table(pieces: Sequence[Piece], printer: code.Language) -> str:
    new_line = "\n" + " " * 13
    rows = "".join(f"            [{_listed(p.coefficients, printer, new_line)}],\n" for p in pieces)
    return f"""\
        edges = numpy.array(
            [{_listed(_edges(pieces), printer, new_line)}])
        c = numpy.array([
{rows}        ])
        i = numpy.searchsorted(edges[1:-1], eta, side="right")
        t = 2 * (eta - edges[i]) / (edges[i + 1] - edges[i]) - 1
        p = 0.0
        for term in c.T[::-1]:
            p = p * t + term[i]
"""


def _python_function(eos: EquationOfState, one: Function, printer: code.Language) -> str:
    table = _python_table(one.pieces, printer) if one.pieces else ""
    steps = "".join(f"        {name} = {text}\n" for name, text in printer.assignments(one.tree))
    above, below = _bounds(eos, one, printer)
    return f"""

{comment(caption(eos, one), "#")}def {one.name}(eta):
    eta = numpy.asarray(eta, dtype=float)
    with numpy.errstate(all="ignore"):
{table}{steps}    return numpy.where(({above}) & ({below}), f, numpy.nan)[()]
"""


def _c_table(pieces: Sequence[Piece], printer: code.Language) -> str:
    new_line = "\n" + " " * 9
    rows = "".join(f"        {{{_listed(p.coefficients, printer, new_line)}}},\n" for p in pieces)
    return f"""\
    static const double edges[] =
        {{{_listed(_edges(pieces), printer, new_line)}}};
    static const double c[][{TERMS}] = {{
{rows}    }};
    int i = 0;
    while (i < {len(pieces) - 1} && eta >= edges[i + 1]) i++;
    const double t = 2 * (eta - edges[i]) / (edges[i + 1] - edges[i]) - 1;
    double p = 0;
    for (int j = {TERMS - 1}; j >= 0; j--) p = p * t + c[i][j];
"""


def _c_function(eos: EquationOfState, one: Function, printer: code.Language) -> str:
    table = _c_table(one.pieces, printer) if one.pieces else ""
    assignments = printer.assignments(one.tree)
    steps = "".join(f"    const double {name} = {text};\n" for name, text in assignments)
    above, below = _bounds(eos, one, printer)
    return f"""
{comment(caption(eos, one), "/*")}double {one.name}(double eta)
{{
    if (!({above} && {below})) return NAN;
{table}{steps}    return f;
}}
"""


def _fortran_table(pieces: Sequence[Piece], printer: code.Language) -> tuple[str, str]:
    """Its declarations, and its statements."""
    count, new_line = len(pieces), " &\n    "
    terms = (term for piece in pieces for term in piece.coefficients)
    declarations = f"""\
  real(dp), parameter :: edges({count + 1}) = [ &
    {_listed(_edges(pieces), printer, new_line)}]
  real(dp), parameter :: c({TERMS}, {count}) = reshape([ &
    {_listed(terms, printer, new_line)} &
    ], [{TERMS}, {count}])
  real(dp) :: t, p
  integer :: i, j
"""
    statements = f"""\
    i = count(eta >= edges(:{count}))
    t = 2 * (eta - edges(i)) / (edges(i + 1) - edges(i)) - 1
    p = 0
    do j = {TERMS}, 1, -1
      p = p * t + c(j, i)
    end do
"""
    return declarations, statements


def _fortran_function(eos: EquationOfState, one: Function, printer: code.Language) -> str:
    declarations, table = _fortran_table(one.pieces, printer) if one.pieces else ("", "")
    assignments = printer.assignments(one.tree)
    names = textwrap.wrap(" ".join(name for name, _ in assignments), 60)
    declarations += "".join(f"  real(dp) :: {line.replace(' ', ', ')}\n" for line in names)
    steps = "".join(f"    {name} = {text}\n" for name, text in assignments)
    above, below = _bounds(eos, one, printer)
    return f"""
{comment(caption(eos, one), "!")}elemental function {one.name}(eta) result(f)
  use, intrinsic :: ieee_arithmetic
  implicit none
  integer, parameter :: dp = kind(1.0d0)
  real(dp), intent(in) :: eta
{declarations}  if ({above} .and. {below}) then
{table}{steps}  else
    f = {printer.nan}
  end if
end function {one.name}
"""


def _functions(
    eos: EquationOfState,
    names: Sequence[str],
    printer: code.Language,
    write: Callable[[EquationOfState, Function, code.Language], str],
) -> str:
    return "".join(write(eos, function(eos, name, printer.can_write), printer) for name in names)


def python(eos: EquationOfState, names: Sequence[str]) -> str:
    functions = _functions(eos, names, code.Python(), _python_function)
    imports = "import numpy\nimport scipy.special\n" if "scipy." in functions else "import numpy\n"
    return comment(heading(eos), "#") + imports + functions


def c(eos: EquationOfState, names: Sequence[str]) -> str:
    functions = _functions(eos, names, code.C(), _c_function)
    return comment(heading(eos), "/*") + "#include <math.h>\n" + functions


def fortran(eos: EquationOfState, names: Sequence[str]) -> str:
    return comment(heading(eos), "!") + _functions(eos, names, code.Fortran(), _fortran_function)
