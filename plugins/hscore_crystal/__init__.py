"""The crystal of spheres, and freezing as a test of each fluid."""

from collections.abc import Iterator

import hscore
from hscore_crystal import equations
from hscore_crystal.freezing import freezing


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    crystals = [
        (
            "speedy-crystal",
            equations.speedy,
            "the free-volume pole and one rational correction",
            "R. J. Speedy, J. Phys.: Condens. Matter 10, 4387 (1998)",
        ),
        (
            "hall-crystal",
            equations.hall,
            "the free-volume pole and a polynomial",
            "K. R. Hall, J. Chem. Phys. 57, 2252 (1972)",
        ),
        (
            "almarza-crystal",
            equations.almarza,
            "the volume as a series in 1/pressure",
            "N. G. Almarza, J. Chem. Phys. 130, 184106 (2009)",
        ),
    ]
    for name, build, summary, paper in crystals:
        yield hscore.Method(
            name,
            build,
            summary=f"fit to the fcc crystal: {summary}",
            citation=f"{paper}; second-hand; {equations.ANCHOR_CITATION}",
            dimensions=[3],
            terms=0,
            phase="crystal",
            fallback=True,
        )


@hscore.hookimpl
def hscore_diagnostics() -> Iterator[hscore.Diagnostic]:
    yield hscore.Diagnostic(
        "freezing",
        freezing,
        summary="Where a fluid of spheres meets the crystal, against the simulated pressure.",
    )
