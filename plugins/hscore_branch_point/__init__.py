"""The branch-point approximant of Santos & López de Haro (2009)."""

from collections.abc import Iterator
from pathlib import Path

import hscore
from hscore_branch_point.method import branch_point

CITATION = (
    'A. Santos & M. López de Haro, "A branch-point approximant for the equation of state of hard '
    'spheres" (2009), doi:10.1063/1.3147723'
)


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield hscore.Method(
        "branch-point",
        branch_point,
        summary="a polynomial less a half-integer power of a quadratic, over (1 - η)^k",
        citation=CITATION,
        parameters=[
            hscore.Parameter("order", 1, minimum=0, maximum=20),
            hscore.Parameter("k", None, minimum=0, maximum=200, help="d"),
        ],
        terms=lambda order, k: 2 * order + 5,
    )


@hscore.hookimpl
def hscore_reproductions() -> Iterator[hscore.Reproduction]:
    from hscore_branch_point.reproduction import compute, figures

    printed = Path(__file__).with_name("printed.csv")
    yield hscore.Reproduction(
        "santos-lopez-de-haro-2009", printed, compute, figures=figures, citation=CITATION
    )
