"""The crystals, and freezing as a test of each equation."""

from collections.abc import Iterator

import hscore
from hscore_crystal import equations
from hscore_crystal.freezing import freezing
from hscore_crystal.reference import reference_crystal


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield hscore.Method(
        "reference-crystal",
        reference_crystal,
        summary="a least-squares fit to simulations of the densest lattice, with its error bar",
        citation="hscore; it rests on hscore's own, unrefereed simulations",
        dimensions=range(3, 9),
        terms=0,
        recommended=True,
        phase="crystal",
        fallback=True,
        takes_simulations=True,
    )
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
        summary="Where the fluid meets the crystal, against the simulated pressure.",
    )
