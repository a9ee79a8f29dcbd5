"""`export`, and the languages that it writes."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, overload

from hscore._eos.equation import EquationOfState
from hscore._errors import InputError, unknown_name
from hscore._export import paper, programs
from hscore._export.algebra import Expressions
from hscore._export.quantities import chosen

LANGUAGES: dict[str, Callable[[EquationOfState, Sequence[str]], str | dict[str, Any]]] = {
    "latex": paper.document,
    "python": programs.python,
    "c": programs.c,
    "fortran": programs.fortran,
    "sympy": Expressions,
}


@overload
def export(  # type: ignore[overload-overlap]
    eos: EquationOfState, to: Literal["sympy"], quantities: Iterable[str] | None = None
) -> dict[str, Any]: ...
@overload
def export(eos: EquationOfState, to: str, quantities: Iterable[str] | None = None) -> str: ...
def export(
    eos: EquationOfState, to: str, quantities: Iterable[str] | None = None
) -> str | dict[str, Any]:
    """Source text in "python", "c", "fortran" or "latex"; or, for "sympy", expressions by name.

    `quantities` are names of properties, such as "excess_chemical_potential", or
    "pressure_derivative"; the default is Z alone. Each becomes a function of η with that name.
    One that has no closed form becomes polynomials, with their range and an error below 1e-10.
    """
    if not isinstance(eos, EquationOfState):
        raise InputError(f"export needs an equation from hscore.build, not {eos!r:.60}")
    if to not in LANGUAGES:
        raise unknown_name("language", to, LANGUAGES)
    return LANGUAGES[to](eos, chosen(eos, quantities))
