"""Theories of g(r) and S(k). Their formulas are second-hand."""

from collections.abc import Iterator

import hscore
from hscore_structure import (
    consistent,
    percus_yevick,
    rational,
    reference,
    reference_errors,
    verlet_weis,
)


@hscore.hookimpl
def hscore_structure_theories() -> Iterator[hscore.StructureTheory]:
    yield hscore.StructureTheory(
        "percus-yevick",
        solve=percus_yevick.solve,
        separable=percus_yevick.separable,
        summary="the closure g = 1 + γ; exact for rods, and in closed form for spheres",
        citation="J. K. Percus & G. J. Yevick, Phys. Rev. 110, 1 (1958); second-hand",
    )
    yield hscore.StructureTheory(
        "verlet-weis",
        solve=verlet_weis.solve,
        summary="Percus-Yevick, corrected to about Carnahan-Starling's contact value and S(0)",
        citation="L. Verlet & J.-J. Weis, Phys. Rev. A 5, 939 (1972); second-hand",
        dimensions=[3],
        mixtures=False,
        fitted=True,
    )
    yield hscore.StructureTheory(
        "rational",
        solve=rational.solve,
        summary="the rational function approximation, with any equation's contact value and S(0)",
        citation="S. B. Yuste & A. Santos, Phys. Rev. A 43, 5418 (1991); second-hand",
        dimensions=[3],
        mixtures=False,
    )
    yield hscore.StructureTheory(
        "consistent",
        solve=consistent.solve,
        summary="a closure that is tuned to any equation's contact values and S(0)",
        citation="hscore, after L. Verlet, Mol. Phys. 41, 183 (1980); second-hand",
    )
    yield hscore.StructureTheory(
        "reference",
        solve=reference.solve,
        summary="fitted to simulation, with its error bar and the reference equation of state",
        citation="hscore; it rests on hscore's own, unrefereed simulations",
        dimensions=range(1, 10),
        fluid="reference",
        valid=reference.valid,
        fitted=True,
        errors=reference_errors.errors,
        tabulated=range(2, 10),
        separable=reference.separable,
    )
