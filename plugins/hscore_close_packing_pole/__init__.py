"""The close-packing pole of Santos, López de Haro & Yuste (1995), and its rivals there."""

from collections.abc import Iterator
from pathlib import Path

import hscore
from hscore_close_packing_pole import methods

CITATION = (
    'A. Santos, M. López de Haro & S. Bravo Yuste, "An accurate and simple equation of state for '
    'hard disks" (1995)'
)


@hscore.hookimpl
def hscore_approximant_builders() -> Iterator[hscore.Method]:
    yield hscore.Method(
        "close-packing-pole",
        methods.close_packing_pole,
        summary="the exact b_2 and a pole at close packing",
        citation=CITATION,
        terms=2,
    )
    yield hscore.Method(
        "andrews",
        methods.andrews,
        summary="Andrews's equation for disks",
        citation="F. C. Andrews, J. Chem. Phys. 62, 272 (1975); 64, 1941 (1976)",
        dimensions=[2],
        terms=3,
    )
    yield hscore.Method(
        "baram-luban",
        methods.baram_luban,
        summary="a pole and a logarithm at close packing",
        citation="A. Baram & M. Luban, J. Phys. C 12, L659 (1979)",
        terms=6,
    )
    yield hscore.Method(
        "woodcock",
        methods.woodcock,
        summary="six coefficients and a pole of residue 4 at close packing",
        citation="L. V. Woodcock, J. Chem. Soc. Faraday Trans. 2 72, 731 (1976)",
        terms=6,
    )


@hscore.hookimpl
def hscore_reproductions() -> Iterator[hscore.Reproduction]:
    from hscore_close_packing_pole.reproduction import compute, figures

    printed = Path(__file__).with_name("printed.csv")
    yield hscore.Reproduction(
        "santos-lopez-de-haro-yuste-1995", printed, compute, figures=figures, citation=CITATION
    )
