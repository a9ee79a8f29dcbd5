"""An equation of state as LaTeX, for a paper, a report or a notebook."""

import contextlib
import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from hscore._eos.equation import EquationOfState
from hscore._errors import HscoreError
from hscore._export import latex
from hscore._export.comments import caption, comment, heading, inward, title
from hscore._export.expression import Tree, evaluate
from hscore._export.quantities import QUANTITIES, Function, function, vouched_range
from hscore._export.recipe import NoClosedFormError, anchor_constant, points, traced, verify
from hscore._forms.formula import FreeEnergy
from hscore._forms.implicit import Implicit
from hscore._plugins.data import fluid_range
from hscore._text import printable
from hscore._tracing.stand_in import outcome

# Any double survives being printed with this many digits.
_ALL_DIGITS = 17
_PAPER_DIGITS = 12
# A formula that is arranged for the eye may cancel, so it is held only to this.
_TYPESET_TOLERANCE = 1e-6

# A left side, and the rows of the right.
Equation = tuple[str, list[str]]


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


def _fluid_points(eos: EquationOfState) -> np.ndarray:
    top = eos.domain_end if eos.form.anchor else min(eos.domain_end, fluid_range(eos.series))
    return points(eos, top)


@np.errstate(all="ignore")
def _equations(eos: EquationOfState, fewest_digits: int) -> list[Equation]:
    """The equation as its author wrote it: for Z, for the free energy, or implicit."""
    form = eos.form
    eta = _fluid_points(eos)
    lead = []
    if isinstance(form, Implicit):
        left, tree = "0", traced(eos, form.function, "eta", "z")
    elif isinstance(form, FreeEnergy):
        constant = anchor_constant(form)
        left, tree = (
            r"a(\eta)",
            traced(eos, lambda eta: outcome(form.function(eta)) + constant, "eta"),
        )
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
    name, valid = rf"\text{{{words[0]}}},\ d = {eos.d}", vouched_range(eos)
    if valid != (eos.domain_start, eos.domain_end):
        name += rf",\ \text{{valid for }} {_range(*valid)}"
    rows = [name, *lines, *(rf"\text{{{x}}}" for x in words[1:])]
    return r"$$\begin{aligned} & " + r" \\ & ".join(rows) + r" \end{aligned}$$"


def _range(low: float, high: float) -> str:
    ends = (re.sub(r"e-0?(\d+)", r" \\times 10^{-\1}", end) for end in inward(low, high))
    return r" \leq \eta \leq ".join(ends)


def _displayed(equations: list[Equation]) -> str:
    text = ""
    for left, rows in equations:
        if len(rows) == 1:
            text += f"\\[ {left} = {rows[0]} \\]\n"
        else:
            body = " \\\\\n    & ".join(rows)
            text += f"\\[ \\begin{{aligned}}\n  {left} = {{}} & {body}\n\\end{{aligned}} \\]\n"
    return text


@np.errstate(all="ignore")
def _formulas(eos: EquationOfState, one: Function) -> str:
    """The closed form, or each polynomial under its range."""
    left = QUANTITIES[one.name].latex
    if not one.pieces:
        eta = _fluid_points(eos)
        digits = _digits_needed(one.plain, eta, eos.compressibility_factor(eta), _PAPER_DIGITS)
        return _displayed(latex.equations(left, one.plain, digits))
    return "".join(
        f"For ${_range(piece.low, piece.high)}$:\n"
        + _displayed(latex.equations(left, one.on(piece), _ALL_DIGITS))
        for piece in one.pieces
    )


def _quantity(eos: EquationOfState, name: str) -> str:
    if name == "compressibility_factor":
        with contextlib.suppress(NoClosedFormError):
            is_root = isinstance(eos.form, Implicit) and not eos.form.anchor
            root = "% Z is the root that tends to 1 as eta tends to 0.\n" if is_root else ""
            return comment([title(name)], "%") + root + _displayed(_equations(eos, _PAPER_DIGITS))
    one = function(eos, name)
    return comment(caption(eos, one), "%") + _formulas(eos, one)


def document(eos: EquationOfState, names: Sequence[str]) -> str:
    """Displayed equations, which need amsmath. Z is as its author wrote it."""
    return comment(heading(eos), "%") + "".join(_quantity(eos, name) for name in names)
