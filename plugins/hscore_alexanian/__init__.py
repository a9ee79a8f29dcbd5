"""The resummed differential equation of Alexanian (1985)."""

from collections.abc import Iterator
from pathlib import Path

import hscore
from hscore_alexanian import methods

CITATION = 'M. Alexanian, "Equations of state for classical hard-core systems" (1985)'


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield hscore.Method(
        "alexanian",
        methods.alexanian,
        summary="d ln P/d ln ρ as a rational function of P, which gives Z a simple pole",
        citation=CITATION,
        parameters=[hscore.Parameter("order", 3, minimum=0, maximum=20)],
        terms=lambda order: 2 * order + 2,
    )
    yield hscore.Method(
        "alexanian-truncated",
        methods.truncated,
        summary="d ln P/d ln ρ as a polynomial in P: even orders diverge, odd ones level off",
        citation=CITATION,
        parameters=[hscore.Parameter("order", 4, minimum=2, maximum=24)],
        terms=lambda order: order,
    )


@hscore.hookimpl
def hscore_reproductions() -> Iterator[hscore.Reproduction]:
    from hscore_alexanian.reproduction import compute, figures

    printed = Path(__file__).with_name("printed.csv")
    yield hscore.Reproduction(
        "alexanian-1985", printed, compute, figures=figures, citation=CITATION
    )
