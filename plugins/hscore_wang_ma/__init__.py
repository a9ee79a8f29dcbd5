"""The best polynomials of Wang & Ma (2010)."""

from collections.abc import Iterator
from pathlib import Path

import hscore
from hscore_wang_ma.methods import constants, wang_disks, wang_ma

CITATION = (
    'X.-Z. Wang & H.-R. Ma, "Improvement on the Carnahan-Starling equation of state for '
    'hard-sphere fluids" (2010)'
)


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield hscore.Method(
        "wang-ma",
        wang_ma,
        summary="a polynomial over (1 - η)^d, with its last coefficient tuned",
        citation=CITATION,
        parameters=[
            hscore.Parameter("degree", 8, minimum=1, maximum=40),
            hscore.Parameter(
                "fit",
                "published",
                choices=["published", "coefficients", "simulation", "least-squares"],
            ),
        ],
        terms=lambda degree, fit: {"published": 0, "coefficients": None}.get(fit, degree),
        constants=constants,
        takes_simulations=lambda degree, fit: fit == "simulation",
    )
    yield hscore.Method(
        "wang-disks",
        wang_disks,
        summary="a tuned polynomial over (1 - η)², for disks",
        citation="X. Z. Wang, Physica A 389, 3048 (2010), as Eq. (1) of Wang & Ma (2010)",
        dimensions=[2],
        terms=0,
    )


@hscore.hookimpl
def hscore_reproductions() -> Iterator[hscore.Reproduction]:
    from hscore_wang_ma.reproduction import compute

    printed = Path(__file__).with_name("printed.csv")
    yield hscore.Reproduction("wang-ma-2010", printed, compute, citation=CITATION)
